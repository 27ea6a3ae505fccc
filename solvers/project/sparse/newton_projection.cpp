#include "solvers/project/sparse/newton_projection.hpp"

#include <cmath>

#include "kernels/vector.hpp"
#include "lib/control/checks.hpp"
#include "solvers/project/exact/method_names.hpp"
#include "solvers/project/sparse/ray.hpp"

namespace feasor::detail::project {
namespace {

constexpr std::size_t judged_row_cost = 8;

// An empty row has the norm 1.
void invert_roots(std::span<double> squares, int threads) {
  kernels::for_each_index(squares.size(), judged_row_cost, threads, [&](std::size_t i) {
    squares[i] = squares[i] == 0 ? 1 : 1 / std::sqrt(squares[i]);
  });
}

}  // namespace

NewtonProjection::NewtonProjection(DualMatrix& matrix, Team& team, int threads)
    : matrix_(matrix),
      team_(team),
      threads_(threads),
      dual_(matrix, team, threads),
      newton_(matrix.rows(), team),
      y_(matrix.rows()),
      scales_(y_.size()),
      activities_(y_.size()),
      terms_(y_.size()) {
  set_multipliers({});
}

void NewtonProjection::prepare(Entries weights, StepSolver& solver) {
  inverse_norms_.clear();
  matrix_.sum_squares({nullptr, 1}, scales_);
  invert_roots(scales_, threads_);
  if (team_.any(!weights.is_always(1))) {
    inverse_norms_.resize(scales_.size());
    kernels::copy(scales_, inverse_norms_, threads_);
    matrix_.sum_squares({dual_.free_all(weights).data(), 0}, scales_);
    invert_roots(scales_, threads_);
  }
  solver_ = &solver;
  iterates_ = solver.is_iterative();
  dual_.use(solver);
  has_normal_ = false;
}

Entries NewtonProjection::inverse_norms() const {
  return {inverse_norms_.empty() ? scales_.data() : inverse_norms_.data(), 1};
}

// With a factor, exactness costs nothing.
double NewtonProjection::share_for(double tolerance) const {
  return iterates_ && tolerance > ProjectOptions().tolerance ? share_of_tolerance * tolerance
                                                             : exact_share_for(tolerance);
}

void NewtonProjection::set_multipliers(std::span<const double> y) {
  is_cold_ = !team_.any(!y.empty());
  y.empty() ? kernels::fill(y_, 0, threads_) : kernels::copy(y, y_, threads_);
  has_normal_ = false;
}

// A multiplier cannot lean on a bound that has become infinite.
void NewtonProjection::drop_unfit_multipliers(const ProblemVectors& problem) {
  const std::size_t dropped = kernels::sum_over_indices(y_.size(), 2, threads_, [&](std::size_t i) {
    const bool is_unfit = (problem.row_upper[i] >= infinite_bound && y_[i] > 0) ||
                          (problem.row_lower[i] <= -infinite_bound && y_[i] < 0);
    if (is_unfit) y_[i] = 0;
    return is_unfit ? std::size_t{1} : 0;
  });
  if (team_.any(dropped > 0)) has_normal_ = false;
}

bool NewtonProjection::converge(const ProblemVectors& problem, double tolerance,
                                DualNewton::Patience patience, Monitor& monitor,
                                std::span<double> x) {
  drop_unfit_multipliers(problem);
  if (!std::exchange(has_normal_, true)) dual_.set_multipliers(y_);
  if (is_cold_) {
    dual_.free_all(problem.weights);
    dual_.use(*solver_);
    newton_.forget();
  }
  dual_.start(problem, x);
  // The team agrees on a stop, or learns of a failure, in its next reduction.
  const auto goes_on = [&] {
    monitor.running();
    team_.any(false);
    return monitor.running();
  };
  if (!goes_on()) return false;
  const auto watch = [&](double residual) {
    monitor.step({.stage = iterates_ ? iterated_name : newton_name,
                  .objective = dual_.distance(),
                  .violation = residual,
                  .merit = residual,
                  .x = x});
    return goes_on();
  };
  return newton_.run(
      dual_, {problem.row_lower, problem.row_upper, {scales_.data(), 1}, inverse_norms()}, y_,
      {patience, share_for(tolerance), threads_, std::exchange(is_cold_, false)}, std::cref(watch));
}

bool NewtonProjection::judge(const ProblemVectors& problem, double tolerance, const Answer& answer,
                             ProjectResult& result) {
  const std::size_t m = y_.size();
  ColumnErrors columns = dual_.test_columns(
      y_, answer.multipliers.empty() ? answer.multipliers : answer.multipliers.subspan(m));
  combine_over(team_, columns);
  matrix_.multiply_with_terms(answer.x, activities_, terms_);
  const auto test_rows = [&, problem, inverse = inverse_norms()](kernels::Range part) {
    RowTests tests;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      const double contact = tests.add({activities_[i], terms_[i], 0, inverse[i]},
                                       problem.row_lower[i], problem.row_upper[i], y_[i], columns);
      if (!answer.contacts.empty()) answer.contacts[i] = contact;
    }
    return RowTests(tests);  // A copy, so that the loop keeps its sums in registers.
  };
  RowTests rows = kernels::sum_over_parts(m, judged_row_cost, threads_, test_rows);
  rows.combine_over(team_);
  if (!answer.multipliers.empty()) kernels::copy(y_, answer.multipliers.first(m), threads_);
  if (!answer.contacts.empty()) kernels::copy(answer.x, answer.contacts.subspan(m), threads_);
  result.method = iterates_ ? iterated_name : newton_name;
  return rows.conclude(columns, tolerance, result,
                       iterates_ ? RowTests::Need::tolerance : RowTests::Need::exactness);
}

bool NewtonProjection::refute(const ProblemVectors& problem, const Answer& answer,
                              ProjectResult& result) {
  const RowSystem last{newton_.diagonal(), {scales_.data(), 1}};
  Ray ray(matrix_, problem, team_, threads_, y_);
  dual_.use(*solver_);
  return ray.proves(answer, result) ||
         (ray.is_promising() && ray.refine(*solver_, dual_.free_weights(), last) &&
          ray.proves(answer, result));
}

}  // namespace feasor::detail::project
