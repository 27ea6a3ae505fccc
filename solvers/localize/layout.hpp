#pragma once

#include "lib/control/monitor.hpp"
#include "lib/control/random.hpp"
#include "solvers/localize/graph.hpp"

namespace feasor::detail::localize {

/// Gives each loose node a rough place without folds, from shortest paths at all scales. The other
/// points stay. It minimizes stress by stochastic descent.
void lay_out(const Graph& graph, std::span<const char> loose, std::span<Point> points,
             Random& random, Monitor& monitor);

}  // namespace feasor::detail::localize
