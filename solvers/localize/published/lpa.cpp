#include "solvers/localize/published/lpa.hpp"

#include <algorithm>

#include "kernels/vector.hpp"
#include "solvers/localize/model/fit.hpp"
#include "solvers/localize/model/neighbourhood.hpp"

namespace feasor::detail::localize {
namespace {

// The linearization of a pair beyond this multiple of the radio range can hardly become active.
constexpr double watched_reach = 1.5;
// The paper's limit, unless the caller has set one.
constexpr std::int64_t papers_iterations = 100;
// The run ends on the violation. This only catches a step that has vanished.
constexpr double vanished_step = 1e-14;

// The side of a square or cube about as wide as the network.
double estimate_side(const Graph& graph) {
  Neighbourhood neighbourhood(graph);
  Node far = 0;
  double diameter = 0;
  for (int sweep = 0; sweep < 2; ++sweep) {
    const Node from = far;
    neighbourhood.search({&from, 1}, [&](Node node, double path) {
      std::tie(far, diameter) = std::pair(node, path);
      return true;
    });
  }
  double side = std::max(diameter / std::sqrt(graph.dimension), 1.0);
  for (const Point& anchor : graph.anchor_points) side = std::max(side, kernels::max_abs(anchor));
  return side;
}

// g(x) ≤ 0, with two inequalities for each range and one for each near pair without one.
// Lengths are in units of `side`.
class Inequalities {
 public:
  Inequalities(const Graph& graph, double side, int threads)
      : graph_(graph),
        side_(side),
        threads_(threads),
        width_(graph.dimension),
        points_(graph.anchor_points),
        slots_(graph.size()) {
    for (Node node = 0; node < graph.size(); ++node) {
      slots_[node] = sensors_.size();
      if (graph.is_anchor[node] == 0) sensors_.push_back(node);
    }
  }

  std::span<const Node> sensors() const { return sensors_; }
  const std::vector<Point>& points_at(std::span<const double> x) {
    for (std::size_t k = 0; k < x.size(); ++k)
      points_[sensors_[k / width_]][k % width_] = side_ * x[k];
    return points_;
  }

  void evaluate(std::span<const double> x, std::vector<double>& values) {
    points_at(x);
    values.clear();
    jacobian_ = Csr(x.size());
    worst_ = 0;
    for (const Term& term : graph_.as_observed()) {
      if (term.width < infinity) add({term.i, term.j, term.length + term.width}, 1, values);
      add(term, -1, values);
    }
    if (graph_.radio_range && std::isfinite(kernels::norm(x))) {
      for (const Term& term : radio_terms(graph_, points_, watched_reach, threads_))
        add(term, -1, values);
    }
  }

  MatrixView jacobian() const { return jacobian_.view(); }
  /// The largest violation at the last point, as a distance in the graph's units.
  double worst() const { return worst_; }

 private:
  void add(const Term& term, double sign, std::vector<double>& values) {
    const Point offset = 1 / side_ * (points_[term.i] - points_[term.j]);
    values.push_back(sign * (dot(offset, offset) - std::pow(term.length / side_, 2)));
    worst_ = std::max(worst_, sign * (side_ * length(offset) - term.length));
    for (const auto& [node, factor] : {std::pair(term.i, 2 * sign), std::pair(term.j, -2 * sign)}) {
      for (std::size_t a = 0; a < width_ && graph_.is_anchor[node] == 0; ++a) {
        jacobian_.add(slots_[node] * width_ + a, factor * offset[a]);
      }
    }
    jacobian_.end_row();
  }

  const Graph& graph_;
  double side_;
  int threads_;
  std::size_t width_;
  std::vector<Point> points_;
  std::vector<std::size_t> slots_;
  std::vector<Node> sensors_;
  Csr jacobian_;
  double worst_ = 0;
};

}  // namespace

Solution solve_by_lpa(Context& context) {
  const Graph& graph = context.graph;
  const LocalizeOptions& options = context.options;
  const double side = estimate_side(graph);
  Inequalities system(graph, side, context.monitor.threads());
  std::vector<double> start, previous_step;
  for (const Node node : system.sensors()) {
    for (int a = 0; a < graph.dimension; ++a) {
      start.push_back(!context.has_start() || context.unguessed[node] != 0
                          ? context.random.uniform(-0.5, 0.5)
                          : context.start[node][a] / side);
      previous_step.push_back(context.random.uniform());
    }
  }
  const auto watch = [&](const Progress& progress) {
    const bool running = context.monitor.step({.stage = "lpa",
                                               .objective = progress.objective,
                                               .violation = system.worst() * graph.unit,
                                               .merit = progress.merit * side * graph.unit});
    return running && system.worst() > options.tolerance ? Action::proceed : Action::stop;
  };
  const SetPtr nonpositive = sets::box({}, 0);
  const bool second = options.method == LocalizeMethod::lpa_ii;
  CompositeMethod method = second ? CompositeMethod::inexact : CompositeMethod::inexact_gradient;
  if (options.method == LocalizeMethod::lpa_sn) method = CompositeMethod::one_newton_step;
  const CompositeResult result = feasor::composite(
      {.variables = start.size(),
       .function = [&](std::span<const double> x,
                       std::vector<double>& values) { system.evaluate(x, values); },
       .jacobian = [&](std::span<const double> /*x*/) { return system.jacobian(); },
       .outer =
           second ? convex::distance(nonpositive) : convex::half_squared_distance(nonpositive)},
      {.method = method,
       .tolerance = vanished_step,
       .time_limit = context.monitor.time_left(),
       .max_iterations = options.max_iterations == no_iteration_limit ? papers_iterations
                                                                      : options.max_iterations,
       .threads = context.monitor.threads(),
       .start = start,
       .callback = watch,
       .step = options.step,
       .previous_step = previous_step,
       .confirm = false,
       .should_stop = kernels::enclosing_stop()});
  std::vector<double> values;
  system.evaluate(result.x, values);
  return {system.points_at(result.x), system.worst() <= options.tolerance};
}

}  // namespace feasor::detail::localize
