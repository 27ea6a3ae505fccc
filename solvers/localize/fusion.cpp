#include "solvers/localize/fusion.hpp"

#include <utility>

#include "solvers/localize/fit.hpp"

namespace feasor::detail::localize {
namespace {

// Clears the flags of the flagged nodes that are connected to `seed`, and returns them.
std::vector<Node> take_region(const Graph& graph, Node seed, std::span<char> flags) {
  std::vector<Node> region{seed};
  flags[seed] = 0;
  for (std::size_t k = 0; k < region.size(); ++k) {
    for (const Link& link : graph.links(region[k])) {
      if (std::exchange(flags[link.to], 0) != 0) region.push_back(link.to);
    }
  }
  return region;
}

}  // namespace

bool fuse(const Graph& graph, Noise noise, std::span<Point> points, std::span<const Point> other) {
  std::vector<char> differs(graph.size());
  for (Node node = 0; node < graph.size(); ++node)
    differs[node] = distance(points[node], other[node]) > 4 * noise.sigma ? 1 : 0;
  Cutter cutter(graph);
  bool changed = false;
  for (Node seed = 0; seed < graph.size(); ++seed) {
    if (differs[seed] == 0) continue;
    const std::vector<Node> region = take_region(graph, seed, differs);
    const auto cost_in = [&](std::span<const Point> layout) {
      return cutter.cut(region, [&](Node node) { return &layout[node]; })
          .cost(noise.cauchy_scale());
    };
    if (cost_in(points) - cost_in(other) < 8 * noise.sigma * noise.sigma) continue;
    for (const Node node : region) points[node] = other[node];
    changed = true;
  }
  return changed;
}

}  // namespace feasor::detail::localize
