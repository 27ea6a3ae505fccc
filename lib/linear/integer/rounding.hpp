// What whole numbers imply for a single bound or a single row.
#pragma once

#include <feasor/conflict.hpp>

#include "lib/linear/system.hpp"

namespace feasor::detail::linear {

/// Makes whole those bounds of the integer columns that miss a whole number only as rounding does,
/// such as 2.9999999999999996.
void snap_bounds(Bounds& bounds, const std::vector<bool>& integer);

/// A copy of a public problem's rows and bounds, which are checked and snapped.
template <class Problem>
Polyhedron checked_polyhedron(const Problem& problem, Crossed crossed, int threads) {
  const Extent height{problem.a.rows(), "a", "rows"};
  const Extent width{problem.a.cols(), "a", "columns"};
  if (!problem.integer.empty()) require_extent({problem.integer.size(), "integer"}, width);
  Polyhedron polyhedron{Csr(width.size),
                        expand_bounds(problem.row_lower, problem.row_upper, "row_", height),
                        expand_bounds(problem.lower, problem.upper, "", width, crossed)};
  snap_bounds(polyhedron.bounds, problem.integer);
  polyhedron.a.append(RowReader(problem.a, "a", threads), threads);
  return polyhedron;
}

/// Rounds the bounds of the integer columns inward. They may cross then.
void round_bounds(Bounds& bounds, const std::vector<bool>& integer);

/// The conflict between the two bounds of one column, if some column has no value.
std::optional<Conflict> crossed_bounds(const Bounds& bounds, const std::vector<bool>& integer,
                                       std::size_t col);

/// Where a row has integer columns alone, its activity is a multiple of its entries' greatest
/// common divisor. This is that step, or 0 if none is known.
double lattice_step(const Csr& a, std::size_t row, const std::vector<bool>& integer);
/// The greatest multiple of the step up to the bound.
double multiple_below(double bound, double step);

/// This moves such a row's bounds to the outermost multiples that are within the
/// tolerance, so they cross if there is none. Any other row is widened by `widening`.
void round_rows(Polyhedron& polyhedron, const std::vector<bool>& integer, double tolerance,
                double widening);

}  // namespace feasor::detail::linear
