#include "solvers/project/conic_path.hpp"

#include <algorithm>
#include <cmath>

#include "lib/optimize/rounding.hpp"
#include "lib/optimize/stall.hpp"
#include "solvers/project/cone_scaling.hpp"
#include "solvers/project/exact/method_names.hpp"

namespace feasor::detail::project {
namespace {

constexpr double usual_conic_steps = 20;
// Steps stop this far along the way to the boundary. A curved one needs more room than a flat one.
constexpr double conic_step_share = 0.99;
// The path is lost once neither μ nor the residual has halved for this many steps.
constexpr int conic_patience = 10;
constexpr int most_conic_steps = 150;
// Equations are held by a proximal term on their multipliers, which falls tenfold a step. Lower, it
// would swamp the identity in the normal equations.
constexpr double first_equation_give = 1e-6;
constexpr double least_equation_give = 1e-11;
// The judge is asked once the gap is within this many times the tolerance.
constexpr double judging_reach = 100;

}  // namespace

ConicPath::ConicPath(ConicForm form, int threads)
    : form_(std::move(form)), threads_(threads), system_(form_, threads) {}

bool ConicPath::is_within(double flops) {
  return usual_conic_steps * system_.factor_work(flops / usual_conic_steps) <= flops;
}

// Every s is pushed inside its cone by the largest miss L, and λ = L²·s⁻¹ is then on the path.
void ConicPath::start(std::span<const double> point) {
  const std::size_t rows = form_.b.rows();
  offset_.resize(rows);
  form_.b.multiply(point, offset_, threads_);
  kernels::add_scaled(1, form_.c, offset_);
  now_ = {std::vector<double>(point.size()), offset_, std::vector<double>(rows)};
  std::ranges::fill(form_.equations.of(now_.s), 0.0);
  double miss = kernels::max_abs(form_.equations.of(offset_));
  for (const kernels::Range& cone : form_.cones)
    miss = std::max(miss, kernels::norm(cone.of(offset_).subspan(1)) - offset_[cone.begin]);
  for (const kernels::Range& cone : form_.cones) {
    const std::span<double> s = cone.of(now_.s);
    const double tail = kernels::norm(s.subspan(1));
    s[0] = std::max(s[0], tail) + std::max(miss, std::sqrt(sum_rounding) * tail);
    now_.lambda[cone.begin] = miss * miss;
    cone::divide(s, cone.of(now_.lambda));
  }
  regularization_ = first_equation_give;
  find_residuals();
}

void ConicPath::find_residuals() {
  dual_residual_.resize(now_.d.size());
  system_.multiply_transposed(now_.lambda, dual_residual_);
  kernels::add_scaled(-1, now_.d, dual_residual_, threads_);
  primal_residual_.resize(now_.s.size());
  form_.b.multiply(now_.d, primal_residual_, threads_);
  for (std::size_t i = 0; i < offset_.size(); ++i) primal_residual_[i] += offset_[i] - now_.s[i];
}

double ConicPath::complementarity() const {
  const std::size_t size = form_.equations.begin;
  return kernels::dot(std::span(now_.s).first(size), std::span(now_.lambda).first(size)) /
         static_cast<double>(form_.cones.size());
}

// The linearized product is Wλ∘(W·Δλ + W⁻¹·Δs) = wanted. Δs is taken from the primal equation,
// which then holds whatever the error of the solve.
ConicPath::Direction ConicPath::find_direction(std::span<const double> wanted_product) {
  Direction direction{dual_residual_, now_.s, {wanted_product.begin(), wanted_product.end()}};
  for (const kernels::Range& cone : form_.cones)
    cone::divide(cone.of(scaled_), cone.of(direction.lambda));
  system_.scale(direction.lambda);
  kernels::add_scaled(-1, primal_residual_, direction.lambda, threads_);
  system_.solve(direction.d, direction.lambda);
  form_.b.multiply(direction.d, direction.s, threads_);
  kernels::add_scaled(1, primal_residual_, direction.s, threads_);
  std::ranges::fill(form_.equations.of(direction.s), 0.0);
  return direction;
}

double ConicPath::longest_step(const Direction& direction) const {
  double length = infinity;
  for (const kernels::Range& cone : form_.cones) {
    length = std::min({length, cone::longest_step(cone.of(now_.s), cone.of(direction.s)),
                       cone::longest_step(cone.of(now_.lambda), cone.of(direction.lambda))});
  }
  return length;
}

bool ConicPath::linearize() {
  regularization_ = std::max(regularization_ / 10, least_equation_give);
  if (!system_.factor(now_.s, now_.lambda, regularization_)) return false;
  scaled_ = now_.lambda;
  system_.scale(scaled_);
  return true;
}

// To first order, a step of length α leaves 1 − α of μ.
linear::ConePath::Prediction ConicPath::predict() {
  wanted_.assign(scaled_.size(), 0);
  for (const kernels::Range& cone : form_.cones)
    cone::add_product(-1, cone.of(scaled_), cone.of(scaled_), cone.of(wanted_));
  predictor_ = find_direction(wanted_);
  const double length = std::min(longest_step(predictor_), 1.0);
  return {length, (1 - length) * complementarity()};
}

bool ConicPath::correct(double target, double /*predicted_length*/, double /*accuracy*/) {
  system_.unscale(predictor_.s);
  system_.scale(predictor_.lambda);
  for (const kernels::Range& cone : form_.cones) {
    cone::add_product(-1, cone.of(predictor_.s), cone.of(predictor_.lambda), cone.of(wanted_));
    wanted_[cone.begin] += target;
  }
  const Direction direction = find_direction(wanted_);
  if (!std::isfinite(kernels::norm(direction.d) + kernels::norm(direction.lambda))) return false;
  const double length = std::min(conic_step_share * longest_step(direction), 1.0);
  kernels::add_scaled(length, direction.d, now_.d, threads_);
  kernels::add_scaled(length, direction.s, now_.s, threads_);
  kernels::add_scaled(length, direction.lambda, now_.lambda, threads_);
  find_residuals();
  return true;
}

void ConicPath::solve(Task& task) {
  start(task.point);
  Iterate iterate(task.sets);
  StallDetector gap_stall(conic_patience, 0.5), residual_stall(conic_patience, 0.5);
  for (int steps = 0; steps < most_conic_steps &&
                      !(gap_stall.stalled() && residual_stall.stalled()) && task.open() && step(0);
       ++steps) {
    kernels::combine(1, task.point, 1, now_.d, iterate.x, threads_);
    const double distance = kernels::norm(now_.d);
    const double mu = complementarity();
    const double gap = mu * static_cast<double>(form_.cones.size()) / (distance * distance);
    const double residual = kernels::max_abs(primal_residual_);
    const bool running = task.monitor.step({.stage = conic_path_name,
                                            .objective = distance,
                                            .violation = residual,
                                            .merit = gap,
                                            .x = iterate.x});
    gap_stall.observe(mu);
    residual_stall.observe(residual);
    if (running && gap > judging_reach * task.tolerance) continue;
    form_.lift(task.sets, now_.lambda, iterate);
    task.judge(iterate, conic_path_name);
  }
}

}  // namespace feasor::detail::project
