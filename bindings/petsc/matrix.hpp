// A Mat in the vocabulary of Newton's method.
#pragma once

#include "bindings/petsc/objects.hpp"
#include "solvers/project/sparse/dual_matrix.hpp"

namespace feasor::petsc {

class SpreadMatrix final : public detail::project::DualMatrix {
 public:
  explicit SpreadMatrix(Mat a);

  /// Reads the values again if they may have changed, and returns whether. A shell's always may.
  bool refresh();
  /// How often it has done so.
  int version() const { return version_; }
  /// Whether the matrix can give its entries. If so, the next two are in the format AIJ.
  bool has_entries() const { return has_entries_; }
  Mat entries() const { return entries_; }
  Mat transposed() const { return transposed_; }
  MPI_Comm communicator() const { return PetscObjectComm(as_object<Mat>(a_)); }
  /// Vectors to place arrays in.
  Vec like_row() const { return like_row_; }
  Vec like_column() const { return like_column_; }

  std::size_t rows() const override { return rows_; }
  std::size_t cols() const override { return cols_; }
  void multiply(In x, Out out) override { multiply_by(a_, x, out); }
  void multiply_transposed(In y, Out out) override { multiply_by_transposed(a_, y, out); }
  void multiply_with_terms(In x, Out out, Out terms) override;
  void multiply_transposed_with_terms(In y, Out out, Out terms) override;
  void sum_squares(detail::project::Entries factors, Out out) override;

 private:
  void multiply_by(Mat matrix, In x, Out out) const;
  void multiply_by_transposed(Mat matrix, In y, Out out) const;
  void fill_sizes(bool squared);

  Owned<Mat> a_, entries_, transposed_, sizes_;  // The last is |A|.
  Owned<Vec> like_row_, like_column_;            // With an entry for each row, and for each column.
  std::size_t rows_ = 0;
  std::size_t cols_ = 0;
  bool has_entries_ = false;
  PetscObjectState state_ = -1;
  int version_ = 0;
  std::vector<double> work_;
};

}  // namespace feasor::petsc
