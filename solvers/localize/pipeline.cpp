#include "solvers/localize/pipeline.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "kernels/parallel.hpp"
#include "solvers/localize/construction/pose.hpp"
#include "solvers/localize/construction/tags.hpp"
#include "solvers/localize/model/adjustment.hpp"
#include "solvers/localize/model/cliques.hpp"
#include "solvers/localize/model/derived_graphs.hpp"
#include "solvers/localize/network/network.hpp"

namespace feasor::detail::localize {
namespace {

// A component with this share of the sensors is not worth copying out of the graph.
constexpr double dominant_share = 0.9;
// Small components go to the threads in batches of about so many sensors, and so many batches a
// thread make one iteration, after which the limits are checked.
constexpr std::size_t batch_sensors = 256;
constexpr std::size_t batches_per_thread = 8;
// A component of this size has work for all threads by itself.
constexpr std::size_t large_component = 2000;
// With more components than this, none gets starts to spare.
constexpr std::size_t many_components = 20;
// One is tried again if its root mean square misfit is so many times the noise that all show.
constexpr double retry_sigmas = 2;

Solution solve_connected(Context& context, bool one_of_many);

Solution solve_in_plan(Context& context, bool one_of_many) {
  const Graph& graph = context.graph;
  Graph plan = plan_view(graph);
  Context inner = context.on(plan, context.monitor, context.random);
  Solution solution = solve_connected(inner, one_of_many);
  for (Node node = 0; node < graph.size(); ++node)
    solution.points[node][2] =
        graph.is_anchor[node] != 0 ? graph.anchor_points[node][2] : graph.box(node)->low[2];
  adjust(context, solution);
  return solution;
}

Solution solve_shape_first(Context& context, bool one_of_many) {
  const Graph& graph = context.graph;
  Graph shape = shape_graph(graph);
  Context inner = context.on(shape, context.monitor, context.random);
  Solution solution = solve_network(inner, one_of_many);
  std::vector<Node> nodes(graph.size());
  std::iota(nodes.begin(), nodes.end(), 0);
  const Pose pose = find_pose(graph, nodes, solution.points, context.first_noise(), context.random);
  for (const Node node : nodes)
    solution.points[node] =
        graph.is_anchor[node] != 0 ? graph.anchor_points[node] : pose.motion(solution.points[node]);
  if (graph.anchor_count() > 1 || !graph.boxes.empty() || graph.has_repeats())
    adjust(context, solution);
  return solution;
}

Solution solve_connected(Context& context, bool one_of_many) {
  const Graph& graph = context.graph;
  if (graph.has_known_heights()) return solve_in_plan(context, one_of_many);
  if (std::cmp_less_equal(graph.anchor_count(), graph.dimension) && !context.has_start() &&
      has_shape_graph(graph))
    return solve_shape_first(context, one_of_many);
  Solution solution = solve_network(context, one_of_many);
  if (!graph.boxes.empty()) adjust(context, solution);
  return solution;
}

// Solves components into one array of points. Each batch has a random stream of its own, so the
// result does not depend on the number of threads.
class ComponentSolver {
 public:
  ComponentSolver(Context& context, Noise noise, std::span<Point> points)
      : context_(context), graph_(context.graph), noise_(noise), points_(points) {}

  // Returns whether all that are selected have converged.
  bool solve(const std::function<bool(const Component&)>& selects) {
    Monitor& monitor = context_.monitor;
    std::vector<std::vector<Component>> batches;
    std::size_t filled = batch_sensors;
    bool converged = true;
    for (const Component& component : graph_.components()) {
      if (!selects(component)) continue;
      if (component.size >= large_component) {
        converged = solve_one(component, monitor, context_.random) && converged;
        continue;
      }
      if (filled >= batch_sensors) batches.emplace_back();
      filled = (filled >= batch_sensors ? 0 : filled) + component.size;
      batches.back().push_back(component);
    }
    const std::size_t wave = batches_per_thread * static_cast<std::size_t>(monitor.threads());
    std::vector<char> done(batches.size());
    for (std::size_t first = 0; first < batches.size() && monitor.running(); first += wave) {
      const std::size_t count = std::min(wave, batches.size() - first);
      kernels::for_each_task(count, monitor.threads(), [&](std::size_t task) {
        Monitor own(monitor.time_left(), no_iteration_limit, 1, {});
        Random random(context_.options.seed, 1 + first + task);
        done[first + task] = 1;
        for (const Component& component : batches[first + task]) {
          if (!solve_one(component, own, random)) done[first + task] = 0;
        }
      });
      monitor.step({.stage = "components", .objective = rms_misfit(batches[first])});
    }
    return converged && std::ranges::count(done, 0) == 0;
  }

  // Solves the small networks again that fit far worse than the noise, with all starts. Most were
  // spared those, since the noise was not yet known.
  void retry_misfits() {
    retrying_ = true;
    solve([&](const Component& component) {
      return component.size > 1 && component.size < large_component &&
             rms_misfit({&component, 1}) >
                 retry_sigmas * std::max(noise_.sigma, Noise::least_outlier) * graph_.unit;
    });
  }

 private:
  bool solve_one(const Component& component, Monitor& monitor, Random& random) const {
    const std::span<const Node> sensors = graph_.sensors_of(component);
    if (sensors.size() == 1)
      return place_tag(context_, noise_, sensors[0], points_[sensors[0]], random);
    Graph part = subgraph(graph_, sensors);
    Context inner = context_.on(part, monitor, random);
    const Solution solution =
        solve_connected(inner, !retrying_ && graph_.components().size() > many_components);
    std::vector<Point> before;
    for (const std::size_t node : part.given_numbers) before.push_back(points_[node]);
    const auto cost_at = [&](const std::vector<Point>& points) {
      return total_loss(part.measurements, points, noise_.cauchy_scale());
    };
    if (retrying_ && cost_at(before) <= cost_at(solution.points)) return true;
    for (Node node = 0; node < part.size(); ++node) {
      if (part.is_anchor[node] == 0) points_[part.given_numbers[node]] = solution.points[node];
    }
    return solution.converged;
  }

  double rms_misfit(std::span<const Component> components) const {
    double squares = 0;
    double count = 0;
    for (const Component& component : components) {
      for (const Node node : graph_.sensors_of(component)) {
        for (const Link& link : graph_.links(node))
          squares += std::pow(misfit(link, points_[node], points_[link.to]), 2);
        count += static_cast<double>(graph_.links(node).size());
      }
    }
    return graph_.unit * std::sqrt(squares / std::max(count, 1.0));
  }

  Context& context_;
  const Graph& graph_;
  Noise noise_;
  std::span<Point> points_;
  bool retrying_ = false;
};

Solution solve_with_fixed_anchors(Context& context) {
  const Graph& graph = context.graph;
  if (graph.components().empty()) return {graph.anchor_points, true};
  // The radio range ties all nodes together.
  if (graph.radio_range) return solve_connected(context, false);
  const std::size_t largest = std::ranges::max(graph.components(), {}, &Component::size).size;
  const auto sensors = static_cast<double>(graph.size() - graph.anchor_count());
  const bool whole = largest > 1 && static_cast<double>(largest) >= dominant_share * sensors;
  Solution solution =
      whole ? solve_connected(context, false)
            : Solution{context.has_start() ? context.start : graph.anchor_points, true};
  const auto is_tag = [](const Component& component) { return component.size == 1; };
  if (whole && (std::ranges::none_of(graph.components(), is_tag) || graph.has_repeats() ||
                !context.monitor.running()))
    return solution;
  const Noise noise = context.first_noise();
  const auto is_unsolved = [&](const Component& component) { return !whole || is_tag(component); };
  solution.converged =
      ComponentSolver(context, noise, solution.points).solve(is_unsolved) && solution.converged;
  const Noise lowered = context.lowered_noise(noise, solution.points);
  ComponentSolver again(context, lowered, solution.points);
  if (lowered.sigma < noise.sigma && noise.robust)
    solution.converged = again.solve(is_tag) && solution.converged;
  if (lowered.sigma < noise.sigma && !noise.robust && !whole &&
      graph.components().size() > many_components && context.runs("second try of components"))
    again.retry_misfits();
  // The components have seen links, in which repeats count as one.
  if (graph.has_repeats()) adjust(context, solution);
  return solution;
}

}  // namespace

Solution solve_automatically(Context& context) {
  Graph& graph = context.graph;
  Solution solution = solve_with_fixed_anchors(context);
  if (graph.priors.empty() && graph.observations.empty()) return solution;
  adjust(context, solution);
  if ((graph.priors.empty() && graph.calibration_unknowns == 0) || !context.monitor.running())
    return solution;

  // The first layout was built on wrong anchors or ranges, and may have folded to suit them.
  const auto cost_of = [&](const Solution& candidate) {
    return total_loss(graph.measurements, candidate.points, context.first_noise().cauchy_scale(),
                      graph.threads);
  };
  context.clique_sigma = clique_noise(graph, context.random);
  const double first_cost = cost_of(solution);
  Solution second = solve_with_fixed_anchors(context);
  if (!context.monitor.running()) return solution;
  if (cost_of(second) < first_cost) solution = std::move(second);
  adjust(context, solution);
  return solution;
}

}  // namespace feasor::detail::localize
