// The passes over a run of columns in a Newton step on the dual of a projection. `normal` is Aᵀy,
// and x = clip(point − W⁻¹·normal).
#pragma once

#include <algorithm>

#include "kernels/clipped_rows.hpp"

namespace feasor::kernels {

/// As in `ClippedSums`.
struct ColumnLoss {
  void operator+=(const ColumnLoss& other) {
    loss += other.loss;
    step_squares += other.step_squares;
  }

  double loss = 0;
  double step_squares = 0;
};

struct ColumnMoves {
  void operator+=(const ColumnMoves& other) {
    squares += other.squares;
    changes += other.changes;
    longest_move = std::max(longest_move, other.longest_move);
    largest = std::max(largest, other.largest);
  }

  double squares = 0;  ///< ‖x − point‖² in W
  double changes = 0;  ///< Among the free weights.
  double longest_move = 0;
  double largest = 0;
};

/// For the step that adds `change` to the normal.
ColumnLoss try_columns(const ClippedColumns& columns, const double* change, const double* normal,
                       const double* x);

/// Adds the change, unless it is null, and writes x. A free weight is 1/weight, or zero where a
/// bound holds the column.
ColumnMoves advance_columns(const ClippedColumns& columns, const double* change, double* normal,
                            double* x, double* free_weights);

}  // namespace feasor::kernels
