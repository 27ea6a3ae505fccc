// Newton's systems by a KSP. They are put in the caller's units, in which constants are usually the
// smooth error that a multigrid expects:
//
//     M = A·F·Aᵀ + S⁻¹·Δ·S⁻¹
//
// on the working rows. Any other row has only its diagonal, 1/S².
#pragma once

#include <functional>

#include "bindings/petsc/matrix.hpp"

namespace feasor::petsc {

class KspStep final : public detail::project::StepSolver {
 public:
  /// The matrix must outlive this. `must_stop` is collective, and may be null.
  KspStep(SpreadMatrix& matrix, std::function<bool()> must_stop);

  KSP ksp() const { return ksp_; }

  bool solve(std::span<const double> free_weights, const detail::project::RowSystem& system,
             std::span<double> r) override;
  double least_delta() const override { return detail::project::least_iterated_delta; }
  bool is_iterative() const override { return true; }

 private:
  void assemble();
  void make_shell();
  static PetscErrorCode multiply_shell(Mat shell, Vec x, Vec out);
  static PetscErrorCode find_shell_diagonal(Mat shell, Vec out);
  static PetscErrorCode test(KSP ksp, PetscInt step, PetscReal residual, KSPConvergedReason* reason,
                             void* context);

  SpreadMatrix& matrix_;
  std::function<bool()> must_stop_;
  Owned<KSP> ksp_;
  Owned<Mat> weighted_, product_, system_;  // F·Aᵀ, A times that, and M.
  int assembled_version_ = 0;
  Owned<Vec> is_working_, diagonal_, right_side_, solution_;
  std::span<const double> free_weights_;
  std::vector<double> masked_;
  double first_residual_ = 0;
};

}  // namespace feasor::petsc
