#include "solvers/project/sparse/sparse_dual.hpp"

#include <cmath>

#include "kernels/dual_columns.hpp"
#include "kernels/vector.hpp"

namespace feasor::detail::project {
namespace {

constexpr std::size_t dual_column_cost = 4;

// The sum of `term(first, run)` over all runs of columns.
template <class Term>
auto sum_over_runs(const ProblemVectors& problem, int threads, const Term& term) {
  return kernels::sum_over_parts(problem.cols, dual_column_cost, threads, [&](kernels::Range part) {
    decltype(term(0, kernels::ClippedColumns())) sum;
    problem.for_each_run(part, [&](std::size_t first, const kernels::ClippedColumns& run) {
      sum += term(first, run);
    });
    return sum;
  });
}

}  // namespace

SparseDual::SparseDual(DualMatrix& matrix, Team& team, int threads)
    : matrix_(matrix),
      team_(team),
      threads_(threads),
      normal_(matrix.cols()),
      change_(matrix.cols()),
      free_weights_(matrix.cols()),
      activities_(matrix.rows()) {
  free_all({nullptr, 1});
  // ‖a‖₁ ≤ √n·‖a‖₂
  state_.rounding = std::max(exact_rounding, matrix.noise()) *
                    std::sqrt(team.sum(static_cast<double>(matrix.cols())));
}

void SparseDual::use(StepSolver& solver) {
  solver_ = &solver;
  is_solver_stale_ = true;
}

std::span<const double> SparseDual::free_all(Entries weights) {
  kernels::for_each_index(free_weights_.size(), dual_column_cost, threads_,
                          [&](std::size_t j) { free_weights_[j] = 1 / weights[j]; });
  state_.has_new_bounds = false;
  return free_weights_;
}

void SparseDual::set_multipliers(std::span<const double> y) {
  matrix_.multiply_transposed(y, normal_);
}

void SparseDual::start(const ProblemVectors& problem, std::span<double> x) {
  problem_ = problem;
  x_ = x;
  advance(nullptr);
}

void SparseDual::advance(const double* change) {
  kernels::ColumnMoves moves =
      sum_over_runs(problem_, threads_, [&](std::size_t first, const kernels::ClippedColumns& run) {
        return kernels::advance_columns(run, change != nullptr ? change + first : nullptr,
                                        &normal_[first], &x_[first], &free_weights_[first]);
      });
  team_.sum_and_max({&moves.squares, &moves.changes}, moves.longest_move);
  distance_ = std::sqrt(moves.squares);
  state_.longest_move = moves.longest_move;
  state_.largest = team_.max(moves.largest);
  state_.has_new_bounds = state_.has_new_bounds || moves.changes > 0;
  matrix_.multiply(x_, activities_);
}

DualProblem::Trial SparseDual::try_step(std::span<const double> step) {
  matrix_.multiply_transposed(step, change_);
  kernels::ColumnLoss sums =
      sum_over_runs(problem_, threads_, [&](std::size_t first, const kernels::ClippedColumns& run) {
        return kernels::try_columns(run, &change_[first], &normal_[first], &x_[first]);
      });
  double unused = 0;
  team_.sum_and_max({&sums.loss, &sums.step_squares}, unused);
  return {sums.loss, sums.step_squares};
}

bool SparseDual::solve(const RowSystem& system, std::span<double> r) {
  RowSystem whole = system;
  whole.has_changed = system.has_changed || state_.has_new_bounds || is_solver_stale_;
  whole.reduction = std::max(whole.reduction, matrix_.noise());
  state_.has_new_bounds = false;
  is_solver_stale_ = !solver_->solve(free_weights_, whole, r);
  return !is_solver_stale_;
}

ColumnErrors SparseDual::test_columns(std::span<const double> y, std::span<double> multipliers) {
  const std::span<double> terms = change_;
  matrix_.multiply_transposed_with_terms(y, normal_, terms);
  return sum_over_runs(problem_, threads_,
                       [&](std::size_t first, const kernels::ClippedColumns& run) {
                         double* z = multipliers.empty() ? &terms[first] : &multipliers[first];
                         return kernels::test_columns(run, &x_[first], &normal_[first],
                                                      &terms[first], exact_rounding, z);
                       });
}

}  // namespace feasor::detail::project
