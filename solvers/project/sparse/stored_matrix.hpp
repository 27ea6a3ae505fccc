// A sparse matrix by rows and by columns, so that threads share both products without conflicts.
#pragma once

#include "lib/matrix/fixed_pattern.hpp"
#include "solvers/project/sparse/dual_matrix.hpp"

namespace feasor::detail::project {

/// On storage that someone else owns.
class TwoWayMatrix : public DualMatrix {
 public:
  TwoWayMatrix(const kernels::Block& by_rows, const kernels::Block& by_columns, int threads)
      : by_rows_(by_rows), by_columns_(by_columns), threads_(threads) {}

  const kernels::Block& by_rows() const { return by_rows_; }
  const kernels::Block& by_columns() const { return by_columns_; }

  std::size_t entries() const { return by_rows_.offsets[rows()]; }

  std::size_t rows() const override { return by_rows_.rows; }
  std::size_t cols() const override { return by_columns_.rows; }
  void multiply(In x, Out out) override;
  void multiply_transposed(In y, Out out) override;
  void multiply_with_terms(In x, Out out, Out terms) override;
  void multiply_transposed_with_terms(In y, Out out, Out terms) override;
  void sum_squares(Entries factors, Out out) override;

 protected:
  kernels::Block by_rows_, by_columns_;
  int threads_;
};

/// It owns the copy by columns. The rows are read in place if they are sorted CSR with 32-bit
/// indices from 0, and must then outlive this.
class StoredMatrix final : public TwoWayMatrix {
 public:
  enum class Values { fixed, changing };

  /// It checks the matrix.
  StoredMatrix(const MatrixView& a, int threads, Values values);

  /// Call it when the values that it reads in place have changed.
  void update_columns();
  /// Aᵀ, for the products that pass over the columns without weight.
  FixedPattern& columns() { return *columns_; }

 private:
  Csr copy_;  // Of the rows, or only of their offsets.
  std::optional<FixedPattern> columns_;
  kernels::Buffer<std::size_t> sources_;
};

}  // namespace feasor::detail::project
