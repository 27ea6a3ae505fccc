// Dense linear algebra through LAPACK and BLAS, on matrices stored by columns.
#pragma once

#include <cstddef>
#include <span>

namespace feasor::detail {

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
