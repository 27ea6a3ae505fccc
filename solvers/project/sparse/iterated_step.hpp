// Newton's systems by conjugate gradients, with no factor. The preconditioner is the caller's, or
// multigrid if the matrix is that of a mesh, or else the diagonal.
#pragma once

#include <limits>

#include "lib/newton/multigrid.hpp"
#include "solvers/project/sparse/stored_matrix.hpp"

namespace feasor::detail::project {

class IteratedStep final : public StepSolver {
 public:
  /// The matrix must outlive this. Multigrid needs a `StoredMatrix`.
  IteratedStep(DualMatrix& matrix, Preconditioner preconditioner, int threads);

  /// Call it when the values have changed.
  void forget_values() { knows_values_ = false; }
  /// `solve` fails once it has taken this many more steps.
  void allow(std::int64_t steps) { steps_left_ = steps; }
  bool has_run_out() const { return steps_left_ <= 0; }

  bool solve(std::span<const double> free_weights, const RowSystem& system,
             std::span<double> r) override;
  double least_delta() const override;
  bool is_iterative() const override { return true; }

 private:
  void build_multigrid(const TwoWayMatrix& a, std::span<const double> f, const RowSystem& system);
  void find_diagonal(std::span<const double> f, const RowSystem& system);
  FlexibleGradients::Outcome solve_by_multigrid(const RowSystem& system, std::span<double> r);
  FlexibleGradients::Outcome solve_by_products(std::span<const double> f, const RowSystem& system,
                                               std::span<double> r);
  int most_steps() const;

  DualMatrix& matrix_;
  StoredMatrix* stored_;  // The same, or null.
  Preconditioner preconditioner_;
  int threads_;
  bool knows_values_ = false;
  std::int64_t steps_left_ = std::numeric_limits<std::int64_t>::max();
  kernels::Buffer<double> smooth_;  // Empty without multigrid. See mesh_structure.hpp.
  Multigrid multigrid_;
  kernels::Buffer<double> inverse_diagonal_, residual_, unscaled_;
  FlexibleGradients gradients_;
};

}  // namespace feasor::detail::project
