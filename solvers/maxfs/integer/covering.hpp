// The implicit hitting-set method, which needs no big M: Davies and Bacchus, "Solving MAXSAT by
// solving a sequence of simpler SAT instances". Every point violates a row of each conflict, so the
// lightest set of rows that hits all known conflicts is a lower bound. If the other rows can hold,
// that set is optimal. If not, they give new conflicts. A round goes on adding the commonest row of
// each to the set until the rest holds, which yields a point too.
#pragma once

#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

/// Runs rounds until one brings no news, or the work is spent. The conflicts go to the ledger.
void cover_integer_conflicts(State& state, double most_work);

}  // namespace feasor::detail::maxfs
