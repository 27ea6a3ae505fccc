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

bool Objective::evaluate(Point& at) {
  at.gradient.resize(at.x.size());
  team_.require_same(at.x, {});
  if (least_squares_) {
    at.f = least_squares_->evaluate(at.x, at.gradient);
  } else {
    at.f = team_.sum(problem_.smooth(at.x, at.gradient));
    team_.sum(at.gradient);
  }
  if (!std::isfinite(kernels::norm(at.gradient))) at.f = std::nan("");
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
  evaluate(point);
  return point;
}

}  // namespace feasor::detail::minimize
