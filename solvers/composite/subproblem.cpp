#include "solvers/composite/subproblem.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <limits>

#include "kernels/placement.hpp"
#include "lib/control/checks.hpp"
#include "lib/optimize/line_search.hpp"

namespace feasor::detail::composite {
namespace {

using kernels::dot;

// A remembered column norm falls by at most this factor an iteration.
constexpr double norm_memory = 0.9;
constexpr int most_multiplier_rounds = 30;
constexpr int most_newton_steps = 50;
// λ falls by this factor in each of so many rounds. A narrower envelope converges in fewer rounds,
// and is harder to minimize.
constexpr double narrowing = 5;
constexpr int narrowing_rounds = 12;
// The multipliers move once the gradient accounts for less than this share of the gap.
constexpr double gradient_share = 0.1;
// Below these shares of h and of the first gradient, only rounding is left.
constexpr double least_gap = 1e-15;
constexpr double least_gradient = 1e-13;
// Where the diagonal is not the whole Hessian: the accuracy of its own solve, and of the conjugate
// gradients that follow, their most steps, and the relative size of their differences.
constexpr double diagonal_forcing = 1e-2;
constexpr double difference_forcing = 1e-4;
constexpr int most_difference_steps = 50;
constexpr double difference_share = 1e-7;
// The line search: Armijo's share of the slope, the factor between tries, and the shortest try.
// Values that differ by less than the last share tell nothing.
constexpr double armijo_share = 1e-4;
constexpr double try_factor = 0.4;
constexpr double shortest_try = 1e-14;
constexpr double telling_rise = 1e-12;
// Widths and lengths are kept within these, so that their squares and quotients stay finite.
constexpr double least_magnitude = 1e-100;
constexpr double most_magnitude = 1e100;

}  // namespace

Subproblem::Subproblem(const Enveloped& outer, std::size_t variables, Monitor& monitor)
    : outer_(outer),
      monitor_(monitor),
      threads_(monitor.threads()),
      jacobian_(threads_),
      d_(variables),
      gradient_(d_),
      direction_(d_),
      diagonal_(d_) {}

bool Subproblem::linearize(std::span<const double> values, const MatrixView& matrix,
                           const OperatorPtr& matrix_free, Scaling scaling) {
  require_extent({matrix_free ? matrix_free->rows() : matrix.rows(), "jacobian", "rows"},
                 {values.size(), "function", "values"});
  require_extent({matrix_free ? matrix_free->cols() : matrix.cols(), "jacobian", "columns"},
                 {d_.size(), "x"});
  const auto make_room = [&](std::vector<double>& vector) {
    if (vector.capacity() < values.size()) vector = kernels::placed_zeros(values.size(), threads_);
    vector.resize(values.size());
  };
  for (auto* vector : {&values_, &u_, &y_, &weights_, &image_}) make_room(*vector);
  if (!outer_.smooth()) make_room(multiplier_);
  if (!outer_.quadratic()) {
    make_room(trial_u_);
    make_room(trial_y_);
  }
  kernels::copy(values, values_, threads_);
  at_zero_ = outer_.value_on(values_, threads_);
  if (!(matrix_free ? jacobian_.set(matrix_free) : jacobian_.set(matrix))) return false;
  is_scaled_ = scaling != Scaling::none;
  if (is_scaled_) scale_columns(scaling);
  measure_curvature();
  return true;
}

void Subproblem::scale_columns(Scaling scaling) {
  for (auto* vector : {&units_, &norms_, &recent_norms_, &largest_norms_, &step_})
    vector->resize(d_.size());
  jacobian_.find_column_norms(norms_);
  kernels::for_each_index(d_.size(), 2, threads_, [&](std::size_t k) {
    double norm = norms_[k];
    largest_norms_[k] = std::max(largest_norms_[k], norm);
    if (scaling == Scaling::by_recent_columns)
      norm = recent_norms_[k] = std::max(norm, norm_memory * recent_norms_[k]);
    units_[k] = std::isnormal(norm) ? 1 / norm : 1;
  });
  jacobian_.scale_columns(units_);
}

std::vector<double> Subproblem::slope_terms() {
  std::vector<double> terms(d_.size());
  jacobian_.sum_terms(y_, terms);
  return terms;
}

void Subproblem::measure_curvature() {
  const double entries = jacobian_.frobenius_norm();
  const double size = outer_.smooth() ? 0 : kernels::norm(values_, threads_);
  const double outer_curvature = size == 0 ? 1 : std::abs(at_zero_) / size / size;
  typical_curvature_ = outer_curvature * entries * entries /
                       static_cast<double>(std::max<std::size_t>(d_.size(), 1));
}

void Subproblem::begin(double v) {
  v_ = v;
  kernels::fill(diagonal_, 1 / v, threads_);
  kernels::fill(multiplier_, 0, threads_);
  kernels::fill(d_, 0, threads_);
  kernels::copy(values_, u_, threads_);
  // The envelope begins by rounding h's kinks over the size of F.
  const double squares = outer_.smooth() ? 0 : dot(values_, values_, threads_);
  lambda_ = outer_.smooth()
                ? 0
                : std::clamp(squares / (std::abs(at_zero_) + std::numeric_limits<double>::min()),
                             least_magnitude, most_magnitude);
}

void Subproblem::evaluate() {
  envelope_ = outer_.envelope(u_, lambda_, y_, threads_);
  jacobian_.multiply_transposed(y_, gradient_);
  kernels::add_scaled(1 / v_, d_, gradient_, threads_);
}

void Subproblem::find_direction(double forcing) {
  const bool is_whole_hessian = outer_.curvature(u_, lambda_, y_, weights_, threads_);
  const double size = kernels::norm(gradient_, threads_);
  kernels::combine(-1, gradient_, 0, gradient_, direction_, threads_);
  jacobian_.solve(diagonal_, weights_, direction_,
                  std::max(forcing, is_whole_hessian ? 0 : diagonal_forcing) * size);
  if (is_whole_hessian) return;
  // The diagonal only preconditions; the Hessian acts through differences of the gradient.
  const auto hessian_times = [&](std::span<const double> p, std::span<double> out) {
    jacobian_.multiply(p, image_);
    const double step = difference_share * (kernels::norm(u_) + least_magnitude) /
                        (kernels::norm(image_) + least_magnitude * least_magnitude);
    kernels::combine(1, u_, step, image_, trial_u_);
    outer_.envelope(trial_u_, lambda_, trial_y_, threads_);
    kernels::combine(1 / step, trial_y_, -1 / step, y_, trial_y_);
    jacobian_.multiply_transposed(trial_y_, out);
    kernels::add_scaled(1 / v_, p, out);
  };
  std::vector<double> refined(gradient_.size());
  kernels::add_scaled(-1, gradient_, refined);
  if (!gradients_) gradients_.emplace(d_.size(), threads_);
  const auto outcome =
      gradients_->solve(refined, difference_forcing * size, most_difference_steps, hessian_times,
                        [&](std::span<double> r) { jacobian_.precondition(r); });
  if (outcome.steps > 0 && dot(refined, gradient_) < 0) direction_ = refined;
}

// The function is convex along the line, so a slope that is still negative proves a decrease where
// values differ by rounding alone.
bool Subproblem::search_line() {
  const double slope = dot(gradient_, direction_, threads_);
  if (!(slope < 0)) return false;
  jacobian_.multiply(direction_, image_);
  const double along = dot(d_, direction_, threads_) / v_;
  const double curvature = dot(direction_, direction_, threads_) / v_;
  const auto step = backtrack(1, try_factor, shortest_try, [&](double t) {
    kernels::combine(1, u_, t, image_, trial_u_, threads_);
    const double rise = outer_.envelope(trial_u_, lambda_, trial_y_, threads_) - envelope_ +
                        t * along + t * t * curvature / 2;
    if (std::abs(rise) > telling_rise * std::abs(envelope_))
      return rise <= armijo_share * t * slope;
    return dot(trial_y_, image_, threads_) + along + t * curvature <= -0.5 * slope;
  });
  if (!step) return false;
  kernels::add_scaled(*step, direction_, d_, threads_);
  std::swap(u_, trial_u_);
  return true;
}

// y is a subgradient of h at p = u − λy, so the dual objective is known there. With w = F + J·d the
// gap is h(w) − h(p) − yᵀ(w − p) + v·‖Jᵀy + d/v‖²/2.
double Subproblem::gap() {
  const double proximal = dot(d_, d_, threads_) / (2 * v_);
  const double stationarity = v_ * dot(gradient_, gradient_, threads_) / 2;
  value_ = envelope_ + proximal;
  if (lambda_ == 0) return stationarity;
  kernels::combine(1, u_, -lambda_, multiplier_, trial_u_);
  const double at_w = outer_.value(trial_u_);
  value_ = at_w + proximal;
  return stationarity + at_w - envelope_ + lambda_ * (dot(y_, multiplier_) - dot(y_, y_) / 2);
}

void Subproblem::solve(double v, const Accuracy& accuracy) {
  begin(v);
  minimize(accuracy);
  if (is_scaled_) std::ranges::transform(d_, units_, step_.begin(), std::multiplies());
}

// One Newton step is exact, and the best length along an inexact one has a closed form.
void Subproblem::solve_quadratic(double forcing) {
  if (!monitor_.running()) return;
  find_direction(forcing);
  jacobian_.multiply(direction_, image_);
  const double slope = dot(gradient_, direction_, threads_);
  const double length =
      -slope / (dot(image_, image_, threads_) + dot(direction_, direction_, threads_) / v_);
  if (!(length > 0 && length < infinity)) return;
  kernels::add_scaled(length, direction_, d_, threads_);
  kernels::add_scaled(length, image_, u_, threads_);
  value_ = outer_.envelope(u_, 0, y_, threads_) + dot(d_, d_, threads_) / (2 * v_);
}

void Subproblem::minimize(const Accuracy& accuracy) {
  evaluate();
  const double first_gradient = kernels::norm(gradient_, threads_);
  value_ = at_zero_;
  if (outer_.quadratic()) return solve_quadratic(accuracy.forcing);
  for (int round = 0; round < most_multiplier_rounds; ++round) {
    for (int step = 0; step < most_newton_steps && monitor_.running(); ++step) {
      const double before = value_;
      find_direction(accuracy.forcing);
      const bool moved = search_line();
      evaluate();
      const double whole_gap = gap();
      const double size = kernels::norm(gradient_, threads_);
      const double allowed = std::max({accuracy.gap, accuracy.relative_gap * (at_zero_ - value_),
                                       least_gap * std::abs(at_zero_)});
      if (whole_gap <= allowed && value_ <= at_zero_) return;
      if (lambda_ == 0 && size <= std::max(accuracy.gradient, least_gradient * first_gradient))
        return;
      // The gap is a poor bound when v is large, so the gain of a whole Newton step decides.
      if (lambda_ == 0 && before - value_ < accuracy.relative_gap * (at_zero_ - value_)) return;
      // Past this, the multipliers limit the accuracy, or rounding does.
      if (!moved || (lambda_ > 0 && v_ * size * size < gradient_share * whole_gap)) break;
    }
    if (lambda_ == 0 || !monitor_.running()) return;
    kernels::add_scaled(-lambda_, multiplier_, u_);
    multiplier_ = y_;
    if (round < narrowing_rounds) lambda_ /= narrowing;
    kernels::add_scaled(lambda_, multiplier_, u_);
    evaluate();
  }
}

void Subproblem::take_newton_step(double v, std::span<const double> from) {
  assert(!is_scaled_);
  begin(v);
  std::ranges::copy(from, d_.begin());
  jacobian_.multiply(d_, image_);
  kernels::add_scaled(1, image_, u_, threads_);
  evaluate();
  find_direction(Accuracy().forcing);
  kernels::add_scaled(1, direction_, d_, threads_);
  value_ = -infinity;
}

}  // namespace feasor::detail::composite
