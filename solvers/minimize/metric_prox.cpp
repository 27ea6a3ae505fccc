#include "solvers/minimize/metric_prox.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "lib/optimize/line_search.hpp"

namespace feasor::detail::minimize {
namespace {

// The error of a few operations, as a share of their operands.
constexpr double prox_rounding = 1e-15;
// An entry at a kink is held by this multiple of its diagonal, which keeps the factor's pattern.
constexpr double stiffness = 1e14;
// Armijo's rule on the quadratic T, with a sufficient decrease of one less this share.
constexpr double most_curved_share = 0.9999;
// Any y that meets (40) converges, and one near the exact prox does so fast. So the search goes on
// until the residual has fallen to this share, for the usual number of steps. Only one that has not
// met (40) goes on to the most.
constexpr double wanted_residual_share = 0.1;
constexpr int usual_piece_steps = 20;
constexpr int most_piece_steps = 200;
constexpr int usual_splitting_rounds = 50;
constexpr int most_splitting_rounds = 2000;

}  // namespace

using kernels::dot;

MetricProx::MetricProx(const ConvexFunction& penalty, MetricSystem& metric, double inexactness,
                       Monitor& monitor)
    : penalty_(penalty),
      separable_(dynamic_cast<const BoxedL1*>(&penalty)),
      metric_(metric),
      inexactness_(inexactness),
      monitor_(monitor) {}

// The vectors are made when first needed, since fresh pages cost as much as several exact steps.
bool MetricProx::solve(std::span<const double> x, std::span<const double> gradient, double gamma) {
  assert(gradient.size() == x.size());
  for (auto* vector : {&y_, &r_, &move_, &image_, &u_}) vector->resize(x.size());
  x_ = x;
  gradient_ = gradient;
  gamma_ = gamma;
  if (separable_ != nullptr ? !metric_.is_diagonal() : !metric_.is_scalar()) {
    for (auto* vector : {&w_, &multiplier_, &slope_, &direction_, &curvature_, &trial_})
      vector->resize(x.size());
    at_x_ = penalty_.value(x);
    return separable_ != nullptr ? search_pieces() : iterate();
  }
  solve_exactly();
  measure_move();
  return true;
}

void MetricProx::measure_move() {
  kernels::combine(1, y_, -1, x_, move_, monitor_.threads());
  metric_.multiply(move_, image_);
  distance_ = dot(move_, image_, monitor_.threads()) / 2;
}

void MetricProx::solve_exactly() {
  const std::span<const double> diagonal = metric_.diagonal();
  const int threads = monitor_.threads();
  kernels::for_each_index(y_.size(), 8, threads, [&](std::size_t j) {
    const double step = gamma_ / diagonal[j];
    u_[j] = x_[j] - step * gradient_[j];
    y_[j] = separable_ != nullptr ? separable_->prox_entry(j, u_[j], step) : u_[j];
  });
  if (separable_ == nullptr && !y_.empty()) penalty_.prox(y_, gamma_ / diagonal[0]);
  kernels::for_each_index(y_.size(), 2, threads,
                          [&](std::size_t j) { r_[j] = (u_[j] - y_[j]) * diagonal[j] / gamma_; });
}

bool MetricProx::meets_conditions() {
  const double at_y = penalty_.value(y_);
  const double model = dot(gradient_, move_) + distance_ / gamma_ + at_y - at_x_;
  // Each side is allowed the error that rounding x causes.
  const double grain = prox_rounding * kernels::norm(x_);
  const double rounding = prox_rounding * std::abs(at_y) + grain * kernels::norm(gradient_);
  kernels::combine(1, gradient_, 1, r_, trial_);
  const double tau = inexactness_ * std::sqrt(metric_.norm_bound()) / gamma_;
  const bool near = kernels::norm(trial_) <=
                    tau * (std::sqrt(2 * distance_) + grain * std::sqrt(metric_.norm_bound()));
  kernels::add_scaled(1 / gamma_, image_, trial_);
  residual_ = kernels::norm(trial_);
  return model <= rounding && near;
}

// Names the piece of g that each entry moves on, by a point u of it. An entry leaves a kink if no
// subgradient there balances the slope.
void MetricProx::choose_pieces(bool may_release) {
  u_ = y_;
  for (std::size_t j = 0; j < y_.size() && may_release; ++j) {
    const double pull = -gradient_[j] - image_[j] / gamma_ - r_[j];
    if (!separable_->has_kink(j, y_[j]) || std::abs(pull) <= prox_rounding * std::abs(r_[j]))
      continue;
    u_[j] = std::nextafter(y_[j], pull * infinity);
  }
}

// The step from y to the minimum of T on the chosen pieces, extended.
void MetricProx::solve_on_pieces() {
  for (std::size_t j = 0; j < y_.size(); ++j) {
    const bool held = separable_->has_kink(j, u_[j]);
    const double slope = gradient_[j] + std::copysign(separable_->weight(j), u_[j]);
    curvature_[j] = held ? stiffness * metric_.whole_diagonal(j) : 0;
    direction_[j] = slope_[j] = held ? 0 : -image_[j] - gamma_ * slope;
  }
  metric_.solve(curvature_, direction_);
}

// Moves y along the step, with each entry stopping at the end of its piece. Returns whether none
// did.
bool MetricProx::follow_path() {
  bool stopped = false;
  const auto length = backtrack(1, 0.5, prox_rounding, [&](double t) {
    stopped = false;
    for (std::size_t j = 0; j < y_.size(); ++j) {
      const double free = curvature_[j] > 0 ? y_[j] : y_[j] + t * direction_[j];
      const bool crossed = std::signbit(free) != std::signbit(u_[j]) && separable_->weight(j) > 0;
      w_[j] = separable_->box().clamp(j, crossed ? 0 : free);
      stopped = stopped || w_[j] != free;
      move_[j] = w_[j] - y_[j];
    }
    metric_.multiply(move_, trial_);
    return dot(move_, trial_) / 2 <= most_curved_share * dot(slope_, move_);
  });
  if (length) std::swap(y_, w_);
  return !stopped;
}

// Newton's method on the pieces of a separable g. Entries leave their kinks only after a step that
// met no new one, so it cannot cycle.
bool MetricProx::search_pieces() {
  const auto check = [&] {
    measure_move();
    for (std::size_t j = 0; j < y_.size(); ++j) {
      r_[j] = separable_->nearest_subgradient(j, y_[j], -gradient_[j] - image_[j] / gamma_);
    }
    return meets_conditions();
  };
  std::ranges::copy(x_, y_.begin());
  bool met = check();
  const double first_residual = residual_;
  bool settled = true;
  for (int step = 0; step < most_piece_steps && monitor_.running(); ++step) {
    choose_pieces(settled);
    solve_on_pieces();
    settled = follow_path();
    met = check();
    if (met && (residual_ <= wanted_residual_share * first_residual ||
                (settled && step >= usual_piece_steps)))
      break;
  }
  return met;
}

// y is the prox of u = w + λμ, and r the subgradient that this shows.
void MetricProx::take_prox() {
  kernels::combine(1, w_, lambda_, multiplier_, u_);
  y_ = u_;
  penalty_.prox(y_, lambda_);
  for (std::size_t j = 0; j < y_.size(); ++j) r_[j] = (u_[j] - y_[j]) / lambda_;
}

// The alternating direction method of multipliers on w = y.
bool MetricProx::iterate() {
  lambda_ = gamma_ / metric_.mean_eigenvalue();
  std::ranges::copy(x_, w_.begin());
  std::ranges::fill(curvature_, gamma_ / lambda_);
  multiplier_ = r_;
  take_prox();
  for (std::size_t j = 0; j < w_.size(); ++j) slope_[j] = gradient_[j] + r_[j];
  const double first_residual = kernels::norm(slope_);
  bool met = false;
  for (int round = 0; round < most_splitting_rounds && monitor_.running(); ++round) {
    for (std::size_t j = 0; j < w_.size(); ++j) {
      w_[j] = gamma_ * ((y_[j] - x_[j]) / lambda_ - gradient_[j] - multiplier_[j]);
    }
    metric_.solve(curvature_, w_);
    kernels::add_scaled(1, x_, w_);
    take_prox();
    measure_move();
    met = meets_conditions();
    if (met &&
        (residual_ <= wanted_residual_share * first_residual || round >= usual_splitting_rounds))
      break;
    multiplier_ = r_;
  }
  return met;
}

}  // namespace feasor::detail::minimize
