// Branch and cut on the columns around the violated rows, while all others stay at the best point.
// Such a program is small, and often easy. The neighbourhood grows until it holds a point, or is
// most of the system.
#pragma once

#include "solvers/diagnosis/state.hpp"

namespace feasor::detail::diagnosis {

/// All rows must be hard. The work is for all programs together.
void search_neighbourhoods(State& state, double work);

}  // namespace feasor::detail::diagnosis
