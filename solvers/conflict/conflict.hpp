// The search for conflicts: crossed bounds, and then those that `diagnosis` finds among the rows.
#pragma once

#include <feasor/conflict.hpp>

#include "solvers/diagnosis/state.hpp"

namespace feasor::detail::conflict {

ConflictResult solve(const ConflictProblem& problem, const ConflictOptions& options,
                     Ablation* ablation);

}  // namespace feasor::detail::conflict
