#include "solvers/localize/assessment/uncertainty.hpp"

#include <numbers>

#include "lib/newton/newton_system.hpp"
#include "solvers/localize/model/adjustment.hpp"

namespace feasor::detail::localize {
namespace {

// A direction that no range holds meets only the ridge. A variance above the second number, in
// units of a range's, shows such a direction.
constexpr double covariance_ridge = 1e-11;
constexpr double unheld_variance = 1e5;
// A datum holds its coordinates with this many times the weight of a range.
constexpr double datum_weight = 1e4;
// Exact ranges get this share of the sharpest prior as their noise, which keeps the priors clear of
// the ridge and adds a thousandth to a variance.
constexpr double covariance_noise_per_prior = 0.03;

double with_priors(const Graph& graph, double sigma) {
  return std::max(sigma, covariance_noise_per_prior * sharpest_prior(graph));
}

// At a bound the ranges may say nothing to first order, as in the plane of the anchors. The bounds
// still do, with the standard deviation of a uniform distribution.
Assembly linearized_fit(const Context& context, std::span<const Point> points,
                        const GoodnessOfFit& fit, double sigma) {
  const Graph& graph = context.graph;
  Assembly assembly = assemble_unknowns(graph, points, std::max(sigma, Noise::rounding));
  for (AxisTerm& term : assembly.axis_terms) {
    if (term.low < term.high) term.weight = sigma * std::sqrt(12) / (term.high - term.low);
  }
  for (std::size_t k = 0; k < graph.measurements.size(); ++k) {
    if (fit.rejected[k] == 0) assembly.terms.push_back(graph.measurements[k]);
  }
  if (graph.calibration_unknowns > 0) assembly.calibrated_terms = assembly.terms.size();
  return assembly;
}

Csr jacobian_of(const Context& context, Assembly& assembly) {
  return assembly.jacobian({.threads = context.monitor.threads(),
                            .fit_bias = context.options.estimate_bias,
                            .fit_scale = context.options.estimate_scale});
}

bool factor_normal_matrix(NewtonSystem& system) {
  system.set_weights(std::vector(system.size(), covariance_ridge),
                     std::vector(system.j().rows(), 1.0));
  return system.factor();
}

// The kth node of a frame cannot leave the span of the first k axes.
void add_datum_rows(const Frame& datum, const Assembly& assembly, Csr& jacobian) {
  for (std::size_t k = 0; k < datum.nodes.size(); ++k) {
    const auto slot = std::ranges::lower_bound(assembly.free, datum.nodes[k]);
    if (slot == assembly.free.end() || *slot != datum.nodes[k]) continue;
    const std::size_t first = (slot - assembly.free.begin()) * assembly.dimension;
    for (std::size_t axis = k; std::cmp_less(axis, datum.dimension); ++axis) {
      for (int a = 0; a < assembly.dimension; ++a)
        jacobian.add(first + a, datum_weight * datum.axes[axis][a]);
      jacobian.end_row();
    }
  }
}

}  // namespace

Uncertainty describe_block(const std::array<std::array<double, 3>, 3>& block, double sigma) {
  const auto scaled = [&](double variance) {
    return std::abs(variance) > unheld_variance ? std::copysign(infinity, variance)
                                                : sigma * sigma * variance;
  };
  Uncertainty result;
  for (std::size_t a = 0; a < 3; ++a) {
    for (std::size_t b = 0; b < 3; ++b) result.covariance[a][b] = scaled(block[a][b]);
    result.sigma[a] = std::sqrt(result.covariance[a][a]);
  }
  const double mean = (block[0][0] + block[1][1]) / 2;
  const double half_difference = (block[0][0] - block[1][1]) / 2;
  const double radius = std::hypot(half_difference, block[0][1]);
  result.major = std::sqrt(scaled(mean + radius));
  result.minor = std::sqrt(scaled(std::max(mean - radius, 0.0)));
  result.angle =
      std::fmod(std::atan2(block[0][1], half_difference) * 90 / std::numbers::pi + 180, 180);
  return result;
}

std::vector<Uncertainty> find_uncertainties(const Context& context, std::span<const Point> points,
                                            const GoodnessOfFit& fit, const Frame& datum,
                                            double sigma) {
  const Graph& graph = context.graph;
  const auto width = static_cast<std::size_t>(graph.dimension);
  const double working_sigma = with_priors(graph, std::isnan(sigma) ? 0 : sigma);
  Assembly assembly = linearized_fit(context, points, fit, working_sigma);
  std::vector<Uncertainty> uncertainties(graph.size());
  if (assembly.free.empty()) return uncertainties;
  Csr jacobian = jacobian_of(context, assembly);
  add_datum_rows(datum, assembly, jacobian);
  NewtonSystem system(std::move(jacobian), context.monitor.threads());
  system.analyse(Cholesky::Split::never);
  const std::vector<double> blocks = factor_normal_matrix(system)
                                         ? system.inverse_diagonal(width)
                                         : std::vector(system.size() * width, 1 / covariance_ridge);
  std::vector<std::array<bool, 3>> held(graph.size());
  for (const AxisTerm& term : assembly.axis_terms)
    held[term.node][term.axis] = term.weight == infinity;
  for (std::size_t k = 0; k < assembly.free.size(); ++k) {
    const Node node = assembly.free[k];
    std::array<std::array<double, 3>, 3> block{};
    for (std::size_t a = 0; a < 3; ++a) {
      for (std::size_t b = 0; b < 3; ++b)
        block[a][b] =
            std::max(a, b) < width && !held[node][a] ? blocks[(k * width + a) * width + b] : 0;
    }
    uncertainties[node] =
        describe_block(block, (std::isnan(sigma) ? sigma : working_sigma) * graph.unit);
  }
  return uncertainties;
}

double calibration_leverage(const Context& context, std::span<const Point> points,
                            const GoodnessOfFit& fit) {
  Assembly assembly =
      linearized_fit(context, points, fit, with_priors(context.graph, fit.noise.sigma));
  NewtonSystem system(jacobian_of(context, assembly), context.monitor.threads());
  if (!factor_normal_matrix(system)) return infinity;
  // The median range is 1, so its derivative by the bias and by the scale is 1 each.
  std::vector<double> column(system.size());
  const std::span<double> last = std::span(column).last(context.graph.calibration_unknowns);
  std::ranges::fill(last, 1);
  system.apply_factor(column);
  double leverage = 0;
  for (const double entry : last) leverage += entry;
  return leverage < unheld_variance ? leverage : infinity;
}

}  // namespace feasor::detail::localize
