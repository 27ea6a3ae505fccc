// Some models hold only thanks to the tolerance: x ≤ 10⁶·y with y ≤ 0 lets x reach 1. Each row that
// the point misses slightly is therefore inserted again with no tolerance at all. Either that
// removes the miss, or it ends in a conflict among rows that count as satisfied.
#pragma once

#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

/// Records such conflicts in the ledger.
void find_borderline(State& state);

}  // namespace feasor::detail::maxfs
