// The algorithm for noisy ranges. Every sensor moves, and no layout is known to be the best, so
// several are compared by their cost, and fused where each has a part right.
#pragma once

#include "solvers/localize/network/workspace.hpp"

namespace feasor::detail::localize {

/// One try, from the caller's start, or from the anchored patch if that can be trusted.
Solution place_under_noise(Workspace& space);
/// One try from shortest paths alone.
Solution place_by_paths(Workspace& space);

/// While a wide fold remains, it takes the better parts of further layouts.
void fuse_layouts(Workspace& space, Solution& best);

}  // namespace feasor::detail::localize
