#include "solvers/localize/model/adjustment.hpp"

#include <algorithm>

namespace feasor::detail::localize {
namespace {

constexpr int adjustment_steps = 200;
// Priors and a calibration settle along weak directions, where small gains are long moves.
constexpr double adjustment_tolerance = 1e-7;
constexpr double rounding_cost = 1e-29;
constexpr double adjustment_radio_reach = 1.1;
// Beside exact ranges a prior would weigh nothing. With this share of its sigma as their noise, it
// still places the network, and bends the ranges by the square of that share.
constexpr double least_noise_per_prior = 1e-4;
// A penalty reaches an interval's end from outside, so the ends are moved inward by this share of
// the width, or of the median range if that is less. While an interval is missed, all weigh this
// many times more, and the margin shrinks as much.
constexpr double first_margin = 1e-3;
constexpr double penalty_growth = 10;
constexpr int penalty_rounds = 6;
// A fit that ends with a lower scale has collapsed.
constexpr double least_scale = 1e-3;

class Adjustment {
 public:
  Adjustment(Context& context, std::span<const Point> points)
      : context_(context), graph_(context.graph), noise_(context.first_noise()) {
    if (!context.clique_sigma && !stated_noise(graph_))
      noise_.sigma = std::max(residual_noise(graph_, points), Noise::rounding);
    assemble(points);
  }

  Solution run() {
    if (noise_.robust) noise_ = context_.lowered_noise(noise_, assembly_.points);
    bool converged = fit();
    if (!graph_.priors.empty() && !stated_noise(graph_) && !context_.exact()) {
      // Fixed anchors inflated the noise, and with it the weight of the priors.
      noise_.sigma = std::max(residual_noise(graph_, assembly_.points), Noise::rounding);
      assemble(std::vector(assembly_.points));
      converged = fit();
    }
    if (hold_at_walls()) converged = fit();
    if (!noise_.robust) converged = enforce_intervals().value_or(converged);
    for (const AxisTerm& term : assembly_.axis_terms) {
      double& value = assembly_.points[term.node][term.axis];
      if (term.low < term.high) value = std::clamp(value, term.low, term.high);
    }
    for (const Prior& prior : graph_.priors) {
      if (graph_.is_anchor[prior.node] != 0)
        graph_.anchor_points[prior.node] = assembly_.points[prior.node];
    }
    return {std::move(assembly_.points), converged};
  }

 private:
  void assemble(std::span<const Point> points) {
    assembly_ = assemble_unknowns(
        graph_, points, std::max(noise_.sigma, least_noise_per_prior * sharpest_prior(graph_)));
    const std::span<const Term> observed = graph_.as_observed();
    assembly_.terms.assign(observed.begin(), observed.end());
    const double stretch = shrinkage_correction(graph_, noise_, points);
    for (Term& term : assembly_.terms) term.length *= stretch;
    if (graph_.calibration_unknowns > 0) assembly_.calibrated_terms = observed.size();
    if (!graph_.radio_range) return;
    std::ranges::copy(
        radio_terms(graph_, points, adjustment_radio_reach, context_.monitor.threads()),
        std::back_inserter(assembly_.terms));
  }

  bool fit() {
    if (!context_.monitor.running()) return false;
    const bool calibrates = graph_.calibration_unknowns > 0;
    const Status status =
        assembly_.fit({.cauchy_scale = noise_.cauchy_scale(),
                       .max_steps = adjustment_steps,
                       .decrease_tolerance = adjustment_tolerance,
                       .target = rounding_cost * static_cast<double>(assembly_.terms.size()),
                       .threads = context_.monitor.threads(),
                       .callback = context_.fit_reporter(assembly_.terms.size()),
                       .fit_bias = calibrates && context_.options.estimate_bias,
                       .fit_scale = calibrates && context_.options.estimate_scale});
    if (assembly_.calibration.scale < least_scale) return false;
    if (calibrates) graph_.calibrate(assembly_.calibration);
    return status == Status::solved;
  }

  // The penalty leaves a coordinate outside its bounds exactly if the bound is active.
  bool hold_at_walls() {
    bool any = false;
    for (AxisTerm& term : assembly_.axis_terms) {
      const double value = assembly_.points[term.node][term.axis];
      if (term.low == term.high || (term.low <= value && value <= term.high)) continue;
      term.low = term.high = std::clamp(value, term.low, term.high);
      term.weight = infinity;
      any = true;
    }
    return any;
  }

  // Returns whether the last fit converged, if there was any.
  std::optional<bool> enforce_intervals() {
    const std::vector<std::size_t> hard = hard_intervals(graph_);
    std::vector<Term> stated;
    for (const std::size_t k : hard) stated.push_back(graph_.observations[k]);
    std::optional<bool> converged;
    for (int round = 0; round < penalty_rounds; ++round) {
      if (meets_all(stated, assembly_.points, context_.options.tolerance, assembly_.calibration))
        return converged;
      const double factor = std::pow(penalty_growth, round);
      for (std::size_t k = 0; k < hard.size(); ++k) {
        Term& term = assembly_.terms[hard[k]] = stated[k];
        const double margin = first_margin / factor * std::min(term.width, 1.0);
        term = {term.i, term.j, term.length + margin, factor * term.weight,
                term.width - 2 * margin};
      }
      converged = fit();
    }
    return converged;
  }

  Context& context_;
  Graph& graph_;
  Noise noise_;
  Assembly assembly_;
};

}  // namespace

Assembly assemble_unknowns(const Graph& graph, std::span<const Point> points, double sigma) {
  Assembly assembly{.dimension = graph.dimension,
                    .points = {points.begin(), points.end()},
                    .calibration = graph.calibration};
  std::vector<unsigned char> axes_with_priors(graph.size());
  for (const Prior& prior : graph.priors) {
    axes_with_priors[prior.node] |= 1U << prior.axis;
    assembly.axis_terms.push_back(
        {prior.node, prior.axis, prior.value, prior.value, sigma / prior.sigma});
  }
  for (Node node = 0; node < graph.size(); ++node) {
    if (graph.is_anchor[node] != 0 && axes_with_priors[node] == 0) continue;
    assembly.free.push_back(node);
    Box box = graph.box(node) != nullptr ? *graph.box(node) : Box();
    if (graph.is_anchor[node] != 0) box.low = box.high = graph.anchor_points[node];
    for (int a = 0; a < graph.dimension; ++a) {
      if ((axes_with_priors[node] >> a & 1U) != 0)
        std::tie(box.low[a], box.high[a]) = std::pair(-infinity, infinity);
    }
    assembly.confine(node, box);
  }
  return assembly;
}

std::vector<std::size_t> hard_intervals(const Graph& graph) {
  std::vector<std::size_t> places;
  for (std::size_t k = 0; k < graph.observations.size() && !graph.has_sigmas; ++k) {
    if (graph.sources[k] >= graph.first_interval) places.push_back(k);
  }
  return places;
}

double sharpest_prior(const Graph& graph) {
  return graph.priors.empty() ? 0 : std::ranges::min(graph.priors, {}, &Prior::sigma).sigma;
}

void adjust(Context& context, Solution& solution) {
  solution = Adjustment(context, solution.points).run();
}

}  // namespace feasor::detail::localize
