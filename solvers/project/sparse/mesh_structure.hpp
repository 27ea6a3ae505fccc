// What a few passes over a matrix tell about its normal equations A·F·Aᵀ, without forming or
// ordering them. Two rows are neighbours if they share a column.
#pragma once

#include "solvers/project/sparse/stored_matrix.hpp"

namespace feasor::detail::project {

/// Whether no row of CSR, or column of CSC, is far longer than the mean, as on a mesh or a table.
bool has_even_lines(const MatrixView& a, int threads);
/// The same of both rows and columns.
bool has_even_lines(const TwoWayMatrix& a, int threads);

/// The multiply-adds of forming the normal equations.
std::size_t count_normal_terms(const TwoWayMatrix& a, int threads);

/// The flops of their factor, or at least `enough`. Each level of a breadth-first search
/// separates the rows, and a separator of w rows costs a multiple of w³ (George, "Nested dissection
/// of a regular finite element mesh"). That is sharp on a mesh, and too high on other graphs. The
/// search ends at the first level that is wide enough.
double estimate_factor_flops(const TwoWayMatrix& a, double enough);

/// Finds a v without zeros for which Aᵀv nearly cancels, as constants do for a divergence.
/// Multigrid needs it. It is left empty if there is none, or if the normal equations are too dense.
/// The largest |vᵢ|/scalesᵢ is 1.
void find_smooth_vector(const TwoWayMatrix& a, Entries scales, int threads,
                        kernels::Buffer<double>& v);

}  // namespace feasor::detail::project
