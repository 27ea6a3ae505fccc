#pragma once

#include <vector>

#include "lib/control/monitor.hpp"
#include "solvers/localize/fit.hpp"
#include "solvers/localize/multilateration.hpp"

namespace feasor::detail::localize {

/// Nodes whose shape the ranges fix, in coordinates of their own.
struct Patch {
  std::vector<Node> nodes;
  std::vector<Point> points;
};

/// Covers a graph with patches. Each grows from a simplex, by one uniquely placed node at a time,
/// and two merge once the nodes that they share fix how. The first patch holds the anchors, in true
/// coordinates, so its nodes are those whose position is unique.
///
/// Given a `layout`, it takes the positions from there and only verifies them.
std::vector<Patch> grow_patches(const Graph& graph, Noise noise, Random& random, Monitor& monitor,
                                std::span<const Point> layout = {});

}  // namespace feasor::detail::localize
