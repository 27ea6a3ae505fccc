#include "solvers/minimize/metric_prox.hpp"

#include <algorithm>
#include <cmath>

#include "lib/optimize/line_search.hpp"

namespace feasor::detail::minimize {

using kernels::dot;

MetricProx::MetricProx(const Enveloped& penalty, MetricSystem& metric, std::size_t size,
                       double inexactness, Monitor& monitor)
    : penalty_(penalty),
      separable_(dynamic_cast<const BoxedL1*>(&penalty)),
      metric_(metric),
      inexactness_(inexactness),
      monitor_(monitor) {
  for (auto* vector : {&y_, &r_, &move_, &image_, &w_, &multiplier_, &u_, &slope_, &direction_,
                       &curvature_, &trial_}) {
    vector->resize(size);
  }
}

bool MetricProx::solve(std::span<const double> x, std::span<const double> gradient, double gamma) {
  x_ = x;
  gradient_ = gradient;
  gamma_ = gamma;
  at_x_ = penalty_.value(x);
  if (separable_ != nullptr && !metric_.is_diagonal()) return guess_pieces() || iterate();
  if (separable_ == nullptr && !metric_.is_scalar()) return iterate();
  solve_exactly();
  measure_move();
  return true;
}

void MetricProx::measure_move() {
  kernels::combine(1, y_, -1, x_, move_);
  metric_.multiply(move_, image_);
  distance_ = dot(move_, image_) / 2;
}

void MetricProx::solve_exactly() {
  const std::span<const double> diagonal = metric_.diagonal();
  for (std::size_t j = 0; j < y_.size(); ++j) {
    const double step = gamma_ / diagonal[j];
    u_[j] = x_[j] - step * gradient_[j];
    y_[j] = separable_ != nullptr ? separable_->prox_entry(j, u_[j], step) : u_[j];
  }
  if (separable_ == nullptr && !y_.empty()) penalty_.prox(y_, gamma_ / diagonal[0]);
  for (std::size_t j = 0; j < y_.size(); ++j) r_[j] = (u_[j] - y_[j]) * diagonal[j] / gamma_;
}

// At a kink of g, the subgradient that makes y stationary replaces the multiplier's estimate, whose
// rounding grows as λ falls. t is a subgradient at y just if y is the prox of y + st.
void MetricProx::sharpen_subgradient() {
  const double step = gamma_ / metric_.mean_eigenvalue();
  for (std::size_t j = 0; j < y_.size(); ++j) {
    const double wanted = -gradient_[j] - image_[j] / gamma_;
    const double pushed = y_[j] + step * wanted;
    if (pushed != y_[j] && separable_->prox_entry(j, pushed, step) == y_[j]) r_[j] = wanted;
  }
}

bool MetricProx::meets_conditions() {
  measure_move();
  if (separable_ != nullptr && kernels::max_abs(move_) == 0) sharpen_subgradient();
  const double at_y = penalty_.value(y_);
  const double model = dot(gradient_, move_) + distance_ / gamma_ + at_y - at_x_;
  // Each side is allowed the error that rounding x causes.
  const double grain = 1e-15 * kernels::norm(x_);
  const double rounding = 1e-15 * std::abs(at_y) + grain * kernels::norm(gradient_);
  kernels::combine(1, gradient_, 1, r_, trial_);
  const double tau = inexactness_ * std::sqrt(metric_.norm_bound()) / gamma_;
  const bool near = kernels::norm(trial_) <=
                    tau * (std::sqrt(2 * distance_) + grain * std::sqrt(metric_.norm_bound()));
  kernels::add_scaled(1 / gamma_, image_, trial_);
  residual_ = kernels::norm(trial_);
  return model <= rounding && near;
}

// The primal-dual active-set method. A coordinate-wise prox step from w names the piece of g that
// each entry lies on, and w moves to the minimum of T over those pieces, extended. A few guesses
// mostly settle, but they may cycle.
bool MetricProx::guess_pieces() {
  constexpr int most_guesses = 12;
  constexpr double stiffness = 1e14;
  const std::span<const double> diagonal = metric_.whole_diagonal();
  const auto prox_step_from = [&](std::span<const double> w) {
    kernels::combine(1, w, -1, x_, move_);
    metric_.multiply(move_, slope_);
    for (std::size_t j = 0; j < w.size(); ++j) {
      slope_[j] += gamma_ * gradient_[j];
      const double next =
          separable_->prox_entry(j, w[j] - slope_[j] / diagonal[j], gamma_ / diagonal[j]);
      // An entry that would change its sign rests at the kink first.
      u_[j] = next * u_[j] < 0 && separable_->weight(j) > 0 ? 0 : next;
    }
  };
  std::ranges::copy(x_, w_.begin());
  u_ = w_;
  prox_step_from(w_);
  double first_residual = 0;
  for (int guess = 0; guess < most_guesses && monitor_.running(); ++guess) {
    for (std::size_t j = 0; j < w_.size(); ++j) {
      const bool held = separable_->has_kink(j, u_[j]);
      curvature_[j] = held ? stiffness * diagonal[j] : 0;
      r_[j] = held ? 0 : std::copysign(separable_->weight(j), u_[j]);
      if (held) w_[j] = u_[j];
    }
    kernels::combine(1, w_, -1, x_, move_);
    metric_.multiply(move_, direction_);
    for (std::size_t j = 0; j < w_.size(); ++j) {
      direction_[j] = curvature_[j] > 0 ? 0 : -direction_[j] - gamma_ * (gradient_[j] + r_[j]);
    }
    if (guess == 0) first_residual = kernels::norm(direction_) / gamma_;
    metric_.solve(curvature_, direction_);
    for (std::size_t j = 0; j < w_.size(); ++j) {
      if (curvature_[j] == 0) w_[j] += direction_[j];
      y_[j] = separable_->box().clamp(j, w_[j] * r_[j] < 0 ? 0 : w_[j]);
    }
    measure_move();
    for (std::size_t j = 0; j < w_.size(); ++j) {
      r_[j] = separable_->nearest_subgradient(j, y_[j], -gradient_[j] - image_[j] / gamma_);
    }
    if (meets_conditions() && residual_ <= 0.1 * first_residual) return true;
    prox_step_from(w_);
  }
  return false;
}

// The gradient at w of the augmented Lagrangian, times γ. g enters by its envelope at u = w + λμ.
void MetricProx::evaluate(std::span<const double> w) {
  kernels::combine(1, w, lambda_, multiplier_, u_);
  y_ = u_;
  penalty_.prox(y_, lambda_);
  for (std::size_t j = 0; j < y_.size(); ++j) r_[j] = (u_[j] - y_[j]) / lambda_;
  kernels::combine(1, w, -1, x_, move_);
  metric_.multiply(move_, slope_);
  for (std::size_t j = 0; j < y_.size(); ++j) slope_[j] += gamma_ * (gradient_[j] + r_[j]);
}

// Semismooth Newton on a convex piecewise quadratic. A full step that stays on its piece ends it.
void MetricProx::take_newton_steps() {
  for (int step = 0; step < 30; ++step) {
    penalty_.curvature(u_, lambda_, r_, curvature_);
    kernels::scale(gamma_, curvature_);
    const double size = kernels::norm(slope_);
    kernels::combine(-1, slope_, 0, slope_, direction_);
    metric_.solve(curvature_, direction_);
    const double first = dot(slope_, direction_);
    const auto length = backtrack(1, 0.5, 1e-12, [&](double t) {
      kernels::combine(1, w_, t, direction_, trial_);
      evaluate(trial_);
      return dot(slope_, direction_) <= -1e-3 * first;
    });
    if (!length) return evaluate(w_);
    std::swap(w_, trial_);
    if (kernels::norm(slope_) <= 1e-4 * size) return;
  }
}

// The method of multipliers on w = y. For a separable g each round is solved by Newton's method,
// and λ falls. For any other g a round is one step of the alternating direction method.
bool MetricProx::iterate() {
  lambda_ = gamma_ / metric_.mean_eigenvalue() * (separable_ != nullptr ? 30 : 1);
  std::ranges::copy(x_, w_.begin());
  multiplier_ = r_;
  evaluate(w_);
  const double first_residual = kernels::norm(slope_) / gamma_;
  bool met = false;
  for (int round = 0; round < (separable_ != nullptr ? 25 : 2000) && monitor_.running(); ++round) {
    if (separable_ != nullptr) {
      take_newton_steps();
    } else {
      std::ranges::fill(curvature_, gamma_ / lambda_);
      for (std::size_t j = 0; j < w_.size(); ++j) {
        w_[j] = gamma_ * ((y_[j] - x_[j]) / lambda_ - gradient_[j] - multiplier_[j]);
      }
      metric_.solve(curvature_, w_);
      kernels::add_scaled(1, x_, w_);
      evaluate(w_);
    }
    met = meets_conditions();
    // Any y that meets the conditions converges. One near the exact prox does so fast.
    if (met && (residual_ <= 0.1 * first_residual || round >= (separable_ != nullptr ? 8 : 50)))
      break;
    multiplier_ = r_;
    if (separable_ == nullptr) continue;
    if (round < 8) lambda_ /= 8;
    evaluate(w_);
    met = false;
  }
  return met;
}

}  // namespace feasor::detail::minimize
