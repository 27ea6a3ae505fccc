#include "solvers/project/exact/few_rows.hpp"

namespace feasor::detail::project {
namespace {

// It usually takes five steps. A simplex on a million variables takes twenty.
constexpr DualNewton::Patience few_rows_patience{100, 30};
constexpr double least_few_rows_delta = 1e-14;
// The multiply-adds of a column in a pass, beside its entries.
constexpr std::size_t clipped_column_cost = 4;

struct RowSquares {
  void operator+=(const RowSquares& other) {
    for (std::size_t i = 0; i < plain.size(); ++i) {
      plain[i] += other.plain[i];
      weighted[i] += other.weighted[i];
    }
  }

  kernels::PerRow plain{}, weighted{};
};

}  // namespace

FewRows::FewRows(std::size_t rows) : newton_(rows) {}

void FewRows::scale_rows() {
  const DenseProblem& problem = *problem_;
  const RowSquares squares =
      kernels::sum_over_parts(problem.cols, problem.rows, threads_, [&](kernels::Range part) {
        RowSquares sums;
        problem.for_each_run(part, [&](std::size_t first, const kernels::ClippedColumns& run) {
          for (std::size_t i = 0; i < problem.rows; ++i) {
            const double* a = problem.row(i) + first;
            double plain = 0, weighted = 0;
#pragma omp simd reduction(+ : plain, weighted)
            for (std::size_t j = 0; j < run.size; ++j) {
              plain += a[j] * a[j];
              weighted += a[j] * a[j] / run.weights[j];
            }
            sums.plain[i] += plain;
            sums.weighted[i] += weighted;
          }
        });
        return sums;
      });
  for (std::size_t i = 0; i < problem.rows; ++i) {
    const bool is_empty = squares.weighted[i] == 0;
    scales_[i] = is_empty ? 1 : 1 / std::sqrt(squares.weighted[i]);
    inverse_norms_[i] = is_empty ? 1 : 1 / std::sqrt(squares.plain[i]);
  }
}

kernels::ClippedSums FewRows::sum_at(const kernels::PerRow& step) const {
  const DenseProblem& problem = *problem_;
  return kernels::sum_over_parts(
      problem.cols, clipped_column_cost + problem.rows, threads_, [&](kernels::Range part) {
        kernels::ClippedSums sums;
        problem.for_each_run(part, [&](std::size_t first, kernels::ClippedColumns run) {
          run.rows = problem.rows;
          for (std::size_t i = 0; i < run.rows; ++i) run.a[i] = problem.row(i) + first;
          kernels::add_clipped_sums(run, y_, step, sums);
        });
        return sums;
      });
}

DualProblem::Trial FewRows::try_step(std::span<const double> step) {
  std::ranges::copy(step, step_.begin());
  trial_ = sum_at(step_);
  return {trial_.loss, trial_.step_squares};
}

void FewRows::accept() {
  sums_ = trial_;
  for (std::size_t i = 0; i < problem_->rows; ++i) y_[i] += step_[i];
}

std::span<const double> FewRows::activities() const {
  return {sums_.activities.data(), problem_->rows};
}

DualProblem::State FewRows::state() const {
  return {sums_.longest_move, sums_.largest,
          exact_rounding * std::sqrt(static_cast<double>(problem_->cols))};
}

double FewRows::least_delta() const { return least_few_rows_delta; }

// By elimination on the lower triangle, L·D·Lᵀ. A row that is not working has no entries there.
bool FewRows::solve(const RowSystem& system, std::span<double> r) {
  const auto scale = [&](std::size_t i) { return system.diagonal[i] < infinity ? scales_[i] : 0; };
  const auto delta = [&](std::size_t i) { return std::min(system.diagonal[i], 1.0); };
  std::array<kernels::PerRow, kernels::most_clipped_rows> l{};
  for (std::size_t i = 0; i < r.size(); ++i) {
    for (std::size_t k = 0; k <= i; ++k) l[i][k] = scale(i) * scale(k) * sums_.curvature[i][k];
    l[i][i] += delta(i);
  }
  for (std::size_t k = 0; k < r.size(); ++k) {
    l[k][k] = std::max(l[k][k], delta(k));
    for (std::size_t i = k + 1; i < r.size(); ++i) {
      for (std::size_t j = k + 1; j <= i; ++j) l[i][j] -= l[i][k] * l[j][k] / l[k][k];
      r[i] -= l[i][k] * r[k] / l[k][k];
    }
  }
  for (std::size_t k = r.size(); k-- > 0;) {
    for (std::size_t i = k + 1; i < r.size(); ++i) r[k] -= l[i][k] * r[i];
    r[k] /= l[k][k];
  }
  return true;
}

bool FewRows::project(const DenseProblem& problem, std::span<double> y, double tolerance,
                      Monitor& monitor, const Answer& answer, ProjectResult& result) {
  problem_ = &problem;
  threads_ = monitor.threads();
  if (problem.rows > 0) {
    scale_rows();
    for (std::size_t i = 0; i < y.size(); ++i) {
      const double bound = y[i] > 0 ? problem.row_upper[i] : problem.row_lower[i];
      y_[i] = y[i] = std::abs(bound) < infinite_bound ? y[i] : 0;
    }
    trial_ = sum_at(step_ = {});
    accept();
    const DualRows rows{
        problem.row_lower, problem.row_upper, {scales_.data(), 1}, {inverse_norms_.data(), 1}};
    if (!newton_.run(*this, rows, y, {few_rows_patience, exact_share_for(tolerance)},
                     [&](double /*residual*/) { return monitor.running(); }))
      return false;
  }
  return judge_dense(problem, {}, y, tolerance, threads_, answer, result);
}

}  // namespace feasor::detail::project
