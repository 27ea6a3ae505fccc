// A dropped row's excess should say how far it really has to move. So the last step minimizes the
// total violation of the dropped rows, while all others hold. That also takes the kept rows off the
// edge of the tolerance, where the search may have left them, so that a repair need not move them.
#pragma once

#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

/// It takes about as much work as all before it at most. If it proves the moves least, it tells the
/// ledger.
void lower_moves(State& state);

}  // namespace feasor::detail::maxfs
