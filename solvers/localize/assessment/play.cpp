#include "solvers/localize/assessment/play.hpp"

#include <algorithm>
#include <numbers>

#include "solvers/localize/assessment/uncertainty.hpp"

namespace feasor::detail::localize {
namespace {

constexpr double most_play = 0.1;
// An interval's half width is √3 of its standard deviations, and a node may cross the whole of it.
constexpr double play_per_deviation = 2 * std::numbers::sqrt3;

// Many loose intervals do not average to a tight one, so each axis needs a tight link of its own.
double deviation_of_holding_link(const Graph& graph, Node node, double sigma) {
  std::vector<double> weights;
  for (const Link& link : graph.links(node)) weights.push_back(link.weight);
  const std::size_t needed = std::min<std::size_t>(graph.free_axes(node), weights.size());
  if (needed == 0) return 0;
  std::ranges::sort(weights, std::greater());
  return sigma / weights[needed - 1];
}

}  // namespace

std::vector<char> find_loose_nodes(const Context& context, std::span<const Point> points,
                                   const GoodnessOfFit& fit,
                                   std::span<const Placement> placements) {
  const Graph& graph = context.graph;
  std::vector<Node> shape;
  for (Node node = 0; node < graph.size(); ++node) {
    if (placements[node] == Placement::relative) shape.push_back(node);
  }
  const int axes = graph.has_known_heights() ? 2 : graph.dimension;
  const Frame datum = shape.empty() ? Frame() : choose_frame(graph, points, shape, axes);
  const double sigma = *stated_noise(graph);
  const std::vector<Uncertainty> errors = find_uncertainties(context, points, fit, datum, sigma);
  std::vector<char> is_loose(graph.size());
  for (Node node = 0; node < graph.size(); ++node) {
    if (graph.is_anchor[node] != 0) continue;
    const double deviation =
        std::max(std::max(errors[node].major, errors[node].sigma[2]) / graph.unit,
                 deviation_of_holding_link(graph, node, sigma));
    is_loose[node] = play_per_deviation * deviation <= most_play ? 0 : 1;
  }
  return is_loose;
}

}  // namespace feasor::detail::localize
