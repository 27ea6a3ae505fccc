// Bounds that every integer point of a polyhedron obeys. Sums are taken in extended precision and
// results are rounded outward, so they hold however much the terms of a row differ in size.
#pragma once

#include <optional>

#include "lib/linear/extended_sum.hpp"
#include "lib/linear/system.hpp"

namespace feasor::detail::linear {

/// One side of a row, read as  Σ cⱼxⱼ ≤ limit,  where c = sign·a.
struct RowSide {
  RowSide(const Polyhedron& polyhedron, std::size_t of_row, double of_sign)
      : a(polyhedron.a),
        row(of_row),
        sign(of_sign),
        limit(sign * bound_met(polyhedron.row_bounds, row, sign)) {}

  /// Calls `visit(j, cⱼ)` for each entry.
  template <class Visit>
  void for_each_term(Visit visit) const {
    a.for_each_in_row(row, [&](std::size_t j, double value) { visit(j, sign * value); });
  }

  /// The most that Σ cⱼxⱼ − limit can be within the bounds. It may be infinite.
  double worst_miss(const Bounds& bounds) const;

  const Csr& a;
  std::size_t row;
  double sign;
  double limit;
};

/// Tightens the bounds by propagation (Savelsbergh, "Preprocessing and probing techniques for mixed
/// integer programming problems"), in at most a few dozen passes over the matrix. Returns nothing
/// if there is no point, even with each number of the data changed in its last bit.
std::optional<Bounds> implied_bounds(const Polyhedron& polyhedron, const Csr& by_columns,
                                     const std::vector<bool>& integer, Bounds bounds);

}  // namespace feasor::detail::linear
