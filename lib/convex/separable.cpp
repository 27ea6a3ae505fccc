#include "lib/convex/separable.hpp"

#include <cmath>

#include <feasor/control.hpp>

#include "kernels/floating_point.hpp"
#include "kernels/parallel.hpp"

namespace feasor {
namespace detail {

double HuberOfExcess::value_on(std::span<const double> y, int threads) const {
  return kernels::sum_over_indices(y.size(), 2, threads, [&](std::size_t i) {
    const double excess = y[i] - box_.clamp(i, y[i]);
    const double slope = std::clamp(excess, -cap_, cap_);
    return slope * (excess - slope / 2);
  });
}

void HuberOfExcess::prox(std::span<double> y, double step) const {
  for (std::size_t i = 0; i < y.size(); ++i) {
    y[i] -= step * std::clamp((y[i] - box_.clamp(i, y[i])) / (1 + step), -cap_, cap_);
  }
}

bool HuberOfExcess::quadratic() const {
  for (std::size_t i = 0; i < box_.dimension().value_or(1); ++i) {
    if (box_.lower(i) != box_.upper(i)) return false;
  }
  return cap_ == infinity;
}

double HuberOfExcess::envelope(std::span<const double> u, double lambda, std::span<double> gradient,
                               int threads) const {
  const double curvature = 1 / (1 + lambda);
  return kernels::sum_over_indices(u.size(), 2, threads, [&](std::size_t i) {
    const double excess = u[i] - box_.clamp(i, u[i]);
    gradient[i] = std::clamp(curvature * excess, -cap_, cap_);
    return gradient[i] * (excess - (1 + lambda) * gradient[i] / 2);
  });
}

bool HuberOfExcess::curvature(std::span<const double> /*u*/, double lambda,
                              std::span<const double> gradient, std::span<double> diagonal,
                              int threads) const {
  const double curvature = 1 / (1 + lambda);
  kernels::for_each_index(gradient.size(), 2, threads, [&](std::size_t i) {
    const bool outside = gradient[i] != 0 || box_.lower(i) == box_.upper(i);
    diagonal[i] = outside && std::abs(gradient[i]) < cap_ ? curvature : 0;
  });
  return true;
}

BoxedL1::BoxedL1(VectorView weights, Box box) : weights_(weights, "weights"), box_(std::move(box)) {
  for (std::size_t i = 0; i < weights_.stored().size(); ++i) {
    if (weights_[i] < 0) refuse_entry("weights", i, weights_[i], "at least 0");
  }
  LengthClaims claims;
  claims.add(weights_.size(), "weights");
  claims.add(box_.dimension(), "the bounds");
}

double BoxedL1::value_on(std::span<const double> y, int threads) const {
  return kernels::sum_over_indices(y.size(), 4, threads, [&](std::size_t i) {
    return y[i] < box_.lower(i) || y[i] > box_.upper(i) ? infinity : weights_[i] * std::abs(y[i]);
  });
}

double BoxedL1::prox_entry(std::size_t i, double y, double step) const {
  return box_.clamp(i, y - std::clamp(y, -step * weights_[i], step * weights_[i]));
}

bool BoxedL1::has_kink(std::size_t i, double y) const {
  return (y == 0 && weights_[i] > 0) || y == box_.lower(i) || y == box_.upper(i);
}

double BoxedL1::nearest_subgradient(std::size_t i, double y, double wanted) const {
  const double left = y == box_.lower(i) ? -infinity : (y > 0 ? weights_[i] : -weights_[i]);
  const double right = y == box_.upper(i) ? infinity : (y < 0 ? -weights_[i] : weights_[i]);
  return std::clamp(wanted, left, right);
}

void BoxedL1::prox(std::span<double> y, double step) const {
  for (std::size_t i = 0; i < y.size(); ++i) y[i] = prox_entry(i, y[i], step);
}

std::optional<std::size_t> BoxedL1::dimension() const {
  return weights_.size() ? weights_.size() : box_.dimension();
}

bool BoxedL1::curvature(std::span<const double> u, double lambda,
                        std::span<const double> /*gradient*/, std::span<double> diagonal,
                        int threads) const {
  kernels::for_each_index(u.size(), 4, threads, [&](std::size_t i) {
    diagonal[i] = has_kink(i, prox_entry(i, u[i], lambda)) ? 1 / lambda : 0;
  });
  return true;
}

}  // namespace detail

ConvexFunctionPtr convex::half_squared_norm() {
  return std::make_shared<detail::HuberOfExcess>(detail::Box(0, 0), infinity);
}

ConvexFunctionPtr convex::huber(double threshold) {
  const kernels::DefaultArithmetic arithmetic;
  detail::require_positive("threshold", threshold);
  return std::make_shared<detail::HuberOfExcess>(detail::Box(0, 0), threshold);
}

ConvexFunctionPtr convex::l1(VectorView weights, VectorView lower, VectorView upper) {
  const kernels::DefaultArithmetic arithmetic;
  return std::make_shared<detail::BoxedL1>(weights, detail::Box(lower, upper));
}

}  // namespace feasor
