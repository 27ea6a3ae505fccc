// The names of `diagnosis` that the stages of maxfs use.
#pragma once

#include "solvers/diagnosis/state.hpp"

namespace feasor::detail::maxfs {

using diagnosis::Change;
using diagnosis::Claim;
using diagnosis::ConflictPool;
using diagnosis::Incumbent;
using diagnosis::is_real_bound;
using diagnosis::largest_real_bound;
using diagnosis::LinearSystem;
using diagnosis::meets;
using diagnosis::mix_hash;
using diagnosis::Proof;
using diagnosis::State;
using linear::Entry;

inline bool has_two_bounds(const Bounds& bounds, std::size_t i) {
  return is_real_bound(bounds.lower[i]) && is_real_bound(bounds.upper[i]);
}

/// A point in the caller's variables, and the weight of the rows that it violates.
struct Candidate {
  std::vector<double> x;
  double violated_weight = infinity;
};

}  // namespace feasor::detail::maxfs
