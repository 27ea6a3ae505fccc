// A dropped row's excess should tell how far its bound really has to move, and not where the search
// happened to leave x. So the last step lowers the excesses while the satisfied rows stay.
#pragma once

#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

/// On a small system an LP minimizes their total. Otherwise each dropped row in turn comes as near
/// as it can without worsening another, as far as a little work goes.
void minimize_excess(State& state);

}  // namespace feasor::detail::maxfs
