// Rows that share no variable, even through other rows, are separate problems: their answers join
// and their bounds add. So each can stop as soon as its own gap has closed.
#pragma once

#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

/// Solves each component that still has a gap in a sub-search, small ones side by side. Returns
/// false, and does nothing, if the gap lies in one component that is most of the system.
bool solve_components(State& state, const std::function<void(State&)>& solve);

}  // namespace feasor::detail::maxfs
