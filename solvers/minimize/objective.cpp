#include "solvers/minimize/objective.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/placement.hpp"
#include "kernels/vector.hpp"
#include "lib/matrix/operators.hpp"

namespace feasor::detail::minimize {
namespace {

// With so short a step, a prox is the projection onto the domain.
constexpr double vanishing_step = 1e-100;
// An infinite slope that holds a variable at its bound counts as this many times the largest other.
constexpr double wall_steepness = 1e3;
// A start on a bound where f or its slope is not finite moves inside by this share of its size.
constexpr double inward_share = 1e-8;

}  // namespace

LeastSquares::LeastSquares(const MinimizeProblem& problem, int threads, Team& team)
    : threads_(threads), team_(team), view_(problem.a), operator_(problem.matrix_free) {
  if (operator_) {
    noise_ = check_operator(*operator_, "a");
    column_squares_ = estimate_column_squares(*operator_);
  } else {
    a_.emplace(RowReader(view_, "a", threads), threads);
    column_squares_ = a_->column_sums([](std::size_t /*row*/, double v) { return v * v; });
  }
  b_ =
      expand_finite(problem.b, "b", {operator_ ? operator_->rows() : view_.rows(), "a", "rows"}, 0);
  residual_.resize(b_.size());
  noise_ = team.max(noise_);
  kernels::place(threads, b_, residual_);
  team.sum(column_squares_);
  std::ranges::replace(column_squares_, 0.0, 1.0);
}

double LeastSquares::evaluate(std::span<const double> x, std::span<double> gradient) {
  multiply(x, residual_);
  kernels::add_scaled(-1, b_, residual_, threads_);
  multiply_transposed(residual_, gradient);
  return squares(residual_) / 2;
}

void LeastSquares::multiply(std::span<const double> x, std::span<double> out) const {
  a_ ? a_->multiply(x, out) : operator_->multiply(x, out);
}

void LeastSquares::multiply_transposed(std::span<const double> y, std::span<double> out) {
  a_ ? a_->multiply_transposed(y, out) : operator_->multiply_transposed(y, out);
  team_.sum(out);
}

std::vector<double> LeastSquares::row_terms(std::span<const double> x) {
  std::vector<double> terms(b_.size());
  if (operator_) {
    std::vector<double> image(b_.size());
    multiply_with_probed_terms(
        x, image, terms,
        [&](std::span<const double> in, std::span<double> out) { multiply(in, out); });
    return terms;
  }
  kernels::for_each_shard(a_->shards().size(), [&](std::size_t shard) {
    a_->for_each_in_shard(shard, [&](std::size_t i, std::size_t j, double value) {
      terms[i] += std::abs(value * x[j]);
    });
  });
  return terms;
}

std::vector<double> LeastSquares::column_terms(std::span<const double> y) {
  std::vector<double> terms(column_squares_.size());
  if (operator_) {
    std::vector<double> image(terms.size());
    multiply_with_probed_terms(y, image, terms,
                               [&](std::span<const double> in, std::span<double> out) {
                                 operator_->multiply_transposed(in, out);
                               });
  } else {
    terms = a_->column_sums([&](std::size_t i, double value) { return std::abs(value) * y[i]; });
  }
  team_.sum(terms);
  return terms;
}

double LeastSquares::squares(std::span<const double> y) const {
  return team_.sum(kernels::dot(y, y, threads_));
}

Objective::Objective(const MinimizeProblem& problem, std::shared_ptr<const BregmanCore> core,
                     int threads, Team& team)
    : problem_(problem),
      penalty_(problem.penalty ? problem.penalty : convex::l1(0)),
      core_(std::move(core)),
      threads_(threads),
      team_(team) {
  if (!problem.smooth) least_squares_.emplace(problem, threads, team);
}

// As for √x at 0, an infinite slope that points out of the domain is optimal there. Any large one
// says the same, and one that stays the same adds no curvature. Returns whether the gradient is
// then finite.
bool Objective::tame_walls(Point& at) {
  const BoxedL1* g = separable();
  if (g == nullptr) return false;
  if (wall_slope_ == 0) {
    for (const double slope : at.gradient)
      wall_slope_ = std::max(wall_slope_, std::isfinite(slope) ? std::abs(slope) : 0);
    wall_slope_ = wall_steepness * (1 + wall_slope_);
  }
  for (std::size_t j = 0; j < at.x.size(); ++j) {
    double& slope = at.gradient[j];
    if (std::isinf(slope) && at.x[j] == (slope > 0 ? g->box().lower(j) : g->box().upper(j)))
      slope = std::copysign(wall_slope_ + g->weight(j), slope);
  }
  return std::isfinite(kernels::norm(at.gradient));
}

bool Objective::evaluate(Point& at) {
  at.gradient.resize(at.x.size());
  team_.require_same(at.x, {});
  if (least_squares_) {
    at.f = least_squares_->evaluate(at.x, at.gradient);
  } else {
    at.f = team_.sum(problem_.smooth(at.x, at.gradient));
    team_.sum(at.gradient);
  }
  if (!std::isfinite(kernels::norm(at.gradient)) && !tame_walls(at)) at.f = std::nan("");
  const BoxedL1* g = separable();
  at.objective = at.f + (core_          ? core_->penalty(at.x)
                         : g != nullptr ? g->value_on(at.x, threads_)
                                        : penalty_->value(at.x));
  return std::isfinite(at.f);
}

Point Objective::enter(std::vector<double> x) {
  if (core_) core_->enter(x);
  if (!std::isfinite(penalty_->value(x))) penalty_->prox(x, vanishing_step);
  Point point{.x = std::move(x)};
  const BoxedL1* g = separable();
  if (evaluate(point) || g == nullptr) return point;
  // As for x·log x at 0, the answer may then lie inside.
  Point inside{.x = point.x};
  for (std::size_t j = 0; j < inside.x.size(); ++j) {
    const double lower = g->box().lower(j), upper = g->box().upper(j);
    const double move =
        inward_share * std::min(std::max(std::abs(inside.x[j]), 1.0), upper - lower);
    inside.x[j] += inside.x[j] == lower ? move : inside.x[j] == upper ? -move : 0;
  }
  return inside.x != point.x && evaluate(inside) ? inside : point;
}

}  // namespace feasor::detail::minimize
