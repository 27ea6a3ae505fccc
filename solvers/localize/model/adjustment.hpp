// The last fit, for problems that say more than ranges to fixed anchors. It is what surveyors call
// an adjustment: least squares in all that is uncertain,
//
//     Σ loss(wₖ·dist(scale·‖pᵢ − pⱼ‖ + bias, [lowerₖ, upperₖ]))
//         + ½ Σ (σ·(pᵢ[axis] − prior)/σ_prior)²,
//
// with every sensor in its box. σ is the noise of the ranges, which puts both sums on one scale.
#pragma once

#include "solvers/localize/model/context.hpp"
#include "solvers/localize/model/fit.hpp"

namespace feasor::detail::localize {

/// Starts from `solution`. The graph takes on the anchors' new places and the new calibration.
void adjust(Context& context, Solution& solution);

/// The sensors, and the anchors that have priors, as free points with their priors and boxes. It
/// has no terms yet. `sigma` must be positive.
Assembly assemble_unknowns(const Graph& graph, std::span<const Point> points, double sigma);

/// The intervals that have no sigma, and so must hold, as places in `Graph::observations`.
std::vector<std::size_t> hard_intervals(const Graph& graph);

/// The least sigma of the graph's priors, or 0 if it has none.
double sharpest_prior(const Graph& graph);

}  // namespace feasor::detail::localize
