// The three goals as mixed-integer programs, whose first columns are x.
#pragma once

#include <feasor/maxfs.hpp>

#include "lib/linear/integer/integer_program.hpp"
#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

/// Each soft row gets a binary z that frees it, at the cost of its weight: a·x − M·z ≤ upper, where
/// M is the most that the bounds on x let the row miss by. There is no program unless they give
/// every row a moderate M.
std::optional<linear::IntegerProgram> count_program(const LinearSystem& system);

/// Each soft row gets a column v ≥ 0 for its violation, at the cost of its weight. For `squares`
/// the cost is on a further column t instead, which lies above the tangents of v² at the
/// violations of the given points: Duran and Grossmann, "An outer-approximation algorithm for a
/// class of mixed-integer nonlinear programs". So the least cost is a lower bound.
linear::IntegerProgram violation_program(const LinearSystem& system, MaxfsGoal goal,
                                         std::span<const std::vector<double>> tangent_points);

}  // namespace feasor::detail::maxfs
