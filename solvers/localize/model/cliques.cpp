#include "solvers/localize/model/cliques.hpp"

#include <algorithm>

#include "lib/control/quantile.hpp"
#include "solvers/localize/model/derived_graphs.hpp"
#include "solvers/localize/model/multilateration.hpp"

namespace feasor::detail::localize {
namespace {

// A corner's height over the others is at least this share of the longest link. A flatter simplex
// would magnify the noise.
constexpr double least_height = 0.2;
// Each corner is the best of so many neighbours, and the whole search is tried so often.
constexpr std::size_t corner_candidates = 40;
constexpr int simplex_attempts = 4;
// The noise comes from this many cliques, a few at each simplex, which gives it to about 5%.
constexpr std::size_t enough_cliques = 600;
constexpr std::size_t cliques_per_simplex = 3;
constexpr std::size_t fewest_cliques = 4;
constexpr std::size_t most_simplices = 1500;
// The median of |N(0, 1)| is 0.67, and the simplex's own errors add about a quarter.
constexpr double median_misfit_in_sigmas = 0.85;
// Misfits in this range come from ranges that were rounded to a few digits.
constexpr double least_rounding_misfit = 100 * Noise::rounding;
constexpr double most_rounding_misfit = 1e-3;

// Extends a simplex, whose k-th corner has k coordinates, by a node linked to all its corners.
// Returns the node's height over them as a share of its longest link, or 0 if it is not linked.
double raise_corner(const Graph& graph, const Simplex& simplex, Node node, Point& place) {
  std::array<double, 3> lengths{};
  for (std::size_t k = 0; k < simplex.nodes.size(); ++k) {
    const Link* link = graph.find_link(node, simplex.nodes[k]);
    if (link == nullptr) return 0;
    lengths[k] = link->length;
  }
  place = {};
  double extent = *std::ranges::max_element(lengths);
  for (std::size_t k = 1; k < simplex.nodes.size(); ++k) {
    const Point& corner = simplex.places[k];
    place[k - 1] = ((lengths[0] * lengths[0] - lengths[k] * lengths[k] + dot(corner, corner)) / 2 -
                    dot(corner, place)) /
                   corner[k - 1];
    extent = std::max(extent, length(corner));
  }
  const double height = std::sqrt(std::max(lengths[0] * lengths[0] - dot(place, place), 0.0));
  place[simplex.nodes.size() - 1] = height;
  return height > 0 ? height / extent : 0;
}

}  // namespace

std::optional<Simplex> find_simplex(const Graph& graph, Node node, Random& random) {
  const std::span<const Link> links = graph.links(node);
  for (int attempt = 0; attempt < simplex_attempts && !links.empty(); ++attempt) {
    Simplex simplex{{node}};
    for (bool grew = true; grew && std::ssize(simplex.nodes) <= graph.dimension;) {
      const std::size_t first = random.index(links.size());
      const std::size_t corner = simplex.nodes.size();
      double best = least_height;
      Node chosen = node;
      for (std::size_t k = 0; k < std::min(links.size(), corner_candidates); ++k) {
        const Node candidate = links[(first + k) % links.size()].to;
        Point place{};
        const double shape = raise_corner(graph, simplex, candidate, place);
        if (shape > best)
          std::tie(best, chosen, simplex.places[corner]) = std::tuple(shape, candidate, place);
      }
      grew = chosen != node;
      if (grew) simplex.nodes.push_back(chosen);
    }
    if (std::ssize(simplex.nodes) > graph.dimension) return simplex;
  }
  return std::nullopt;
}

std::optional<double> clique_noise(const Graph& graph, Random& random) {
  // Sensors at one height form no tetrahedron.
  if (graph.has_known_heights()) return clique_noise(plan_view(graph), random);
  Multilateration lateration(graph.dimension, {.sigma = 1});
  std::vector<double> misfits;
  for (std::size_t trial = 0;
       trial < std::min(most_simplices, 4 * graph.size()) && misfits.size() < enough_cliques;
       ++trial) {
    const auto simplex = find_simplex(graph, static_cast<Node>(random.index(graph.size())), random);
    if (!simplex) continue;
    const std::size_t enough = misfits.size() + cliques_per_simplex;
    for (const Link& candidate : graph.links(simplex->nodes[0])) {
      lateration.clear();
      for (std::size_t k = 0; k < simplex->nodes.size(); ++k) {
        if (const Link* link = graph.find_link(candidate.to, simplex->nodes[k]))
          lateration.add(simplex->places[k], *link);
      }
      if (lateration.size() == simplex->nodes.size())
        misfits.push_back(std::sqrt(2 * lateration.solve(random).costs[0]));
      if (misfits.size() == enough) break;
    }
  }
  if (misfits.size() < fewest_cliques) return std::nullopt;
  const double median = quantile(misfits, 0.5) / median_misfit_in_sigmas;
  // Rounded ranges on a grid close most cliques exactly. The rest then miss, by less than outliers.
  const double upper = quantile(std::move(misfits), 0.75);
  const bool rounded = upper > least_rounding_misfit && upper < most_rounding_misfit;
  const double noise = median <= Noise::rounding && rounded ? upper : median;
  // The midpoints of intervals are not exact, whatever the other ranges are.
  return graph.has_intervals ? std::max(noise, *stated_noise(graph)) : noise;
}

}  // namespace feasor::detail::localize
