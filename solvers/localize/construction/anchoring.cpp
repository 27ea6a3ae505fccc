#include "solvers/localize/construction/anchoring.hpp"

#include <algorithm>
#include <utility>

#include "lib/control/quantile.hpp"

namespace feasor::detail::localize {
namespace {

// Nodes within this quantile of the ranges' lengths probably have a link. The chance falls off as
// 1/(1 + (distance/reach)^steepness), and is nothing at twice the reach.
constexpr double reach_quantile = 0.9;
constexpr double reach_steepness = 8;
// An anchor with fewer links than dimensions has a circle of places, from which so many are drawn.
constexpr int circle_draws = 100;
// Across a network, displacing an anchor costs about what a third of that does on one link.
constexpr double displacement_share = 1.0 / 3;
constexpr double no_place_cost = 1e100;

// The log-odds against a place, from the nodes that would be within reach of it and yet have no
// link.
double missing_link_cost(const Graph& graph, Node anchor, const Point& place,
                         std::span<const Point> points, double reach) {
  double unlinked = 0;
  for (Node node = 0; node < graph.size(); ++node) {
    const double share = distance(place, points[node]) / reach;
    if (share < 2 && node != anchor && graph.find_link(anchor, node) == nullptr)
      unlinked += 1 / (1 + std::pow(share, reach_steepness));
  }
  // A pair within reach is taken to lack its link half of the time, and this is −log of that.
  return std::log(2.0) * unlinked;
}

// The anchor's two likeliest places.
Multilateration::Fix likely_places(const Graph& graph, Node anchor, Noise noise,
                                   std::span<const Point> points, double reach, Random& random) {
  Multilateration lateration(graph.dimension, noise);
  for (const Link& link : graph.links(anchor)) lateration.add(points[link.to], link);
  Multilateration::Fix best{.costs = {no_place_cost, no_place_cost}};
  const int draws = std::cmp_less(lateration.size(), graph.dimension) ? circle_draws : 1;
  for (int draw = 0; draw < draws && lateration.size() > 0; ++draw) {
    const Multilateration::Fix fix = lateration.solve(random);
    for (std::size_t side = 0; side < 2; ++side) {
      const double cost =
          fix.costs[side] + noise.sigma * noise.sigma *
                                missing_link_cost(graph, anchor, fix.places[side], points, reach);
      if (cost < best.costs[1])
        std::tie(best.places[1], best.costs[1]) = std::pair(fix.places[side], cost);
      if (cost < best.costs[0])
        best = {{best.places[1], best.places[0]}, {best.costs[1], best.costs[0]}};
    }
  }
  return lateration.size() > 0 ? best : Multilateration::Fix();
}

// An anchor at the edge of a network fits on either side of its neighbours, and one on the wrong
// side would tilt or mirror the whole. So every choice of sides is tried.
Motion best_motion(std::span<const Multilateration::Fix> fixes, std::span<const Point> targets,
                   int dimension) {
  std::vector<Point> places(fixes.size());
  Motion best;
  double least = infinity;
  for (std::size_t sides = 0; sides < std::size_t{1} << fixes.size(); ++sides) {
    double cost = 0;
    for (std::size_t k = 0; k < fixes.size(); ++k) {
      places[k] = fixes[k].places[sides >> k & 1U];
      cost += fixes[k].costs[sides >> k & 1U];
    }
    const Alignment alignment = align(places, targets, dimension);
    cost += alignment.squares * displacement_share * displacement_share / 2;
    if (sides == 0 || cost < least) std::tie(least, best) = std::pair(cost, alignment.motion);
  }
  return best;
}

}  // namespace

void move_onto_anchors(const Graph& graph, Noise noise, std::span<Point> points, Random& random) {
  std::vector<double> lengths;
  for (const Term& term : graph.measurements) lengths.push_back(term.length);
  const double reach = quantile(std::move(lengths), reach_quantile) + Noise::rounding;
  for (Node first = 0, end = 0; first < graph.size(); first = end) {
    std::vector<Multilateration::Fix> fixes;
    std::vector<Point> targets;
    for (; end < graph.size() && graph.parts[end] == graph.parts[first]; ++end) {
      if (graph.is_anchor[end] == 0) continue;
      fixes.push_back(likely_places(graph, end, noise, points, reach, random));
      targets.push_back(graph.anchor_points[end]);
    }
    if (targets.empty()) continue;
    const Motion motion = best_motion(fixes, targets, graph.dimension);
    for (Node node = first; node < end; ++node) {
      points[node] = graph.is_anchor[node] != 0 ? graph.anchor_points[node] : motion(points[node]);
    }
  }
}

}  // namespace feasor::detail::localize
