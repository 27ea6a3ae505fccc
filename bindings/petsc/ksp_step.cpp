#include "bindings/petsc/ksp_step.hpp"

#include <cmath>

namespace feasor::petsc {
namespace {

constexpr PetscInt most_ksp_steps = 2000;
// A residual falls by no more than this in one solve, since its recurrence then parts from the
// truth.
constexpr double finest_ksp_reduction = 1e-12;
// A clock is read after this many steps.
constexpr PetscInt steps_between_stops = 4;

// No exception may pass through PETSc.
template <class Work>
PetscErrorCode as_code(Work work) {
  try {
    work();
    return {};
  } catch (const std::exception&) {
    return PETSC_ERR_LIB;
  }
}

KspStep& owner_of(Mat shell) {
  KspStep* owner = nullptr;
  check(MatShellGetContext(shell, static_cast<void*>(&owner)));
  return *owner;
}

}  // namespace

KspStep::KspStep(SpreadMatrix& matrix, std::function<bool()> must_stop)
    : matrix_(matrix), must_stop_(std::move(must_stop)), masked_(matrix.rows()) {
  for (Owned<Vec>* vector : {&is_working_, &diagonal_, &right_side_, &solution_})
    check(VecDuplicate(matrix.like_row(), vector->renew()));
  check(KSPCreate(matrix.communicator(), ksp_.renew()));
  check(KSPSetOptionsPrefix(ksp_, "feasor_"));
  check(KSPSetType(ksp_, KSPCG));
  check(KSPSetNormType(ksp_, KSP_NORM_UNPRECONDITIONED));
  check(KSPSetTolerances(ksp_, PETSC_DEFAULT, 0, PETSC_DEFAULT, most_ksp_steps));
  check(KSPSetConvergenceTest(ksp_, test, this, nullptr));
  PC preconditioner = nullptr;
  check(KSPGetPC(ksp_, &preconditioner));
  check(PCSetType(preconditioner, matrix.has_entries() ? PCGAMG : PCJACOBI));
  // The zeros of closed faces are no couplings.
  std::array<PetscReal, 1> threshold{0};
  if (matrix.has_entries()) check(PCGAMGSetThreshold(preconditioner, threshold.data(), 1));
  check(KSPSetFromOptions(ksp_));
}

// PETSc's own test would call the growth along a certificate divergence.
PetscErrorCode KspStep::test(KSP ksp, PetscInt step, PetscReal residual, KSPConvergedReason* reason,
                             void* context) {
  return as_code([&] {
    KspStep& self = *static_cast<KspStep*>(context);
    PetscReal reduction = 0;
    check(KSPGetTolerances(ksp, &reduction, nullptr, nullptr, nullptr));
    if (step == 0) self.first_residual_ = residual;
    *reason = KSP_CONVERGED_ITERATING;
    if (!std::isfinite(residual)) *reason = KSP_DIVERGED_NANORINF;
    if (residual <= reduction * self.first_residual_) *reason = KSP_CONVERGED_RTOL;
    if (self.must_stop_ && (step + 1) % steps_between_stops == 0 && self.must_stop_())
      *reason = KSP_CONVERGED_ITS;
  });
}

// While A stays the same, so do all patterns, and the KSP may keep the structure of its
// preconditioner.
void KspStep::assemble() {
  const bool is_new = std::exchange(assembled_version_, matrix_.version()) != matrix_.version();
  check(is_new ? MatDuplicate(matrix_.transposed(), MAT_COPY_VALUES, weighted_.renew())
               : MatCopy(matrix_.transposed(), weighted_, SAME_NONZERO_PATTERN));
  check(MatDiagonalScale(weighted_, Placed(matrix_.like_column(), free_weights_), nullptr));
  Mat product = product_;
  check(MatMatMult(matrix_.entries(), weighted_, is_new ? MAT_INITIAL_MATRIX : MAT_REUSE_MATRIX,
                   PETSC_DEFAULT, is_new ? product_.renew() : &product));
  if (is_new) {
    check(MatDuplicate(product_, MAT_COPY_VALUES, system_.renew()));
  } else {
    check(MatCopy(product_, system_, SUBSET_NONZERO_PATTERN));
  }
  check(MatDiagonalScale(system_, is_working_, is_working_));
  // An empty row has no place for its diagonal.
  check(MatSetOption(system_, MAT_NEW_NONZERO_LOCATION_ERR, PETSC_FALSE));
  check(MatSetOption(system_, MAT_NEW_NONZERO_ALLOCATION_ERR, PETSC_FALSE));
  check(MatDiagonalSet(system_, diagonal_, ADD_VALUES));
  check(MatSetOption(system_, MAT_SPD, PETSC_TRUE));
}

void KspStep::make_shell() {
  const auto rows = static_cast<PetscInt>(matrix_.rows());
  check(MatCreateShell(matrix_.communicator(), rows, rows, PETSC_DETERMINE, PETSC_DETERMINE, this,
                       system_.renew()));
  check(MatShellSetOperation(system_, MATOP_MULT, reinterpret_cast<void (*)()>(multiply_shell)));
  check(MatShellSetOperation(system_, MATOP_GET_DIAGONAL,
                             reinterpret_cast<void (*)()>(find_shell_diagonal)));
}

PetscErrorCode KspStep::multiply_shell(Mat shell, Vec x, Vec out) {
  return as_code([&] {
    KspStep& self = owner_of(shell);
    const LocalEntries<const double> in(x), mask(self.is_working_), diagonal(self.diagonal_);
    const LocalEntries<double> image(out);
    std::ranges::transform(in.span(), mask.span(), self.masked_.begin(), std::multiplies());
    self.matrix_.multiply_normal(self.free_weights_, self.masked_, image.span());
    for (std::size_t i = 0; i < self.masked_.size(); ++i)
      image.span()[i] = mask.span()[i] * image.span()[i] + diagonal.span()[i] * in.span()[i];
  });
}

PetscErrorCode KspStep::find_shell_diagonal(Mat shell, Vec out) {
  return as_code([&] {
    KspStep& self = owner_of(shell);
    self.matrix_.sum_squares({self.free_weights_.data(), 0}, LocalEntries<double>(out).span());
    check(VecPointwiseMult(out, out, self.is_working_));
    check(VecAXPY(out, 1, self.diagonal_));
  });
}

bool KspStep::solve(std::span<const double> free_weights, const detail::project::RowSystem& system,
                    std::span<double> r) {
  free_weights_ = free_weights;
  {
    const LocalEntries<double> mask(is_working_), diagonal(diagonal_), right_side(right_side_);
    for (std::size_t i = 0; i < r.size(); ++i) {
      const bool is_working = system.diagonal[i] < infinity;
      mask.span()[i] = is_working ? 1 : 0;
      diagonal.span()[i] =
          (is_working ? system.diagonal[i] : 1) / (system.scales[i] * system.scales[i]);
      right_side.span()[i] = r[i] / system.scales[i];
    }
  }
  if (system.has_changed) {
    matrix_.has_entries() ? assemble() : make_shell();
    check(KSPSetOperators(ksp_, system_, system_));
  }
  check(KSPSetTolerances(ksp_, std::max(system.reduction, finest_ksp_reduction), PETSC_DEFAULT,
                         PETSC_DEFAULT, PETSC_DEFAULT));
  check(KSPSolve(ksp_, right_side_, solution_));
  // The line search refuses what a failed solve leaves.
  const LocalEntries<const double> solution(solution_);
  for (std::size_t i = 0; i < r.size(); ++i) r[i] = solution.span()[i] / system.scales[i];
  return true;
}

}  // namespace feasor::petsc
