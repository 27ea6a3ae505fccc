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

FewRows::FewRows(std::size_t rows)
    : newton_(rows), rows_{std::vector<double>(rows), std::vector<double>(rows)} {}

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
  unit_ = infinity;
  for (std::size_t i = 0; i < problem.rows; ++i) {
    const bool is_empty = squares.weighted[i] == 0;
    scales_[i] = is_empty ? 1 : 1 / std::sqrt(squares.weighted[i]);
    unit_ = std::min(unit_, is_empty ? 1 : scales_[i] * std::sqrt(squares.plain[i]));
    rows_.lower[i] = scales_[i] * problem.row_lower[i];
    rows_.upper[i] = scales_[i] * problem.row_upper[i];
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
  for (std::size_t i = 0; i < step.size(); ++i) step_[i] = scales_[i] * step[i];
  trial_ = sum_at(step_);
  return {trial_.loss, trial_.step_squares};
}

void FewRows::accept() {
  sums_ = trial_;
  for (std::size_t i = 0; i < problem_->rows; ++i) {
    y_[i] += step_[i];
    activities_[i] = scales_[i] * sums_.activities[i];
  }
}

std::span<const double> FewRows::activities() const { return {activities_.data(), problem_->rows}; }

DualProblem::Lengths FewRows::lengths() const {
  return {unit_ * sums_.longest_move, unit_ * sums_.largest};
}

double FewRows::least_delta() const { return least_few_rows_delta; }

// By elimination on the lower triangle, L·D·Lᵀ. A row that is not working has no entries there.
bool FewRows::solve(std::span<const char> working, double delta, std::span<double> r) {
  std::array<kernels::PerRow, kernels::most_clipped_rows> l{};
  for (std::size_t i = 0; i < r.size(); ++i) {
    for (std::size_t k = 0; k <= i; ++k)
      l[i][k] = working[i] * working[k] * scales_[i] * scales_[k] * sums_.curvature[i][k];
    l[i][i] += delta;
  }
  for (std::size_t k = 0; k < r.size(); ++k) {
    l[k][k] = std::max(l[k][k], delta);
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
    kernels::PerRow scaled{};
    for (std::size_t i = 0; i < y.size(); ++i) {
      y_[i] = std::isfinite(y[i] > 0 ? rows_.upper[i] : rows_.lower[i]) ? y[i] : 0;
      scaled[i] = y_[i] / scales_[i];
    }
    trial_ = sum_at(step_ = {});
    accept();
    const bool converged = newton_.run(*this, rows_, {scaled.data(), y.size()}, few_rows_patience,
                                       [&](double /*residual*/) { return monitor.running(); });
    if (!converged) return false;
    for (std::size_t i = 0; i < y.size(); ++i) y[i] = scaled[i] == 0 ? 0 : y_[i];
  }
  return judge_dense(problem, {}, y, tolerance, threads_, answer, result);
}

}  // namespace feasor::detail::project
