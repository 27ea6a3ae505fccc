// Proves positions unique, by covering a finished layout with rigid patches. Each step of the cover
// has one rival: the node's other place, or the patch's mirror image in its joint. The step holds
// if the rival fits worse by `decisive_margin`.
//
// Under noise it is not enough to compare the two with all else held still. The layout has bent to
// suit the choice that it made, and would bend as far for the rival. So in a close call both are
// refitted, with the proven nodes around them, and the comparison is between the two minima.
//
// The proof errs on the safe side. Some unique positions have no such chain of steps, and it makes
// no use of a radio range.
#pragma once

#include "solvers/localize/model/patch_cover.hpp"

namespace feasor::detail::localize {

/// The nodes whose positions are unique, anchors included. For a graph without anchors, the most
/// nodes that are unique together up to a rigid motion or mirror image. `excluded` nodes take no
/// part. If the solve must stop first, there are none.
std::vector<Node> prove_unique(const Graph& graph, std::span<const Point> layout,
                               std::span<const char> excluded, Noise noise, Random& random,
                               int threads);

}  // namespace feasor::detail::localize
