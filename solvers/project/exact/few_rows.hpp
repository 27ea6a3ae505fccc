// Projection onto bounds and a few rows, as in limiters, knapsacks and portfolios: the method of
// dual_newton.hpp, whose system is then tiny. Each step is one threaded pass over the caller's own
// arrays, and nothing is kept for a column.
#pragma once

#include "lib/control/monitor.hpp"
#include "solvers/project/exact/dense_problem.hpp"
#include "solvers/project/exact/dual_newton.hpp"

namespace feasor::detail::project {

inline bool suits_few_rows(std::size_t rows) { return rows <= kernels::most_clipped_rows; }

class FewRows : private DualProblem {
 public:
  explicit FewRows(std::size_t rows);

  /// Starts from the row multipliers y, and leaves the last ones there. Returns whether the answer
  /// passes its judge.
  bool project(const DenseProblem& problem, std::span<double> y, double tolerance, Monitor& monitor,
               const Answer& answer, ProjectResult& result);

 private:
  kernels::ClippedSums sum_at(const kernels::PerRow& step) const;
  void scale_rows();

  Trial try_step(std::span<const double> step) override;
  void accept() override;
  std::span<const double> activities() const override;
  double terms(std::size_t row) const override { return scales_[row] * sums_.terms[row]; }
  Lengths lengths() const override;
  bool solve(std::span<const char> working, double delta, std::span<double> r) override;
  double least_delta() const override;

  const DenseProblem* problem_ = nullptr;
  int threads_ = 1;
  DualNewton newton_;
  Bounds rows_;               // Scaled, as are the activities.
  kernels::PerRow scales_{};  // They give the rows the norm 1 in W⁻¹.
  double unit_ = 1;           // A typical √weight, which turns lengths of x into that metric.
  kernels::PerRow y_{}, step_{}, activities_{};
  kernels::ClippedSums sums_, trial_;
};

}  // namespace feasor::detail::project
