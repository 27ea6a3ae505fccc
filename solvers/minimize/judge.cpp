#include "solvers/minimize/judge.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/vector.hpp"
#include "lib/control/random.hpp"
#include "lib/optimize/rounding.hpp"

namespace feasor::detail::minimize {
namespace {

// In one random change of x, the terms of a gradient's entry may cancel. In this many they hardly
// all do.
constexpr int probes = 3;
// Rounding in the gradient shows in its second differences over a move of this share of x. The
// curvature's own share of them, the square of that, is below rounding.
constexpr double noise_move = 1e-9;
// A probe shows at least about this share of what the worst change of its size would.
constexpr double probe_yield = 0.25;
// The gradient mapping's step moves x by this share of its size: far above rounding, and too little
// to meet the curvature of g.
constexpr double mapping_move = 1e-6;

}  // namespace

Judge::Judge(Objective& objective, const Point& start, double tolerance, Monitor& monitor,
             std::optional<double> reference)
    : objective_(objective),
      monitor_(monitor),
      tolerance_(tolerance),
      start_(start.x),
      reference_(reference.value_or(std::max(kernels::max_abs(start.gradient), 1.0))),
      slopes_(start.x.size()) {
  LeastSquares* fit = objective.least_squares();
  if (reference || fit == nullptr) return;
  fit->multiply_transposed(fit->b(), slopes_);
  if (const double largest = kernels::max_abs(slopes_); largest > 0) reference_ = largest;
}

// Without a known subgradient, the gradient mapping (x − prox(x − γ∇f))/γ stands in for s. It tends
// to s as γ falls.
void Judge::find_slopes(const Point& at) {
  if (const BoxedL1* separable = objective_.separable()) {
    kernels::for_each_index(slopes_.size(), 8, monitor_.threads(), [&](std::size_t j) {
      slopes_[j] = at.gradient[j] + separable->nearest_subgradient(j, at.x[j], -at.gradient[j]);
    });
    return;
  }
  if (!at.subgradient.empty()) {
    kernels::combine(1, at.gradient, 1, at.subgradient, slopes_);
  } else {
    const double size = kernels::max_abs(at.x);
    const double steepness = kernels::max_abs(at.gradient);
    const double step = mapping_move * (size > 0 ? size : 1) / (steepness > 0 ? steepness : 1);
    kernels::combine(1, at.x, -step, at.gradient, slopes_);
    objective_.penalty().prox(slopes_, step);
    for (std::size_t j = 0; j < slopes_.size(); ++j) slopes_[j] = (at.x[j] - slopes_[j]) / step;
  }
  pull_ = 0;
  for (std::size_t j = 0; j < slopes_.size(); ++j)
    pull_ = std::max(pull_, std::abs(slopes_[j] - at.gradient[j]));
}

double Judge::criticality(const Point& at) {
  if (!std::isfinite(at.f)) return infinity;
  if (const BregmanCore* core = objective_.core()) {
    std::ranges::fill(slopes_, core->criticality(at.x, at.gradient));
    pull_ = kernels::max_abs(at.gradient);
  } else {
    find_slopes(at);
  }
  return kernels::max_abs(slopes_) / reference_;
}

// |sⱼ| ≤ Σᵢ |aᵢⱼ|·(τ·|residualᵢ| + its rounding). A residual below τ counts as zero, or below τ of
// its terms where those are small.
bool Judge::slopes_cancel(const Point& at, bool normwise) {
  LeastSquares& fit = *objective_.least_squares();
  const std::vector<double> terms = fit.row_terms(at.x);
  std::vector<double> allowed(terms.size());
  fit.multiply(at.x, allowed);
  const double largest = normwise ? fit.team().max(kernels::max_abs(terms)) : 0;
  for (std::size_t i = 0; i < allowed.size(); ++i) {
    allowed[i] = tolerance_ * (std::abs(allowed[i] - fit.b()[i]) + std::min(terms[i], 1.0)) +
                 sum_rounding * (terms[i] + std::abs(fit.b()[i]) + largest);
  }
  return std::ranges::equal(slopes_, fit.column_terms(allowed),
                            [](double s, double most) { return std::abs(s) <= most; });
}

// Where f is not finite, it shows no change.
std::vector<double> Judge::gradient_after(const Point& at, std::span<const double> move,
                                          double times) {
  Point moved{.x = at.x};
  kernels::add_scaled(times, move, moved.x);
  if (const BoxedL1* separable = objective_.separable()) separable->box().project(moved.x);
  return objective_.evaluate(moved) ? moved.gradient : at.gradient;
}

// A variable's size is the least of its value, its way from the start, and 1: whichever the origin
// and the units have inflated, another is left. Each probe moves it back toward the start, where f
// is known to be defined.
bool Judge::is_backward_stable(const Point& at) {
  const std::size_t size = at.x.size();
  const double share = strict_share(tolerance_);
  std::vector<double> allowed(size), change(size), wide_change(size);
  Random random(0);
  const auto all_allowed = [&] {
    const double pooled = objective_.separable() != nullptr ? 0 : kernels::max_abs(allowed);
    for (std::size_t j = 0; j < size; ++j) {
      const double balanced = std::max(pull_, std::abs(slopes_[j] - at.gradient[j]));
      if (!(std::abs(slopes_[j]) <= std::max(allowed[j], pooled) + share * balanced)) return false;
    }
    return true;
  };
  for (int probe = 0; probe < probes && !all_allowed(); ++probe) {
    for (std::size_t j = 0; j < size; ++j) {
      const double way = at.x[j] - start_[j];
      const auto [small, large] = std::minmax({std::abs(at.x[j]), std::abs(way)});
      const double back = -std::copysign(random.uniform(), way != 0 ? way : slopes_[j]);
      change[j] = back * (share * std::min(small, 1.0) + sum_rounding * large);
      wide_change[j] = change[j] + back * noise_move * std::min(std::abs(way), 1.0);
    }
    const std::vector<double> near = gradient_after(at, change, 1);
    const std::vector<double> once = gradient_after(at, wide_change, 1);
    const std::vector<double> twice = gradient_after(at, wide_change, 2);
    for (std::size_t j = 0; j < size; ++j) {
      const double response = std::abs(near[j] - at.gradient[j]);
      const double noise = std::abs(twice[j] - 2 * once[j] + at.gradient[j]);
      allowed[j] = std::max(allowed[j], (response + noise) / probe_yield);
    }
  }
  return all_allowed();
}

bool Judge::accepts(const Point& at, const Preconditioner& precondition) {
  if (!(criticality(at) <= tolerance_)) return false;
  if (objective_.least_squares() == nullptr || objective_.separable() == nullptr)
    return is_backward_stable(at);
  return slopes_cancel(at, false) &&
         is_near_least(objective_, at, tolerance_, precondition, monitor_);
}

bool Judge::accepts_last(const Point& at, const Preconditioner& precondition) {
  if (objective_.least_squares() == nullptr || objective_.separable() == nullptr)
    return accepts(at);
  return criticality(at) <= tolerance_ && slopes_cancel(at, true) &&
         is_near_least(objective_, at, tolerance_, precondition, monitor_);
}

}  // namespace feasor::detail::minimize
