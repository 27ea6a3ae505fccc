#include <algorithm>

#include "lib/newton/newton_system.hpp"
#include "lib/optimize/quantile.hpp"
#include "solvers/localize/patches.hpp"
#include "solvers/localize/solution.hpp"

namespace feasor::detail::localize {
namespace {

// The share of the measurements' variance that a fit leaves in the residuals.
double redundancy(const Graph& graph) {
  const auto sensors = static_cast<double>(std::ranges::count(graph.is_anchor, 0));
  return std::max(
      1 - graph.dimension * sensors / static_cast<double>(graph.measurements.size() + 1), 0.05);
}

// Few spare ranges may fit well by chance. This factor takes the noise that they show to its upper
// 2% bound, by Wilson and Hilferty's approximation of the χ² distribution.
double allowance_for_chance(const Graph& graph) {
  const double spare = redundancy(graph) * static_cast<double>(graph.measurements.size());
  const double variance = 2 / (9 * std::max(spare, 2.0));
  return std::pow(1 - variance - 2 * std::sqrt(variance), -1.5);
}

// A fold or an unfinished fit inflates the residuals, and must not pass for noise. The cliques'
// misfit, or else a stated sigma, caps it.
double credible_noise(const Context& context, const Solution& solution,
                      std::optional<double> stated) {
  if (context.exact()) return Noise::rounding;
  const Graph& graph = context.graph;
  const double cap = context.clique_sigma.value_or(
      stated.value_or(solution.converged ? infinity : Noise::rounding / 3));
  const double shown = residual_noise(graph, solution.points);
  const double allowed = shown * allowance_for_chance(graph);
  if (stated) return std::max(std::min(shown, 3 * cap), *stated);
  return std::max(std::min(allowed, 3 * cap), Noise::rounding);
}

// Whether the anchors of each connected part span the space.
std::vector<char> pinned_parts(const Graph& graph) {
  std::vector<std::vector<Point>> anchors(graph.parts.empty() ? 0 : graph.parts.back() + 1);
  for (Node node = 0; node < graph.size(); ++node) {
    if (graph.is_anchor[node] != 0) anchors[graph.parts[node]].push_back(graph.anchor_points[node]);
  }
  std::vector<char> pinned;
  for (const std::vector<Point>& points : anchors) {
    const Spread spread = spread_of(points, graph.dimension);
    pinned.push_back(spread.squares[0] > 1e-12 * spread.squares[graph.dimension - 1] ? 1 : 0);
  }
  return pinned;
}

void find_placements(Context& context, std::span<const Point> points, Noise noise,
                     LocalizeResult& result) {
  const Graph& graph = context.graph;
  const std::vector<char> pinned = pinned_parts(graph);
  for (Node node = 0; node < graph.size(); ++node) {
    const std::span<const Link> links = graph.links(node);
    const auto misfits = std::ranges::count_if(links, [&](const Link& link) {
      const double miss =
          link.weight * std::abs(distance(points[node], points[link.to]) - link.length);
      return miss > std::max(5 * noise.sigma, 1e-6);
    });
    Placement placement = Placement::ambiguous;
    if (misfits > (noise.robust ? std::ssize(links) / 3 : 0)) placement = Placement::misfit;
    if (std::ssize(links) <= graph.dimension) placement = Placement::too_few_ranges;
    if (pinned[graph.parts[node]] == 0) placement = Placement::too_few_anchors;
    result.placements[graph.given_numbers[node]] = placement;
  }
  const std::vector<Patch> patches =
      grow_patches(graph, noise, context.random, context.monitor, points);
  for (const Node node : patches[0].nodes) {
    const bool may_mirror = pinned[graph.parts[node]] == 0 && !noise.exact();
    if (may_mirror && graph.is_anchor[node] == 0) continue;
    result.placements[graph.given_numbers[node]] =
        graph.is_anchor[node] != 0 ? Placement::anchor : Placement::determined;
  }
}

// Returns the measurements that were not rejected.
std::vector<Term> find_residuals(const Graph& graph, std::span<const Point> points, Noise noise,
                                 LocalizeResult& result) {
  std::vector<Term> accepted;
  std::vector<double> squares(graph.size()), counts(graph.size());
  for (std::size_t k = 0; k < graph.measurements.size(); ++k) {
    const Term& term = graph.measurements[k];
    const double weighted = misfit(term, points);
    if (noise.robust && std::abs(weighted) > std::max(5 * noise.sigma, 1e-6)) {
      result.rejected.push_back(graph.measurement_sources[k]);
      continue;
    }
    accepted.push_back(term);
    const double square = std::pow(weighted / term.weight, 2);
    result.residual += square;
    for (const Node node : {term.i, term.j}) {
      squares[node] += square;
      ++counts[node];
    }
  }
  std::ranges::sort(result.rejected);
  result.residual =
      graph.unit *
      std::sqrt(result.residual / static_cast<double>(std::max<std::size_t>(accepted.size(), 1)));
  for (Node node = 0; node < graph.size(); ++node) {
    result.residuals[graph.given_numbers[node]] =
        graph.unit * std::sqrt(squares[node] / counts[node]);
  }
  return accepted;
}

// The square root of the trace of each node's block of σ²(JᵀJ)⁻¹. A direction that no range holds
// meets only the small ridge, and counts as infinite.
void find_standard_errors(const Context& context, Assembly assembly, double sigma,
                          LocalizeResult& result) {
  constexpr double ridge = 1e-11;
  const Graph& graph = context.graph;
  result.standard_errors.assign(result.placements.size(), std::nan(""));
  for (Node node = 0; node < graph.size(); ++node) {
    result.standard_errors[graph.given_numbers[node]] = 0;
    if (graph.is_anchor[node] == 0) assembly.free.push_back(node);
  }
  NewtonSystem system(assembly.jacobian(infinity), context.monitor.threads());
  system.set_weights(std::vector(system.size(), ridge), std::vector(system.j().rows(), 1.0));
  const std::vector<double> variances =
      system.factor() ? system.inverse_diagonal() : std::vector(system.size(), infinity);
  for (std::size_t k = 0; k < assembly.free.size(); ++k) {
    double trace = 0;
    for (int a = 0; a < graph.dimension; ++a) trace += variances[k * graph.dimension + a];
    result.standard_errors[graph.given_numbers[assembly.free[k]]] =
        trace * ridge > 1e-6 ? infinity : sigma * graph.unit * std::sqrt(trace);
  }
}

}  // namespace

double residual_noise(const Graph& graph, std::span<const Point> points) {
  std::vector<double> sizes;
  for (std::size_t k = 0; k < graph.measurements.size();
       k += 1 + graph.measurements.size() / 50'000) {
    sizes.push_back(std::abs(misfit(graph.measurements[k], points)));
  }
  // Two thirds of a normal sample lie within 0.967 standard deviations.
  return quantile(std::move(sizes), 2.0 / 3) / 0.967 / std::sqrt(redundancy(graph));
}

LocalizeResult assess(Context& context, const LocalizeProblem& problem, const Solution& solution) {
  const Graph& graph = context.graph;
  const auto width = static_cast<std::size_t>(graph.dimension);
  LocalizeResult result{.positions = std::vector(problem.nodes * width, std::nan("")),
                        .placements = std::vector(problem.nodes, Placement::cut_off),
                        .residuals = std::vector(problem.nodes, std::nan("")),
                        .skipped = graph.skipped};
  for (Node node = 0; node < graph.size(); ++node) {
    const Point position = graph.origin + graph.unit * solution.points[node];
    std::copy_n(position.begin(), width, &result.positions[graph.given_numbers[node] * width]);
  }
  for (const Anchor& anchor : problem.anchors) {
    std::copy_n(anchor.position.begin(), width, &result.positions[anchor.node * width]);
  }
  std::optional<double> stated;
  if (!graph.measurements.empty() && problem.ranges[graph.measurement_sources[0]].sigma > 0)
    stated = graph.weight_unit / graph.unit;
  const Noise noise{credible_noise(context, solution, stated), context.options.robust};
  find_placements(context, solution.points, noise, result);
  Assembly accepted{
      graph.dimension, solution.points, {}, find_residuals(graph, solution.points, noise, result)};
  const double mean_square =
      2 * accepted.cost(infinity) / static_cast<double>(accepted.terms.size() + 1);
  const double sigma = noise.exact() ? 0 : std::sqrt(mean_square / redundancy(graph));
  result.noise = sigma * graph.unit / graph.weight_unit;
  if (context.options.standard_errors) {
    find_standard_errors(context, std::move(accepted), stated.value_or(sigma), result);
  }
  return result;
}

}  // namespace feasor::detail::localize
