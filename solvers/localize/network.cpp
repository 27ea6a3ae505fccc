#include "solvers/localize/network.hpp"

#include <algorithm>

#include "solvers/localize/construction/anchoring.hpp"
#include "solvers/localize/construction/layout.hpp"
#include "solvers/localize/construction/patches.hpp"
#include "solvers/localize/repair/fusion.hpp"
#include "solvers/localize/repair/repair.hpp"

namespace feasor::detail::localize {
namespace {

// Above this noise, patches that no anchor holds have often grown wrong. They are then used only if
// the anchored one has this share of the nodes.
constexpr double noise_for_patches = 0.03;
constexpr double trusted_share = 0.5;
// A network of this size whose anchored patch has this share of it needs no second start.
constexpr std::size_t well_grown_size = 200;
constexpr double well_grown_share = 0.9;
// Otherwise it gets as many more starts as this many links allow, up to a few.
constexpr std::size_t links_for_restarts = 160'000;
constexpr std::size_t most_restarts = 6;
// A score that outlasts the repair marks a wide fold, which another start seldom has in that place.
// Noise alone stays below about 10, but outliers do not.
constexpr double fold_score = 15;
constexpr int most_fusions = 3;

// A fit ends when a step gains less than this share of the cost. With noise, a gain far below one
// variance for each node moves nothing that the data can see. Under few anchors the network bends
// easily, and smaller gains count.
constexpr double rough_fit = 2e-3;
constexpr double close_fit_when_stiff = 1e-4;
constexpr double close_fit = 2e-5;
constexpr std::size_t stiffening_anchors = 50;
// A stiff network has no slow bending that a rough Newton step could miss, so its linear systems
// may keep this share of their residual.
constexpr double forcing_when_stiff = 0.1;
constexpr int fit_steps = 200;
// A repair settles within this many links of the nodes that have moved by this many sigmas, in at
// most so many rounds. If those are more than this share of the network, a fit of the whole costs
// little more.
constexpr int settling_hops = 3;
constexpr double notable_move = 0.1;
constexpr int settling_rounds = 3;
constexpr double most_settled_share = 0.25;
constexpr double rounding_cost_per_term = 1e-29;
// Pairs within this multiple of the radio range may come inside it during a fit.
constexpr double radio_reach = 1.1;
// On exact ranges with outliers, the first fit has this scale, so that it can still move.
constexpr double first_exact_scale = 1e-4;
// Exact ranges contradict the anchors if they miss by this, far beyond any rounding. They are then
// fitted as if they had this noise.
constexpr double contradiction = 1e-4;
constexpr double noise_of_wrong_anchors = 0.02;
// Exact links may be weighed at will. They get 1/√length, so that short ones in a dense cluster
// count, down to this length.
constexpr double shortest_weighed = 0.01;

std::vector<Node> nodes_where(std::span<const char> flags) {
  std::vector<Node> nodes;
  for (Node node = 0; node < flags.size(); ++node) {
    if (flags[node] != 0) nodes.push_back(node);
  }
  return nodes;
}

class NetworkSolver {
 public:
  NetworkSolver(Context& context, bool one_of_many)
      : context_(context),
        graph_(context.graph),
        monitor_(context.monitor),
        one_of_many_(one_of_many),
        sensors_(graph_.size()),
        noise_(context.first_noise()) {
    for (Node node = 0; node < graph_.size(); ++node) {
      sensors_[node] = graph_.is_anchor[node] == 0 ? 1 : 0;
      if (!noise_.exact() || graph_.has_sigmas) continue;
      for (Link& link : graph_.links(node))
        link.weight = 1 / std::sqrt(std::max(link.length, shortest_weighed));
    }
  }

  Solution solve() {
    if (context_.has_start()) return conclude(from_start());
    patches_ = grow_patches(context_, noise_);
    if (graph_.anchor_count() == 0) {
      // The largest patch then gives the coordinates.
      std::iter_swap(patches_.begin(),
                     std::ranges::max_element(
                         patches_, {}, [](const Patch& patch) { return patch.nodes.size(); }));
    }
    // No search would then meet all ranges, and the one for exact ranges is long.
    if (noise_.exact() && !noise_.robust && anchors_contradict())
      noise_.sigma = noise_of_wrong_anchors;
    const bool trusts_patches =
        noise_.sigma < noise_for_patches || anchored_share() > trusted_share;
    Solution best = trusts_patches ? from_patches() : from_paths();
    const std::size_t restarts =
        std::min(links_for_restarts / (graph_.link_count() + 1), most_restarts);
    for (std::size_t start = 0; start < restarts && is_in_doubt(best) && monitor_.running();
         ++start) {
      Solution other = noise_.exact() ? from_patches() : from_paths();
      if (cost_of(other) < cost_of(best)) best = std::move(other);
    }
    return conclude(std::move(best));
  }

 private:
  // Whether a patch of exact ranges has the anchors elsewhere than they are said to be.
  bool anchors_contradict() const {
    std::vector<const Point*> anchored(graph_.size());
    for (std::size_t k = 0; k < patches_[0].nodes.size(); ++k)
      anchored[patches_[0].nodes[k]] = &patches_[0].points[k];
    for (const Patch& patch : patches_) {
      std::vector<Point> found, stated;
      for (std::size_t k = 0; k < patch.nodes.size(); ++k) {
        const Node node = patch.nodes[k];
        if (sensors_[node] != 0) continue;
        found.push_back(patch.points[k]);
        stated.push_back(graph_.anchor_points[node]);
        for (const Link& link : graph_.links(node)) {
          const Point* other = anchored[link.to];
          if (other != nullptr && std::abs(misfit(link, stated.back(), *other)) > contradiction)
            return true;
        }
      }
      if (found.size() > 1 &&
          align(found, stated, graph_.dimension).squares > contradiction * contradiction)
        return true;
    }
    return false;
  }

  bool is_in_doubt(const Solution& solution) const {
    if (noise_.exact()) return !solution.converged;
    const double expected = noise_.variance() * static_cast<double>(graph_.measurements.size());
    return !well_grown() && !(one_of_many_ && 2 * cost_of(solution) <= expected);
  }

  void unfold(Solution& best) {
    for (int start = 0; start < most_fusions && monitor_.running(); ++start) {
      if (repair(best.points).worst_score(sensors_) < fold_score) return;
      std::vector<Point> other = from_paths().points;
      if (graph_.anchor_count() == 0) {
        const Motion motion = align(other, best.points, graph_.dimension).motion;
        for (Point& point : other) point = motion(point);
      }
      Solution fused = best;
      if (!fuse(graph_, noise_, fused.points, other, context_.has_start())) return;
      fused.converged = fit_closely(fused.points);
      if (cost_of(fused) >= cost_of(best)) return;
      best = std::move(fused);
    }
  }

  Repair repair(std::span<Point> points) {
    if (!separation_) separation_.emplace(graph_, patches_);
    return {graph_, *separation_, noise_, points, context_.random, monitor_};
  }

  double anchored_share() const {
    return static_cast<double>(patches_[0].nodes.size()) / static_cast<double>(graph_.size());
  }

  bool well_grown() const {
    return !patches_.empty() && anchored_share() >= well_grown_share &&
           graph_.size() >= well_grown_size;
  }

  double cost_of(const Solution& solution) const {
    return total_loss(graph_.measurements, solution.points, noise_.cauchy_scale(),
                      monitor_.threads());
  }

  bool is_stiff() const { return well_grown() && graph_.anchor_count() >= stiffening_anchors; }
  double close_gain() const { return is_stiff() ? close_fit_when_stiff : close_fit; }

  bool fit_closely(std::vector<Point>& points) {
    return fit_ranges(
        points, [](Node /*node*/) { return Role::free; }, close_gain());
  }

  // The nodes within `settling_hops` links of one that has moved, or nothing if they are many.
  std::vector<char> near_moves(std::span<const Point> before, std::span<const Point> after) const {
    std::vector<Node> found;
    std::vector<char> is_near(graph_.size());
    const auto reach = [&](Node node) {
      if (std::exchange(is_near[node], 1) == 0) found.push_back(node);
    };
    for (Node node = 0; node < graph_.size(); ++node) {
      if (distance(before[node], after[node]) > notable_move * noise_.sigma) reach(node);
    }
    std::size_t next = 0;
    for (int hop = 0; hop < settling_hops; ++hop) {
      for (const std::size_t end = found.size(); next < end; ++next) {
        for (const Link& link : graph_.links(found[next])) reach(link.to);
      }
    }
    if (static_cast<double>(found.size()) > most_settled_share * static_cast<double>(graph_.size()))
      return {};
    return is_near;
  }

  // After a repair of a converged layout, this fits the surroundings of what has moved. The strain
  // of a repair falls with the distance, so if that gains too little to count, so would a whole
  // fit.
  bool settles_locally(std::vector<Point> before, std::vector<Point>& points) {
    if (noise_.robust || graph_.region_count() == 1) return false;
    const auto cost = [&] {
      return total_loss(graph_.measurements, points, infinity, monitor_.threads());
    };
    double reached = cost();
    for (int round = 0; round < settling_rounds; ++round) {
      const std::vector<char> is_near = near_moves(before, points);
      const auto role = [&](Node node) { return is_near[node] != 0 ? Role::free : Role::fixed; };
      before = points;
      if (is_near.empty() || !fit_ranges(points, role, close_fit)) return false;
      const double last = std::exchange(reached, cost());
      if (last - reached <= close_gain() * last) return true;
    }
    return false;
  }

  Solution conclude(Solution solution) {
    if (!noise_.exact() && !well_grown()) solution.converged = fit_closely(solution.points);
    if (!noise_.exact() && !noise_.robust) unfold(solution);
    return solution;
  }

  // A few anchors cannot turn a layout over, but they tear it. So it first relaxes without them,
  // and is then moved onto them.
  void relax_unanchored(std::vector<Point>& points) {
    const std::vector<char> everyone(graph_.size(), 1);
    const std::vector<Node> all = nodes_where(everyone);
    Repair whole = repair(points);
    whole.relax(all, true);
    whole.run(everyone, everyone);
    whole.relax(all, false);
    move_onto_anchors(graph_, noise_, points, context_.random);
  }

  Solution from_start() {
    std::vector<Point> points = context_.start;
    lay_out(graph_, context_.unguessed, points, context_.random, monitor_);
    return finish(std::move(points), sensors_, sensors_);
  }

  Solution from_paths() {
    std::vector<Point> points = graph_.anchor_points;
    lay_out(graph_, sensors_, points, context_.random, monitor_);
    if (std::cmp_less_equal(graph_.anchor_count(), most_enumerated_anchors)) {
      relax_unanchored(points);
    } else {
      repair(points).relax(nodes_where(sensors_), true);
    }
    return finish(std::move(points), sensors_, sensors_);
  }

  Solution from_patches() {
    std::vector<Point> points(graph_.size());
    std::vector<char> loose(graph_.size(), 1);
    for (std::size_t k = 0; k < patches_[0].nodes.size(); ++k) {
      points[patches_[0].nodes[k]] = patches_[0].points[k];
      loose[patches_[0].nodes[k]] = 0;
    }
    // On exact ranges the anchored patch is right, and no fold elsewhere may pull at it.
    if (noise_.exact())
      fit_ranges(
          points, [&](Node node) { return loose[node] != 0 ? Role::absent : Role::free; },
          rough_fit);
    lay_out(graph_, loose, points, context_.random, monitor_);
    const std::vector<Node> nodes = nodes_where(loose);
    if (!nodes.empty()) repair(points).relax(nodes, false);
    return finish(std::move(points), noise_.exact() ? loose : sensors_, loose);
  }

  Solution finish(std::vector<Point> points, std::span<const char> movable,
                  std::span<const char> doubtful) {
    const auto role = [&](Node node) { return movable[node] != 0 ? Role::free : Role::fixed; };
    // A well-grown network mostly needs no repair, and its one fit leaves few nodes to suspect.
    if (!noise_.exact() && well_grown()) {
      bool converged = fit_closely(points);
      std::vector<Point> fitted = points;
      if (repair(points).run(movable, doubtful))
        converged =
            (converged && settles_locally(std::move(fitted), points)) || fit_closely(points);
      return {std::move(points), converged};
    }
    if (!noise_.exact() || patches_.empty()) fit_ranges(points, role, rough_fit);
    repair(points).run(movable, doubtful);
    bool converged = fit_ranges(points, role, rough_fit);
    if (noise_.exact() && !noise_.robust) {
      converged = meets_all(graph_.measurements, points, context_.options.tolerance);
    }
    return {std::move(points), converged};
  }

  enum class Role { absent, fixed, free };

  // The fit that the answer rests on: every measurement, and the radio range if one is stated.
  template <class RoleOf>
  bool fit_ranges(std::vector<Point>& points, RoleOf role_of, double least_gain) {
    const auto role = [&](Node node) { return sensors_[node] != 0 ? role_of(node) : Role::fixed; };
    const auto counts = [&](const Term& term) {
      return std::min(role(term.i), role(term.j)) != Role::absent &&
             std::max(role(term.i), role(term.j)) == Role::free;
    };
    Assembly assembly{.dimension = graph_.dimension, .points = std::move(points)};
    for (Node node = 0; node < graph_.size(); ++node) {
      if (role(node) != Role::free) continue;
      assembly.free.push_back(node);
      if (const Box* box = graph_.box(node)) assembly.confine(node, *box);
    }
    const double stretch = shrinkage_correction(graph_, noise_, assembly.points);
    assembly.terms = kernels::collect<Term>(graph_.measurements.size(), 4, monitor_.threads(),
                                            [&](std::size_t k, const auto& emit) {
                                              Term term = graph_.measurements[k];
                                              term.length *= stretch;
                                              if (counts(term)) emit(term);
                                            });
    if (graph_.radio_range) {
      std::ranges::copy_if(radio_terms(graph_, assembly.points, radio_reach, monitor_.threads()),
                           std::back_inserter(assembly.terms), counts);
    }
    FitSettings settings{
        .max_steps = fit_steps,
        .decrease_tolerance = least_gain,
        .target = static_cast<double>(assembly.terms.size()) * rounding_cost_per_term,
        .threads = monitor_.threads(),
        .callback = context_.fit_reporter(assembly.terms.size()),
        .least_forcing = is_stiff() && !noise_.exact() ? forcing_when_stiff : 0};
    Status status = Status::interrupted;
    for (int round = 0; round < (noise_.robust ? 2 : 1) && monitor_.running(); ++round) {
      if (round > 0) noise_ = context_.lowered_noise(noise_, assembly.points);
      settings.cauchy_scale = round == 0 && noise_.exact()
                                  ? std::max(noise_.cauchy_scale(), first_exact_scale)
                                  : noise_.cauchy_scale();
      status = assembly.fit(settings);
    }
    points = std::move(assembly.points);
    return status == Status::solved;
  }

  Context& context_;
  Graph& graph_;
  Monitor& monitor_;
  bool one_of_many_;
  std::vector<char> sensors_;
  Noise noise_;
  std::vector<Patch> patches_;
  std::optional<Separation> separation_;
};

}  // namespace

Solution solve_network(Context& context, bool one_of_many) {
  return NetworkSolver(context, one_of_many).solve();
}

}  // namespace feasor::detail::localize
