// Dense linear algebra through LAPACK and BLAS, on matrices stored by columns.
#pragma once

#include <cstddef>
#include <span>

#include "kernels/parallel.hpp"

namespace feasor::detail {

/// The BLAS does about this many flops in the time of a sparse multiply-add.
inline constexpr double dense_speed = 30;

/// A part of a matrix, whose columns begin `stride` entries apart.
struct DenseBlock {
  double* column(std::size_t j) const { return values + j * stride; }
  DenseBlock part(kernels::Range of_rows, kernels::Range of_cols) const {
    return {column(of_cols.begin) + of_rows.begin, of_rows.size(), of_cols.size(), stride};
  }

  double* values = nullptr;
  std::size_t rows = 0;
  std::size_t cols = 0;
  std::size_t stride = 0;
};

/// out = factor·A·Bᵀ + keep·out. It must run within `with_library_threads`.
void multiply_transposed(double factor, DenseBlock a, DenseBlock b, double keep, DenseBlock out);

/// Overwrites the lower triangle with its Cholesky factor. Returns false unless positive definite.
bool dense_cholesky(std::size_t order, std::span<double> a);
void dense_cholesky_solve(std::size_t order, std::span<const double> factor, std::span<double> b);

/// Overwrites a square matrix with its inverse. Returns false if it is singular.
bool dense_inverse(std::size_t order, std::span<double> a);

/// Replaces a symmetric matrix, read from its lower triangle, with its eigenvectors. The
/// eigenvalues rise. Returns false if the iteration fails.
bool symmetric_eigen(std::size_t order, std::span<double> a, std::span<double> eigenvalues,
                     int threads = 1);

/// The lower triangle of out += V·Vᵀ, where V has `order` rows.
void add_outer_products(std::size_t order, std::span<const double> v, std::span<double> out,
                        int threads = 1);

}  // namespace feasor::detail
