// The hitting-set problem:  min Σ weightₑ·zₑ  with  Σ zₑ ≥ 1 over each set,  and z binary.
#pragma once

#include <cstddef>
#include <vector>

namespace feasor::detail::diagnosis {

struct CoverProblem {
  std::vector<std::vector<std::size_t>> sets{};  ///< Each lists elements, rising, and is not empty.
  std::vector<double> weights{};
  std::vector<double> tie_break{};  ///< From 0 to 1. It breaks ties between elements.
};

/// A true lower bound, by dual ascent: each set in turn, the smallest first, takes what is left of
/// its lightest element's weight from all its elements.
double packing_bound(const CoverProblem& problem);

struct HittingSet {
  std::vector<std::size_t> elements{};  ///< The lightest found below the limit, if any.
  double weight = 0;                    ///< Theirs, or else the limit.
  bool complete = false;                ///< Nothing is lighter than `weight`.
  double work = 0;
};

/// Branch and bound on the packing bound. It stops at once on meeting `known_bound`.
HittingSet lightest_hitting_set(const CoverProblem& problem, double known_bound, double limit,
                                double most_work);

}  // namespace feasor::detail::diagnosis
