#include <algorithm>

#include "solvers/localize/anchoring.hpp"
#include "solvers/localize/fusion.hpp"
#include "solvers/localize/layout.hpp"
#include "solvers/localize/repair.hpp"
#include "solvers/localize/solution.hpp"

namespace feasor::detail::localize {
namespace {

std::vector<Node> nodes_where(std::span<const char> flags) {
  std::vector<Node> nodes;
  for (Node node = 0; node < flags.size(); ++node) {
    if (flags[node] != 0) nodes.push_back(node);
  }
  return nodes;
}

// Gives the loose nodes of each patch its shape, where the layout has put it. Large ones go last.
void impose_shapes(std::span<const Patch> patches, std::span<const char> loose,
                   std::span<Point> points, int dimension) {
  std::vector<const Patch*> order;
  for (const Patch& patch : patches) order.push_back(&patch);
  std::ranges::stable_sort(order, {}, [](const Patch* patch) { return patch->nodes.size(); });
  const std::vector<Point> layout(points.begin(), points.end());
  for (const Patch* patch : order) {
    std::vector<Point> places;
    for (const Node node : patch->nodes) places.push_back(layout[node]);
    const Motion motion = align(patch->points, places, dimension).motion;
    for (std::size_t k = 0; k < places.size(); ++k) {
      if (loose[patch->nodes[k]] != 0) points[patch->nodes[k]] = motion(patch->points[k]);
    }
  }
}

class Automatic {
 public:
  explicit Automatic(Context& context)
      : context_(context),
        graph_(context.graph),
        monitor_(context.monitor),
        sensors_(graph_.size()) {
    for (Node node = 0; node < graph_.size(); ++node)
      sensors_[node] = graph_.is_anchor[node] == 0 ? 1 : 0;
    noise_ = {std::max(context.clique_sigma.value_or(0.02), Noise::rounding),
              context.options.robust};
    // Exact links may be weighed at will, and short ones in a dense cluster must count.
    for (Link& link : graph_.all_links()) {
      if (noise_.exact()) link.weight = 1 / std::sqrt(std::max(link.length, 0.01));
    }
  }

  Solution solve() {
    if (context_.options.start.has_value()) return conclude(from_start());
    patches_ = grow_patches(graph_, noise_, context_.random, monitor_);
    // Under heavy noise, patches that no anchor holds have often grown wrong.
    const bool trusts_patches = noise_.sigma < 0.03 || anchored_share() > 0.5;
    Solution best = trusts_patches ? from_patches() : from_paths();
    // A small network can afford other starts.
    const std::size_t extra = std::min<std::size_t>(160'000 / (graph_.link_count() + 1), 6);
    const bool in_doubt = noise_.exact() ? !best.converged : !well_grown();
    for (std::size_t start = 0; start < extra && in_doubt && monitor_.running(); ++start) {
      Solution other = noise_.exact() ? from_patches() : from_paths();
      if (cost_of(other) < cost_of(best)) best = std::move(other);
      if (noise_.exact() && best.converged) break;
    }
    return conclude(std::move(best));
  }

 private:
  static constexpr double rough_fit = 2e-3;

  // Strain that outlasts the repair marks a wide fold, which another start seldom has in that
  // place. Noise alone stays below about 10, but outliers do not.
  void unfold(Solution& best) {
    for (int start = 0; start < 3 && monitor_.running(); ++start) {
      if (repair(best.points).worst_strain(sensors_) < 15) return;
      Solution fused = best;
      const bool keep_sides = context_.options.start.has_value();
      if (!fuse(graph_, noise_, fused.points, from_paths().points, keep_sides)) return;
      fused.converged = fit_closely(fused.points);
      if (cost_of(fused) >= cost_of(best)) return;
      best = std::move(fused);
    }
  }

  Repair repair(std::span<Point> points) {
    if (!spacing_) spacing_.emplace(graph_, patches_, monitor_.threads());
    return {graph_, patches_, *spacing_, noise_, points, context_.random, monitor_};
  }

  double anchored_share() const {
    return static_cast<double>(patches_[0].nodes.size()) / static_cast<double>(graph_.size());
  }

  bool well_grown() const {
    return !patches_.empty() && anchored_share() >= 0.9 && graph_.size() >= 200;
  }

  double cost_of(const Solution& solution) const {
    return Assembly{.points = solution.points, .terms = graph_.measurements}.cost(
        noise_.cauchy_scale());
  }

  // With noise, a gain far below one variance for each node moves nothing that the data can see.
  // Under few anchors the network bends easily, and smaller gains count.
  bool fit_closely(std::vector<Point>& points) {
    const bool stiff = well_grown() && std::ranges::count(sensors_, 0) >= 50;
    return fit_ranges(
        points, [](Node /*node*/) { return Role::free; }, stiff ? 1e-4 : 2e-5);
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
    if (std::ranges::count(sensors_, 0) <= few_anchors) {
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
    impose_shapes(std::span(patches_).subspan(1), loose, points, graph_.dimension);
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
      if (repair(points).run(movable, doubtful)) converged = fit_closely(points);
      return {std::move(points), converged};
    }
    if (!noise_.exact() || patches_.empty()) fit_ranges(points, role, rough_fit);
    repair(points).run(movable, doubtful);
    bool converged = fit_ranges(points, role, rough_fit);
    if (noise_.exact() && !noise_.robust) {
      const double allowed = std::max(context_.options.tolerance, 10 * Noise::rounding);
      converged = std::ranges::all_of(graph_.measurements, [&](const Term& term) {
        return std::abs(misfit(term, points)) <= allowed * term.weight;
      });
    }
    return {std::move(points), converged};
  }

  // Weights of 1/range favour the ranges that came out short, which would shrink the layout by 2σ².
  // The cap keeps to where that first-order term holds.
  double bias_correction(std::span<const Point> points) const {
    if (!graph_.weighted_by_length || noise_.exact()) return 1;
    const double sigma = std::min(residual_noise(graph_, points), 1.3 * noise_.sigma);
    return 1 + 2 * std::pow(std::min(sigma * graph_.unit / graph_.weight_unit, 0.15), 2);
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
      if (role(node) == Role::free) assembly.free.push_back(node);
    }
    std::ranges::copy_if(graph_.measurements, std::back_inserter(assembly.terms), counts);
    const double stretch = bias_correction(assembly.points);
    for (Term& term : assembly.terms) term.length *= stretch;
    if (graph_.radio_range) {
      std::ranges::copy_if(radio_terms(graph_, assembly.points, 1.1, monitor_.threads()),
                           std::back_inserter(assembly.terms), counts);
    }
    const auto terms = static_cast<double>(assembly.terms.size());
    const auto report = [&](const Progress& progress) {
      const double rms = std::sqrt(2 * progress.objective / terms) * graph_.unit;
      return monitor_.step(
                 {.stage = "fit", .objective = rms, .merit = progress.merit * graph_.unit})
                 ? Action::proceed
                 : Action::stop;
    };
    FitSettings settings{.max_steps = 200,
                         .decrease_tolerance = least_gain,
                         .target = terms * 1e-29,
                         .threads = monitor_.threads(),
                         .callback = report};
    Status status = Status::interrupted;
    for (int round = 0; round < (noise_.robust ? 2 : 1) && monitor_.running(); ++round) {
      if (round > 0)
        noise_.sigma = std::max(std::min(noise_.sigma, residual_noise(graph_, assembly.points)),
                                Noise::rounding);
      settings.cauchy_scale = round == 0 && noise_.exact() ? std::max(noise_.cauchy_scale(), 1e-4)
                                                           : noise_.cauchy_scale();
      status = assembly.fit(settings);
    }
    points = std::move(assembly.points);
    return status == Status::solved;
  }

  Context& context_;
  Graph& graph_;
  Monitor& monitor_;
  std::vector<char> sensors_;
  Noise noise_;
  std::vector<Patch> patches_;
  std::optional<Spacing> spacing_;
};

}  // namespace

Solution solve_automatically(Context& context) { return Automatic(context).solve(); }

}  // namespace feasor::detail::localize
