#pragma once

#include "solvers/maxfs/model/linear_system.hpp"

namespace feasor::detail::maxfs {

/// Rows and bounds that cannot hold together.
struct Core {
  Conflict conflict;
  std::vector<double> shares;  ///< Each row's part in the proof, with the largest 1.
  bool proven = false;         ///< They conflict even when each row may miss by the tolerance.
};

/// Reads a core from multipliers y on the rows, positive at an upper bound, and checks it on the
/// caller's data: yᵀAx must exceed the rows' bounds on it everywhere in the box.
Core core_of(const LinearSystem& system, std::span<const double> multipliers);

}  // namespace feasor::detail::maxfs
