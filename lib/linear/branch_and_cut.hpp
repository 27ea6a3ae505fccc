// Mixed-integer programs, by Cbc. This is the only place that sees it. Its proofs are in floating
// point, at its own tolerances, and leave no certificate to check. So it is reached only through
// `solve_integer_program`, which keeps from it what it cannot decide.
#pragma once

#include "lib/linear/integer_program.hpp"

namespace feasor::detail::linear {

/// Whether this build has Cbc. Without it, `branch_and_cut` finds and proves nothing.
bool can_branch();

Branching branch_and_cut(const IntegerProgram& program, const BranchingLimits& limits);

}  // namespace feasor::detail::linear
