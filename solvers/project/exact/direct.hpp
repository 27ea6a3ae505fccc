// The methods that need no set-up and no factor: active_set.hpp for a small problem, and
// few_rows.hpp.
#pragma once

#include "solvers/project/exact/active_set.hpp"
#include "solvers/project/exact/few_rows.hpp"

namespace feasor::detail::project {

class DirectMethod {
 public:
  static bool suits(std::size_t rows, std::size_t cols) {
    return cols > 0 && (suits_active_set(rows, cols) || suits_few_rows(rows));
  }

  /// The matrix is read in place if its rows are full. It must outlive the projections.
  void set_matrix(const MatrixView& a, std::size_t cols, int threads);
  /// The row multipliers to start from, and afterwards the last ones. Only `FewRows` uses them.
  std::span<double> multipliers() { return {y_.data(), std::min(rows_, y_.size())}; }

  /// Returns whether the answer passes its judge.
  bool project(const ProblemVectors& problem, double tolerance, Monitor& monitor,
               const Answer& answer, ProjectResult& result);

 private:
  std::size_t rows_ = 0;
  std::size_t cols_ = 0;
  const double* values_ = nullptr;
  std::size_t stride_ = 0;
  std::vector<double> copy_;
  kernels::PerRow y_{};
  std::optional<FewRows> few_rows_;
};

}  // namespace feasor::detail::project
