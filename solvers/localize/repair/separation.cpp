#include "solvers/localize/repair/separation.hpp"

#include "lib/control/quantile.hpp"

namespace feasor::detail::localize {
namespace {

// k is this low quantile of the degrees, which the nodes at the boundary have.
constexpr double degree_quantile = 0.05;
// The factor is this low quantile of distance over radius, among the non-neighbours in patches,
// from about so many nodes. With few such pairs it is a cautious guess.
constexpr double ratio_quantile = 0.002;
constexpr std::size_t sampled_nodes = 2000;
// One thread draws them, so a network that is built in parallel makes do with fewer. Those come in
// runs of neighbours, which need the same radii.
constexpr std::size_t sampled_nodes_of_regions = 200;
constexpr std::size_t run_of_samples = 10;
constexpr std::size_t most_ratios = 200'000;
constexpr std::size_t fewest_ratios = 100;
constexpr double guessed_factor = 0.5;

}  // namespace

// In a disk graph or a graph of k nearest neighbours, no non-neighbour is nearer than a node's k-th
// shortest link. The patches show by what factor this graph departs from that.
Separation::Separation(const Graph& graph, std::span<const Patch> patches)
    : graph_(graph),
      radii_(graph.size(), graph.radio_range.value_or(not_yet_found)),
      seen_(graph.size()) {
  if (graph.radio_range) return;
  std::vector<double> values;
  for (Node node = 0; node < graph.size(); ++node)
    values.push_back(static_cast<double>(graph.links(node).size()));
  k_ = std::max(static_cast<std::size_t>(quantile(std::move(values), degree_quantile)), k_);

  const bool is_large = graph.region_count() > 1;
  const std::size_t stride =
      1 + graph.size() / (is_large ? sampled_nodes_of_regions : sampled_nodes);
  std::vector<double> ratios;
  std::vector<const Point*> places(graph.size());
  for (const Patch& patch : patches) {
    if (ratios.size() > most_ratios) break;
    for (std::size_t at = 0; at < patch.nodes.size(); ++at)
      places[patch.nodes[at]] = &patch.points[at];
    for (std::size_t at = 0; at < patch.nodes.size(); ++at) {
      const Node node = patch.nodes[at];
      if ((is_large ? node / run_of_samples : at) % stride != 0) continue;
      for_each_non_neighbour(node, [&](Node other) {
        if (places[other] == nullptr || between(node, other) == 0 ||
            graph.is_anchor[node] + graph.is_anchor[other] == 2)
          return;
        ratios.push_back(distance(patch.points[at], *places[other]) / between(node, other));
      });
    }
    for (const Node node : patch.nodes) places[node] = nullptr;
  }
  factor_ = ratios.size() < fewest_ratios
                ? guessed_factor
                : std::min(quantile(std::move(ratios), ratio_quantile), 1.0);
}

double Separation::kth_shortest_link(Node node) const {
  std::vector<double> lengths;
  lengths.reserve(graph_.links(node).size());
  for (const Link& link : graph_.links(node)) lengths.push_back(link.length);
  if (lengths.empty()) return 0;
  const auto kth = lengths.begin() + static_cast<std::ptrdiff_t>(std::min(k_, lengths.size())) - 1;
  std::ranges::nth_element(lengths, kth);
  return *kth;
}

}  // namespace feasor::detail::localize
