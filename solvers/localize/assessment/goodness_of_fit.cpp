#include "solvers/localize/assessment/goodness_of_fit.hpp"

#include <algorithm>
#include <numbers>
#include <set>
#include <unsupported/Eigen/SpecialFunctions>

#include "solvers/localize/assessment/common_bias.hpp"
#include "solvers/localize/model/fit.hpp"

namespace feasor::detail::localize {
namespace {

// The residuals may show up to this many times the noise of the cliques or of the sigmas. More than
// that is a fold.
constexpr double most_noise_excess = 3;
// A noise that is only estimated may be uneven, so nodes are tested against this multiple of it.
constexpr double unevenness = 1.5;
// A component whose χ² is significant, and this many times its degrees of freedom, fits nowhere. A
// smaller excess is sigmas that are a little too low, which a large network always detects.
constexpr double gross_variance_factor = 2;
// From here on Wilson and Hilferty's approximation is good to three digits.
constexpr double many_degrees = 1000;

// The stated noise, unless the user trusts the sigmas only in proportion.
std::optional<double> trusted_noise(const Context& context) {
  return context.options.rescale_sigma && !context.graph.has_intervals
             ? std::nullopt
             : stated_noise(context.graph);
}

// The noise that the residuals show, with an allowance for chance. Stated sigmas hold it between
// one and `most_noise_excess` times their own, and otherwise it is at most that many times the
// cliques'.
double credible_noise(const Context& context, const Solution& solution) {
  const std::optional<double> stated = trusted_noise(context);
  if (!stated && context.exact()) return Noise::rounding;
  const double shown = residual_noise(context.graph, solution.points);
  const double allowance = allowance_for_chance(
      redundancy(context.graph) * static_cast<double>(context.graph.measurements.size()));
  if (stated) return std::clamp(shown / allowance, *stated, most_noise_excess * *stated);
  const double cap = context.clique_sigma.value_or(solution.converged ? infinity : 0);
  return std::max(std::min(shown * allowance, most_noise_excess * cap), Noise::rounding);
}

bool contradicts(double chi_square, double degrees_of_freedom) {
  return chi_square > degrees_of_freedom &&
         chi_square_tail(chi_square, degrees_of_freedom) < least_fit_probability;
}

// Adds up `visit(k)` over the observations, and never has two with a common node in progress at
// once. The measurements are sorted by their first ends, so a run of them has a run of nodes to
// itself. The few that reach beyond it wait until all runs are done.
template <class Visit>
Tally sum_over_observations(const Graph& graph, Visit visit) {
  const std::span<const Term> observed = graph.as_observed();
  const std::size_t sorted = graph.measurements.size();
  const std::size_t runs = kernels::shards_for(term_cost * sorted, graph.threads);
  std::vector<std::vector<std::size_t>> waiting(runs);
  std::vector<Tally> sums(runs);
  kernels::for_each_shard(runs, [&](std::size_t shard) {
    const kernels::Range run = kernels::even_part(sorted, shard, runs);
    const std::size_t end_of_own = run.end < sorted ? observed[run.end].i : graph.size();
    Tally sum;
    for (std::size_t k = run.begin; k < run.end; ++k) {
      if (observed[k].j < end_of_own) {
        sum += visit(k);
      } else {
        waiting[shard].push_back(k);
      }
    }
    sums[shard] = sum;
  });
  Tally total;
  for (std::size_t shard = 0; shard < runs; ++shard) {
    total += sums[shard];
    for (const std::size_t k : waiting[shard]) total += visit(k);
  }
  for (std::size_t k = sorted; k < observed.size(); ++k) total += visit(k);
  return total;
}

// Leaves out the nodes that are known to misfit, so that one bad range does not condemn the rest.
void test_components(const Graph& graph, std::span<const Point> points, double sigma,
                     GoodnessOfFit& fit) {
  std::vector<std::size_t> number_of(graph.size());
  for (std::size_t k = 0; k < graph.components().size(); ++k) {
    for (const Node node : graph.sensors_of(graph.components()[k])) number_of[node] = k + 1;
  }
  std::vector<Tally> tallies(graph.components().size() + 1);
  const std::span<const Term> observed = graph.as_observed();
  for (std::size_t k = 0; k < graph.measurements.size(); ++k) {
    const Term& term = observed[k];
    if (fit.rejected[k] + fit.is_misfit[term.i] + fit.is_misfit[term.j] > 0) continue;
    Tally& tally = tallies[std::max(number_of[term.i], number_of[term.j])];
    ++tally.count;
    tally.weighted_squares += std::pow(misfit(term, points, graph.calibration) / sigma, 2);
  }
  for (std::size_t k = 0; k < graph.components().size(); ++k) {
    const Component& component = graph.components()[k];
    double freedom = tallies[k + 1].count - static_cast<double>(component.unknowns);
    for (const Node node : graph.sensors_of(component))
      freedom += fit.is_misfit[node] * graph.free_axes(node);
    const double chi_square = tallies[k + 1].weighted_squares;
    if (chi_square >= gross_variance_factor * freedom && contradicts(chi_square, freedom))
      fit.condemn(graph, component);
  }
}

// A robust fit can mirror or turn a whole network, at the price of all ranges to some anchors. It
// is believed only if two thirds of the anchors agree.
void test_anchor_majority(const Graph& graph, std::span<const double> outliers,
                          std::span<const double> counts, GoodnessOfFit& fit) {
  for (const Component& component : graph.components()) {
    if (component.size == 1) continue;
    std::set<Node> lost;
    for (const Node node : graph.sensors_of(component)) {
      for (const Link& link : graph.links(node)) {
        // An anchor is lost if over two thirds of its ranges are rejected.
        if (graph.is_anchor[link.to] != 0 && 3 * outliers[link.to] > 2 * counts[link.to])
          lost.insert(link.to);
      }
    }
    if (exceeds_outlier_share(lost.size(), component.anchors)) fit.condemn(graph, component);
  }
}

}  // namespace

double allowance_for_chance(double spare) {
  const double variance = 2 / (9 * std::max(spare, 2.0));
  return std::pow(1 - variance - 2 * std::sqrt(variance), -1.5);
}

double chi_square_tail(double value, double degrees_of_freedom) {
  if (degrees_of_freedom <= 0 || value <= 0) return 1;
  if (degrees_of_freedom < many_degrees)
    return Eigen::numext::igammac(degrees_of_freedom / 2, value / 2);
  const double variance = 2 / (9 * degrees_of_freedom);
  const double z = (std::cbrt(value / degrees_of_freedom) - 1 + variance) / std::sqrt(variance);
  return std::erfc(z / std::numbers::sqrt2) / 2;
}

GoodnessOfFit::GoodnessOfFit(const Context& context, const Solution& solution, bool cut_short)
    : noise{credible_noise(context, solution), context.options.robust} {
  const Graph& graph = context.graph;
  const std::span<const Term> observed = graph.as_observed();
  rejected.resize(observed.size());
  of_nodes.resize(graph.size());
  std::vector<double> outliers(graph.size()), counts(graph.size());
  whole = sum_over_observations(graph, [&](std::size_t k) {
    const Term& term = observed[k];
    const double weighted = misfit(term, solution.points, graph.calibration);
    const bool outlier = std::abs(weighted) > noise.outlier_misfit();
    for (const Node node : {term.i, term.j}) {
      outliers[node] += outlier ? 1 : 0;
      ++counts[node];
    }
    // An unfinished fit cannot tell an outlier from its own error.
    rejected[k] = outlier && noise.robust && !cut_short ? 1 : 0;
    // An interval without an upper end counts only where it is missed.
    if (rejected[k] != 0 || (term.width == infinity && weighted == 0)) return Tally();
    const Tally own{1, weighted * weighted, std::pow(weighted / term.weight, 2)};
    of_nodes[term.i] += own;
    of_nodes[term.j] += own;
    return own;
  });
  for (const Prior& prior : graph.priors)
    prior_squares +=
        std::pow((solution.points[prior.node][prior.axis] - prior.value) / prior.sigma, 2);
  degrees_of_freedom = std::max(whole.count - static_cast<double>(graph.unknowns()), 0.0);

  const bool stated = graph.has_sigmas && trusted_noise(context);
  const double sigma = stated ? *stated_noise(graph) : unevenness * noise.sigma;
  sigma_of_tags = stated ? sigma : noise.sigma;
  is_misfit.resize(graph.size());
  std::vector<char> is_tag(graph.size());
  for (const Component& component : graph.components())
    is_tag[graph.sensors_of(component)[0]] = component.size == 1 ? 1 : 0;
  for (Node node = 0; node < graph.size(); ++node) {
    if (graph.is_anchor[node] != 0) continue;
    const bool gross =
        noise.robust ? exceeds_outlier_share(outliers[node], counts[node]) : outliers[node] > 0;
    const double chi_square = of_nodes[node].weighted_squares / (sigma * sigma);
    // Without sigmas, the ranges of a network may be of kinds that differ in accuracy.
    const bool testable = !noise.exact() && (graph.has_sigmas || is_tag[node] != 0);
    is_misfit[node] =
        gross || (testable && contradicts(chi_square, std::max(node_freedom(graph, node), 1.0)))
            ? 1
            : 0;
  }
  excluded = stated_noise(graph) && !noise.exact() ? is_misfit : std::vector<char>(graph.size());
  if (stated) test_components(graph, solution.points, sigma, *this);
  if (!stated && !noise.exact() && graph.calibration_unknowns > 0 &&
      !common_bias_fits(graph, solution.points, noise)) {
    for (const Component& component : graph.components()) condemn(graph, component);
  }
  if (noise.robust) test_anchor_majority(graph, outliers, counts, *this);
}

void GoodnessOfFit::condemn(const Graph& graph, const Component& component) {
  for (const Node node : graph.sensors_of(component)) is_misfit[node] = excluded[node] = 1;
}

double GoodnessOfFit::estimated_sigma() const {
  return degrees_of_freedom > 0 ? std::sqrt(whole.weighted_squares / degrees_of_freedom)
                                : std::nan("");
}

double GoodnessOfFit::node_freedom(const Graph& graph, Node node) const {
  const std::size_t own =
      graph.is_anchor[node] != 0
          ? 0
          : std::min<std::size_t>(graph.free_axes(node), graph.links(node).size());
  return of_nodes[node].count - static_cast<double>(own);
}

}  // namespace feasor::detail::localize
