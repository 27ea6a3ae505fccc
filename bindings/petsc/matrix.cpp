#include "bindings/petsc/matrix.hpp"

// Before PETSc 3.21 only this header declares PetscObjectStateGet.
#include <petsc/private/petscimpl.h>

#include <cmath>

namespace feasor::petsc {
namespace {

bool has_operation(Mat a, MatOperation operation) {
  PetscBool has = PETSC_FALSE;
  check(MatHasOperation(a, operation, &has));
  return has == PETSC_TRUE;
}

std::span<const double> sizes_in(std::vector<double>& work, std::span<const double> values) {
  work.resize(values.size());
  std::ranges::transform(values, work.begin(), [](double value) { return std::abs(value); });
  return work;
}

}  // namespace

SpreadMatrix::SpreadMatrix(Mat a) {
  if (a == nullptr) throw Error("a is null", {{"a"}});
  PetscBool is_assembled = PETSC_FALSE;
  check(MatAssembled(a, &is_assembled));
  if (is_assembled == PETSC_FALSE) throw Error("a is not assembled", {{"a"}});
  if (!has_operation(a, MATOP_MULT) || !has_operation(a, MATOP_MULT_TRANSPOSE))
    throw Error("a needs both MATOP_MULT and MATOP_MULT_TRANSPOSE", {{"a"}});
  a_.share(a);
  has_entries_ = has_operation(a, MATOP_GET_ROW);
  PetscInt rows = 0, cols = 0;
  check(MatGetLocalSize(a, &rows, &cols));
  rows_ = static_cast<std::size_t>(rows);
  cols_ = static_cast<std::size_t>(cols);
  check(MatCreateVecs(a, like_column_.renew(), like_row_.renew()));
  int rank = 0;
  check(MPI_Comm_rank(communicator(), &rank));
  seed_probes(static_cast<std::uint64_t>(rank));
}

bool SpreadMatrix::refresh() {
  if (!has_entries_) return true;
  PetscObjectState state = 0;
  check(PetscObjectStateGet(as_object<Mat>(a_), &state));
  int has_changed = state != state_ ? 1 : 0;
  check(MPI_Allreduce(MPI_IN_PLACE, &has_changed, 1, MPI_INT, MPI_MAX, communicator()));
  if (has_changed == 0) return false;
  ++version_;
  PetscBool is_aij = PETSC_FALSE;
  check(PetscObjectTypeCompareAny(as_object<Mat>(a_), &is_aij, MATSEQAIJ, MATMPIAIJ, ""));
  is_aij == PETSC_TRUE ? entries_.share(a_)
                       : check(MatConvert(a_, MATAIJ, MAT_INITIAL_MATRIX, entries_.renew()));
  check(MatTranspose(entries_, MAT_INITIAL_MATRIX, transposed_.renew()));
  check(MatDuplicate(entries_, MAT_DO_NOT_COPY_VALUES, sizes_.renew()));
  check(PetscObjectStateGet(as_object<Mat>(a_), &state_));
  return true;
}

void SpreadMatrix::fill_sizes(bool squared) {
  PetscInt first = 0, end = 0;
  check(MatGetOwnershipRange(entries_, &first, &end));
  std::vector<double> sizes;
  for (PetscInt i = first; i < end; ++i) {
    PetscInt count = 0;
    const PetscInt* columns = nullptr;
    const double* values = nullptr;
    check(MatGetRow(entries_, i, &count, &columns, &values));
    sizes.assign(values, values + count);
    for (double& size : sizes) size = squared ? size * size : std::abs(size);
    check(MatSetValues(sizes_, 1, &i, count, columns, sizes.data(), INSERT_VALUES));
    check(MatRestoreRow(entries_, i, &count, &columns, &values));
  }
  check(MatAssemblyBegin(sizes_, MAT_FINAL_ASSEMBLY));
  check(MatAssemblyEnd(sizes_, MAT_FINAL_ASSEMBLY));
}

void SpreadMatrix::multiply_by(Mat matrix, In x, Out out) const {
  check(MatMult(matrix, Placed(like_column_, x), Placed(like_row_, out)));
}

void SpreadMatrix::multiply_by_transposed(Mat matrix, In y, Out out) const {
  check(MatMultTranspose(matrix, Placed(like_row_, y), Placed(like_column_, out)));
}

void SpreadMatrix::multiply_with_terms(In x, Out out, Out terms) {
  if (!has_entries_) return DualMatrix::multiply_with_terms(x, out, terms);
  multiply(x, out);
  multiply_by(sizes_, sizes_in(work_, x), terms);
}

void SpreadMatrix::multiply_transposed_with_terms(In y, Out out, Out terms) {
  if (!has_entries_) return DualMatrix::multiply_transposed_with_terms(y, out, terms);
  multiply_transposed(y, out);
  multiply_by_transposed(sizes_, sizes_in(work_, y), terms);
}

// Newton's method asks for this after every `refresh`, and so it also leaves |A| ready.
void SpreadMatrix::sum_squares(detail::project::Entries factors, Out out) {
  if (!has_entries_) return DualMatrix::sum_squares(factors, out);
  work_.resize(cols_);
  for (std::size_t j = 0; j < cols_; ++j) work_[j] = factors[j];
  fill_sizes(true);
  multiply_by(sizes_, work_, out);
  fill_sizes(false);
}

}  // namespace feasor::petsc
