#include "lib/sets/norm_projection.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include <feasor/control.hpp>

#include "kernels/parallel.hpp"
#include "kernels/power.hpp"
#include "kernels/vector.hpp"
#include "lib/control/scratch.hpp"
#include "lib/sets/threshold.hpp"

namespace feasor::detail {
namespace {

using kernels::Range;

// Below, the radius grows by `growth` times the multiplier, and `unit` is the largest magnitude in
// z.

double vanish(std::span<double> z) {
  std::ranges::fill(z, 0.0);
  return 0;
}

double magnitude(double value) { return std::abs(value); }

double sum_of_magnitudes(std::span<const double> z, double unit) {
  return std::accumulate(z.begin(), z.end(), 0.0,
                         [&](double sum, double entry) { return sum + std::abs(entry) / unit; });
}

double project_1(std::span<double> z, double radius, double growth, double unit) {
  if (sum_of_magnitudes(z, unit) <= radius / unit) return radius;
  if (growth * unit + radius <= 0) return vanish(z);
  const Threshold threshold = find_threshold(z, radius, growth, magnitude);
  for (double& entry : z) entry = std::copysign(threshold.excess(std::abs(entry)), entry);
  return growth == 0 ? radius : std::max(radius + growth * threshold.level(), 0.0);
}

double project_2(std::span<double> z, double radius, double growth, double unit, int threads) {
  // Scaled down if the norm itself could overflow.
  const double shrink = unit > 1e290 ? 0x1p-64 : 1;
  if (shrink != 1) kernels::scale(shrink, z);
  const double norm = kernels::norm(z, threads);
  if (norm <= radius * shrink) {
    if (shrink != 1) kernels::scale(1 / shrink, z);
    return radius;
  }
  if (growth > 0)
    radius = std::max(norm * (growth / (1 + growth)) / shrink + radius / (1 + growth), 0.0);
  kernels::for_each_index(z.size(), 4, threads,
                          [&](std::size_t i) { z[i] = z[i] / norm * radius; });
  return radius;
}

double project_infinity(std::span<double> z, double radius, double growth, double unit) {
  if (unit <= radius) return radius;
  if (growth > 0) {
    if (growth * sum_of_magnitudes(z, unit) <= -radius / unit) return vanish(z);
    radius = std::max(find_threshold(z, -radius / growth, 1 / growth, magnitude).level(), 0.0);
  }
  for (double& entry : z) entry = std::clamp(entry, -radius, radius);
  return radius;
}

// With multiplier μ and final radius r, the projection is r·ζ, where r·ζⱼ + μ·ζⱼᵖ⁻¹ = |zⱼ| and
// Σζⱼᵖ = 1. For p < 2 the unknown is t = ζᵖ⁻¹, with Σtⱼ^q = 1; otherwise it is t = ζ. Either way
// the exponent in the equation for t is at least 1.
class PowerProjection {
 public:
  PowerProjection(double p, std::span<double> z, double unit, int threads)
      : p_(p),
        q_(p / (p - 1)),
        z_(z),
        unit_(unit),
        threads_(threads),
        log_a_(scratch<PowerProjection>(2 * z.size()).first(z.size())),
        log_t_(log_a_.data() + z.size(), z.size()) {
    kernels::for_each_part(z.size(), cost, threads, [&](Range part) {
      kernels::log_magnitudes(part.of(z_), unit, part.of(log_a_));
      std::ranges::fill(part.of(log_t_), infinity);
    });
  }

  double project(double radius, double growth) {
    const double given = radius / unit_;
    const double norm = norm_of(log_a_, p_);
    if (norm <= given) return radius;
    const double dual_norm = norm_of(log_a_, q_);
    if (growth * dual_norm <= -given && radius <= 0) return vanish(z_);
    // μ and r both rise with ν from the least values that they can have. The guess is exact at p
    // = 2.
    multiplier_floor_ = given < 0 ? -given / growth : 0;
    radius_floor_ = std::max(given, 0.0);
    growth_ = growth;
    const double guess =
        (given >= 0 ? dual_norm * (norm - given) : norm * (dual_norm - multiplier_floor_)) /
        (norm + growth * dual_norm);
    const double nu = find_root(guess, dual_norm - multiplier_floor_);
    if (growth > 0) radius = (radius_floor_ + growth * nu) * unit_;
    const double power = p_ < 2 ? q_ - 1 : 1;
    const double size = radius / std::pow(sum_of_powers(log_t_, power * p_), 1 / p_);
    kernels::for_each_part(z_.size(), cost, threads_, [&](Range part) {
      kernels::signed_powers(part.of(log_t_), power, size, part.of(z_));
    });
    return radius;
  }

 private:
  static constexpr std::size_t cost = 16;

  double sum_of_powers(std::span<const double> logs, double p) const {
    return kernels::sum_over_parts(logs.size(), cost, threads_, [&](Range part) {
      return kernels::sum_of_powers(part.of(logs), p);
    });
  }

  double norm_of(std::span<const double> logs, double p) const {
    return std::pow(sum_of_powers(logs, p), 1 / p);
  }

  // log Σtᵉ⁺¹, which falls as ν rises, and its derivative by log ν.
  std::pair<double, double> excess(double nu, double accuracy) const {
    const double multiplier = std::max(multiplier_floor_ + nu, 1e-150);
    const double radius = std::max(radius_floor_ + growth_ * nu, 1e-150);
    const bool dual = p_ < 2;
    const kernels::PowerEquation equation{dual ? multiplier : radius, dual ? radius : multiplier,
                                          (dual ? q_ : p_) - 1};
    const auto sums = kernels::sum_over_parts(z_.size(), 4 * cost, threads_, [&](Range part) {
      return kernels::solve_power_equations(equation, accuracy, part.of(z_), unit_, part.of(log_a_),
                                            part.of(log_t_));
    });
    const double slope =
        dual ? sums.by_linear + growth_ * sums.by_power : sums.by_power + growth_ * sums.by_linear;
    return {std::log(sums.sum), nu * slope / sums.sum};
  }

  // Newton's method in ν, kept inside a bracket by bisection of log ν. A ν below the bracket is
  // too small to change any digit of the projection.
  double find_root(double nu, double high) const {
    double low = 1e-18 * std::min(high, 1.0);
    high *= 1 + 1e-15;
    double last_value = infinity;
    for (int step = 0; step < 200; ++step) {
      if (!(nu > low && nu < high)) nu = std::sqrt(low * high);
      const auto [value, slope] = excess(nu, 1e-8);
      (value > 0 ? low : high) = nu;
      const double move = -value / slope;
      if (std::abs(value) < 2e-15 || std::abs(move) < 1e-15 || high - low <= 1e-15 * high) break;
      // The last step of a quadratic run needs no further check.
      if (std::abs(move) < 1e-9 && std::abs(value) < 1e-9) {
        excess(nu *= 1 + move, 1e-8);
        break;
      }
      const bool progress = std::abs(value) < 0.7 * last_value;
      last_value = progress ? std::abs(value) : infinity;
      nu = progress ? nu * (move > -0.5 && move < 1 ? 1 + move : std::exp(move)) : 0;
    }
    return nu;
  }

  double p_;
  double q_;
  std::span<double> z_;
  double unit_;
  int threads_;
  std::span<double> log_a_;
  std::span<double> log_t_;
  double multiplier_floor_ = 0;
  double radius_floor_ = 0;
  double growth_ = 0;
};

}  // namespace

double project_on_norm_set(double p, std::span<double> z, double radius, double growth,
                           int threads) {
  const double unit = kernels::max_abs(z, threads);
  if (unit == 0) return std::max(radius, 0.0);
  if (p == 2) return project_2(z, radius, growth, unit, threads);
  // This near the ends, the norms agree to rounding.
  if (p < 1 + 1e-15) return project_1(z, radius, growth, unit);
  if (p > 1e15) return project_infinity(z, radius, growth, unit);
  return PowerProjection(p, z, unit, threads).project(radius, growth);
}

}  // namespace feasor::detail
