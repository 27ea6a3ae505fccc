// The optimality conditions of a projection, entry by entry.
//
// `violation` is relative to the size of x, and `gap` to the whole distance. So a far origin, or
// one large entry, lets them pass a wrong point. These tests are in the units of x, or relative to
// how far the entries concerned have moved, m = |x − point|. With τ the tolerance, ‖a‖ a row's
// size, and ℓ the least of 1 and the size of the data:
//
//     feasibility       |Ax − P(Ax)|          ≤ τ·‖a‖·ℓ + τ²·|a|·m
//     complementarity   |Ax − P(Ax + ‖a‖²·y)| ≤ √τ·(‖a‖·ℓ + |a|·m)
//     stationarity      |x − point + Aᵀy|     ≤ √τ·(ℓ + m)
//
// The last two have the root because a gap of τ allows that error in x. Each also allows for
// rounding. With weights, every length is in the caller's units, so a light entry gets no more room
// than a heavy one.
//
// Seen from afar, a whole set may lie within √τ·m. So where the move is over a hundred times the
// size s of the set or of x, the methods go on until the errors are below √τ·s. Since s is 0 at the
// apex of a cone, a point passes in the end if they are below ∜τ·s or τ·√τ·m.
#pragma once

#include <span>

#include "lib/sets/mapped_sets.hpp"

namespace feasor::detail::project {

/// Each is the largest left side over its right side, so it must be at most 1.
struct LocalErrors {
  double feasibility = 0;
  double optimality = 0;
  /// All three tests, with √τ times the largest move, or s, on the right. Where x moves by about
  /// the tolerance or less, as coordinates in degrees may, only this shows whether it moved
  /// rightly.
  double by_move = 0;
};

LocalErrors measure_local_errors(MappedSets& sets, std::span<const double> point,
                                 std::span<const double> x, std::span<const double> y,
                                 double tolerance);

}  // namespace feasor::detail::project
