#include "solvers/localize/network/noisy.hpp"

#include <utility>

#include "solvers/localize/construction/anchoring.hpp"
#include "solvers/localize/construction/layout.hpp"
#include "solvers/localize/repair/fusion.hpp"

namespace feasor::detail::localize {
namespace {

// Above this noise, patches that no anchor holds have often grown wrong. They are then used only if
// the anchored one has this share of the nodes.
constexpr double noise_for_patches = 0.03;
constexpr double trusted_share = 0.5;
// A score that outlasts the repair marks a wide fold, which another start seldom has in that place.
// Noise alone stays below about 10, but outliers do not.
constexpr double fold_score = 15;
constexpr int most_fusions = 3;
// In a large network, only the nodes around such a score get a new layout: at first so many, and
// then this many times as many.
constexpr std::size_t first_fold_ball = 150;
constexpr std::size_t fold_ball_growth = 3;
constexpr std::size_t largest_fold_ball = 5000;
// A repair settles within this many links of the nodes that have moved by this many sigmas, in at
// most so many rounds. If those are more than this share of the network, a fit of the whole costs
// little more.
constexpr int settling_hops = 3;
constexpr double notable_move = 0.1;
constexpr int settling_rounds = 3;
constexpr double most_settled_share = 0.25;

// The nodes within `settling_hops` links of one that has moved, or nothing if they are many.
std::vector<char> near_moves(const Workspace& space, std::span<const Point> before,
                             std::span<const Point> after) {
  std::vector<Node> found;
  std::vector<char> is_near(space.graph.size());
  const auto reach = [&](Node node) {
    if (std::exchange(is_near[node], 1) == 0) found.push_back(node);
  };
  for (Node node = 0; node < space.graph.size(); ++node) {
    if (distance(before[node], after[node]) > notable_move * space.noise.sigma) reach(node);
  }
  std::size_t next = 0;
  for (int hop = 0; hop < settling_hops; ++hop) {
    for (const std::size_t end = found.size(); next < end; ++next) {
      for (const Link& link : space.graph.links(found[next])) reach(link.to);
    }
  }
  if (static_cast<double>(found.size()) >
      most_settled_share * static_cast<double>(space.graph.size()))
    return {};
  return is_near;
}

// After a repair of a converged layout, this fits the surroundings of what has moved. The strain
// of a repair falls with the distance, so if that gains too little to count, so would a whole
// fit.
bool settles_locally(Workspace& space, std::vector<Point> before, std::vector<Point>& points) {
  if (space.noise.robust || space.graph.region_count() == 1 || !space.context.runs("local refit"))
    return false;
  const auto cost = [&] {
    return total_loss(space.graph.measurements, points, infinity, space.monitor.threads());
  };
  double reached = cost();
  for (int round = 0; round < settling_rounds; ++round) {
    const std::vector<char> is_near = near_moves(space, before, points);
    before = points;
    if (is_near.empty() || !space.fit_ranges(points, is_near, close_fit)) return false;
    const double last = std::exchange(reached, cost());
    if (last - reached <= space.close_gain() * last) return true;
  }
  return false;
}

// A few anchors cannot turn a layout over, but they tear it. So it first relaxes without them,
// and is then moved onto them.
void relax_unanchored(Workspace& space, std::vector<Point>& points) {
  const std::vector<char> everyone(space.graph.size(), 1);
  const std::vector<Node> all = nodes_where(everyone);
  Repair whole = space.repair(points);
  whole.relax(all, true);
  whole.run(everyone, everyone);
  whole.relax(all, false);
  move_onto_anchors(space.graph, space.noise, points, space.context.random);
}

Solution repair_and_fit(Workspace& space, Draft draft) {
  std::vector<Point>& points = draft.points;
  const auto repairs = [&] {
    return space.context.runs("fold repair") &&
           space.repair(points).run(space.sensors, draft.doubtful);
  };
  bool converged = false;
  // A well-grown network mostly needs no repair, and its one fit leaves few nodes to suspect.
  if (space.well_grown()) {
    converged = space.fit_closely(points);
    std::vector<Point> fitted = points;
    if (repairs())
      converged = (converged && settles_locally(space, std::move(fitted), points)) ||
                  space.fit_closely(points);
  } else {
    space.fit_ranges(points, space.sensors, rough_fit);
    repairs();
    converged = space.fit_ranges(points, space.sensors, rough_fit);
  }
  return {std::move(points), converged};
}

// Lays out the balls around the folds anew, with all else held. Returns nothing if they are most of
// the network.
std::optional<std::vector<Point>> lay_out_around(Workspace& space, std::span<const Node> folds,
                                                 std::size_t size, std::vector<Point> points) {
  std::vector<char> loose(space.graph.size());
  Neighbourhood neighbourhood(space.graph);
  for (const Node center : folds) {
    if (loose[center] != 0) continue;
    std::size_t seen = 0;
    neighbourhood.search({&center, 1}, [&](Node node, double /*path*/) {
      loose[node] = space.sensors[node];
      return ++seen < size;
    });
  }
  const std::vector<Node> nodes = nodes_where(loose);
  if (2 * nodes.size() > space.graph.size()) return std::nullopt;
  lay_out(space.graph, loose, points, space.context.random, space.monitor);
  space.repair(points).relax(nodes, false);
  space.fit_ranges(points, loose, rough_fit);
  space.repair(points).run(loose, loose);
  space.fit_ranges(points, loose, close_fit);
  return points;
}

// Returns false if the folds are too many or too wide for that.
bool mend_folds_locally(Workspace& space, Solution& best) {
  std::size_t size = first_fold_ball;
  for (; size <= largest_fold_ball && space.monitor.running(); size *= fold_ball_growth) {
    const std::vector<Node> folds = space.repair(best.points).misfitting(space.sensors, fold_score);
    if (folds.empty()) break;
    const std::optional<std::vector<Point>> other = lay_out_around(space, folds, size, best.points);
    if (!other) return false;
    Solution fused = best;
    if (!fuse(space.graph, space.noise, fused.points, *other, false)) continue;
    fused.converged = (best.converged && settles_locally(space, best.points, fused.points)) ||
                      space.fit_closely(fused.points);
    if (space.cost_of(fused) < space.cost_of(best)) best = std::move(fused);
  }
  return true;
}

}  // namespace

Solution place_under_noise(Workspace& space) {
  if (space.context.has_start()) return repair_and_fit(space, space.draft_from_start());
  const bool trusts_patch =
      space.noise.sigma < noise_for_patches || space.anchored_share() > trusted_share;
  return trusts_patch ? repair_and_fit(space, space.draft_from_patch()) : place_by_paths(space);
}

Solution place_by_paths(Workspace& space) {
  Draft draft{space.graph.anchor_points, space.sensors};
  lay_out(space.graph, space.sensors, draft.points, space.context.random, space.monitor);
  if (std::cmp_less_equal(space.graph.anchor_count(), most_enumerated_anchors) &&
      space.context.runs("free network first")) {
    relax_unanchored(space, draft.points);
  } else if (space.context.runs("repulsion")) {
    space.repair(draft.points).relax(nodes_where(space.sensors), true);
  }
  return repair_and_fit(space, std::move(draft));
}

void fuse_layouts(Workspace& space, Solution& best) {
  if (space.well_grown() && space.graph.region_count() > 1 && mend_folds_locally(space, best))
    return;
  for (int start = 0; start < most_fusions && space.monitor.running(); ++start) {
    if (space.repair(best.points).misfitting(space.sensors, fold_score).empty()) return;
    std::vector<Point> other = place_by_paths(space).points;
    if (space.graph.anchor_count() == 0) {
      const Motion motion = align(other, best.points, space.graph.dimension).motion;
      for (Point& point : other) point = motion(point);
    }
    Solution fused = best;
    if (!fuse(space.graph, space.noise, fused.points, other, space.context.has_start())) return;
    fused.converged = space.fit_closely(fused.points);
    if (space.cost_of(fused) >= space.cost_of(best)) return;
    best = std::move(fused);
  }
}

}  // namespace feasor::detail::localize
