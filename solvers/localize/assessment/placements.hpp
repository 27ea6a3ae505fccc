// Gives each node its reason for doubt, and then lifts the doubt wherever a proof of uniqueness
// reaches: that for tags, for an anchored network, or for a shape without a frame.
#pragma once

#include "solvers/localize/assessment/goodness_of_fit.hpp"

namespace feasor::detail::localize {

/// The proofs hold the anchors still, so an anchor's own uncertainty must first go into its links.
void widen_links_by_priors(Graph& graph, Noise noise);

/// What the data say about each node. `noise` is the one that the proofs assume. Without one, no
/// sensor is proven.
std::vector<Placement> find_placements(Context& context, std::span<const Point> points,
                                       const GoodnessOfFit& fit, std::optional<Noise> noise);

}  // namespace feasor::detail::localize
