// Checks the problem, and picks the method: the integer search, the least violation, the published
// method, or that of schedule.hpp. Whichever ran, judge.hpp gives the result.
#pragma once

#include <feasor/maxfs.hpp>

#include "lib/control/team.hpp"
#include "solvers/diagnosis/state.hpp"

namespace feasor::detail::maxfs {

/// The problem must have no `bound_weights`.
MaxfsResult solve(const MaxfsProblem& given, const MaxfsOptions& options, Team& team,
                  Ablation* ablation);

}  // namespace feasor::detail::maxfs
