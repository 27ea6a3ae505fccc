// The sums by which solvers/project/exact/exact_judge.hpp tests a projection, for a run of columns.
#pragma once

#include "kernels/clipped_rows.hpp"

namespace feasor::kernels {

/// With z the best multipliers for the bounds that x is on, and the normal ν = Aᵀy + z.
struct ColumnErrors {
  void operator+=(const ColumnErrors& other);

  double invalid = 0;  ///< How many weights are not positive, or entries not within their bounds.
  /// The largest |x − point + W⁻¹ν|, less the rounding that belongs to its entry.
  double worst = 0;
  double squares = 0;         ///< ‖x − point‖² in W
  double normal_squares = 0;  ///< ‖ν‖² in W⁻¹
  double excess = 0;          ///< νᵀ(point − x)
  double longest_move = 0;    ///< ‖x − point‖∞
  double largest = 0;         ///< ‖x‖∞
  double point_size = 0;      ///< ‖point‖∞
  /// As `worst`, but with no allowance for the terms of Aᵀy.
  double unexcused = 0;
};

/// Sums over a row a.
struct RowSums {
  void operator+=(const RowSums& other);

  double activity = 0;
  double terms = 0;
  double move_terms = 0;
  double squares = 0;
};

/// `normal` has Aᵀy, and `terms` |A|ᵀ|y|, of which a sum may be off by the share
/// `rounding`. Any NaN or infinity in the data reaches one of the sums. z may be either input.
ColumnErrors test_columns(const ClippedColumns& columns, const double* x, const double* normal,
                          const double* terms, double rounding, double* z);

/// normal += y·a and terms += |y·a|
void add_row_terms(double y, const double* a, std::size_t size, double* normal, double* terms);
/// x = clip(point − W⁻¹·normal)
void clip_columns(const ClippedColumns& columns, const double* normal, double* x);
RowSums sum_dense_row(const double* a, const double* x, const double* point, std::size_t size);

}  // namespace feasor::kernels
