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
  State state() const override;
  bool solve(const RowSystem& system, std::span<double> r) override;
  double least_delta() const override;

  const DenseProblem* problem_ = nullptr;
  int threads_ = 1;
  DualNewton newton_;
  kernels::PerRow scales_{}, inverse_norms_{}, y_{}, step_{};
  kernels::ClippedSums sums_, trial_;
};

}  // namespace feasor::detail::project
