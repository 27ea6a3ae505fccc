#include "solvers/localize/model/noise.hpp"

#include <algorithm>

#include "lib/control/quantile.hpp"
#include "solvers/localize/model/fit.hpp"

namespace feasor::detail::localize {

std::optional<double> stated_noise(const Graph& graph) {
  if (!graph.has_sigmas && !graph.has_intervals) return std::nullopt;
  return graph.weight_unit / graph.unit;
}

double redundancy(const Graph& graph) {
  constexpr double least_redundancy = 0.05;
  const auto count = static_cast<double>(std::max<std::size_t>(graph.measurements.size(), 1));
  return std::max(1 - static_cast<double>(graph.unknowns()) / count, least_redundancy);
}

double residual_noise(const Graph& graph, std::span<const Point> points) {
  constexpr std::size_t sample = 50'000;
  // Two thirds of a normal sample lie within this many standard deviations.
  constexpr double two_thirds_quantile = 0.967;
  const std::size_t stride = 1 + graph.measurements.size() / sample;
  std::vector<double> sizes((graph.measurements.size() + stride - 1) / stride);
  kernels::for_each_index(sizes.size(), term_cost, graph.threads, [&](std::size_t k) {
    sizes[k] = std::abs(misfit(graph.measurements[k * stride], points));
  });
  return quantile(std::move(sizes), 2.0 / 3) / two_thirds_quantile / std::sqrt(redundancy(graph));
}

double shrinkage_correction(const Graph& graph, Noise noise, std::span<const Point> points) {
  // A fold inflates the residuals, so they may exceed the known noise by this factor only.
  constexpr double most_excess = 1.3;
  // Past this relative error the first-order term no longer holds.
  constexpr double largest_error = 0.15;
  if (!graph.weighted_by_length || noise.exact()) return 1;
  const double sigma = std::min(residual_noise(graph, points), most_excess * noise.sigma);
  return 1 + 2 * std::pow(std::min(sigma * graph.unit / graph.weight_unit, largest_error), 2);
}

}  // namespace feasor::detail::localize
