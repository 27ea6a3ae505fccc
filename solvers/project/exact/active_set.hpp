// Small projections, by the dual active-set method of Goldfarb and Idnani, "A numerically stable
// dual method for solving strictly convex quadratic programs".
//
// x is always the projection onto the active constraints, and their multipliers have the right
// signs. Each round makes the most violated constraint active, and on the way drops those whose
// multipliers reach zero. The active normals are kept as N = Q·R with an orthogonal Q, so nothing
// is squared. The start is the point clipped to its bounds, for which Q is a permutation.
#pragma once

#include "solvers/project/exact/dense_problem.hpp"

namespace feasor::detail::project {

/// Up to these sizes it is the quickest method.
inline bool suits_active_set(std::size_t rows, std::size_t cols) {
  constexpr std::size_t most_cols = 48;
  constexpr std::size_t most_entries = 20'000;
  return cols <= most_cols && rows * cols <= most_entries;
}

/// Returns whether the answer passes its judge. Its workspace belongs to the thread, and only
/// grows.
bool project_by_active_set(const DenseProblem& problem, double tolerance, const Answer& answer,
                           ProjectResult& result);

}  // namespace feasor::detail::project
