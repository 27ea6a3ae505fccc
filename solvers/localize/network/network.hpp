// Positions for a network with fixed anchors, or with none. The final fit is least squares, or
// Cauchy's loss if robust, and the work lies in starting it in the right basin:
//
//   1. Grow rigid patches, and keep the one that holds the anchors. Under heavy noise a small one
//      is not trusted, and none is kept.
//   2. Lay out the other nodes from shortest paths. A caller's start replaces steps 1 and 2.
//   3. Repair folds, and fit all ranges.
//   4. If the result is in doubt, start again and keep the better: from the patches on exact
//      ranges, and otherwise from shortest paths alone.
//   5. If noisy ranges still misfit, fuse the layout with a new one. A robust fit skips this.
//
// The words of this folder:
//
//     link     a pair of nodes with a range
//     misfit   the weighted residual of a link
//     patch    nodes whose ranges fix their shape, in coordinates of their own
//     joint    the nodes that two patches share
//     fold     a local minimum in which part of the network is reflected: a flip ambiguity
//     tear     links that a fit has stretched far, between two parts that each fit
//     kink     a wrong angle at a joint
//     loose    not in the patch that holds the anchors
//     tag      a sensor with links to anchors alone
//     relax    fit roughly, while nodes without a link push each other apart
//     lift     fit through one more dimension, in which a fold can open
#pragma once

#include "solvers/localize/model/context.hpp"

namespace feasor::detail::localize {

/// With `one_of_many` it spares further starts once the result fits as well as the noise allows.
Solution solve_network(Context& context, bool one_of_many);

}  // namespace feasor::detail::localize
