// Mixed-integer programs, by HiGHS. Its proofs are in floating point, at its own tolerances, and
// leave no certificate to check. So it is reached only through `solve_integer_program`, which keeps
// from it what it cannot decide.
//
// Its presolve, its first LP and its heuristics hear no callback. So it runs on a thread of its
// own while the caller's waits, and a caller that must stop leaves it behind. It then ends at its
// next callback or at the time limit, and frees what it holds.
#pragma once

#include "lib/linear/integer/integer_program.hpp"

namespace feasor::detail::linear {

/// Whether this build has HiGHS. Without it, `branch_and_cut` finds and proves nothing.
bool can_branch();

Branching branch_and_cut(const IntegerProgram& program, const BranchingLimits& limits);

}  // namespace feasor::detail::linear
