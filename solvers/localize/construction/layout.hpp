// A rough layout from shortest paths. It minimizes the stress
//
//     Σ (‖pᵢ − pⱼ‖ − lᵢⱼ)²/lᵢⱼ²
//
// over the links and over pairs at all scales, whose lᵢⱼ is the length of a path. The long pairs
// are what keeps the layout from folding. The method is that of Zheng, Pawar and Goodman, "Graph
// drawing by stochastic gradient descent": each pair in turn moves towards its length, by a share
// that falls. The points start in one more dimension, which shrinks away in the later sweeps.
#pragma once

#include "lib/control/monitor.hpp"
#include "lib/control/random.hpp"
#include "solvers/localize/model/graph.hpp"

namespace feasor::detail::localize {

/// Places the loose nodes. The other points stay.
void lay_out(const Graph& graph, std::span<const char> loose, std::span<Point> points,
             Random& random, Monitor& monitor);

}  // namespace feasor::detail::localize
