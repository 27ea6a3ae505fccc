// Newton's systems by a sparse factor, which lasts until the active set, δ or the values change.
#pragma once

#include "lib/newton/saddle_system.hpp"
#include "solvers/project/sparse/dual_matrix.hpp"

namespace feasor::detail::project {

class FactoredStep final : public StepSolver {
 public:
  /// The system has the matrix S·A·W^(−1/2), and must outlive this.
  FactoredStep(SaddleSystem& system, int threads);

  bool solve(std::span<const double> free_weights, const RowSystem& system,
             std::span<double> r) override;
  double least_delta() const override;
  bool is_iterative() const override { return false; }

 private:
  SaddleSystem& system_;
  int threads_;
  kernels::Buffer<double> d_, e_;
};

}  // namespace feasor::detail::project
