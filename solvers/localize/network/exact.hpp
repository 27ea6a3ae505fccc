// The algorithm for exact ranges. The anchored patch is right as it stands, so only the other nodes
// move, and a layout is known to be right once it meets every range.
#pragma once

#include "solvers/localize/network/workspace.hpp"

namespace feasor::detail::localize {

/// Whether a patch has the anchors elsewhere than they are said to be.
bool anchors_contradict(const Workspace& space);

/// One try, from the caller's start or else from the anchored patch.
Solution place_exactly(Workspace& space);

}  // namespace feasor::detail::localize
