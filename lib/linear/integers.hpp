// Whether a polyhedron holds a point whose marked entries are whole numbers, and if not, why.
#pragma once

#include <feasor/conflict.hpp>

#include "lib/linear/integer_program.hpp"

namespace feasor::detail::linear {

/// Makes whole those bounds of the integer columns that miss a whole number only as rounding does,
/// such as 2.9999999999999996.
void snap_bounds(Bounds& bounds, const std::vector<bool>& integer);

/// Rounds the bounds of the integer columns inward. They may cross then.
void round_bounds(Bounds& bounds, const std::vector<bool>& integer);

/// The conflict between the two bounds of one column, if some column has no value.
std::optional<Conflict> crossed_bounds(const Bounds& bounds, const std::vector<bool>& integer,
                                       std::size_t col);

/// Where a row has integer columns alone, its activity is a multiple of its entries' greatest
/// common divisor. This moves such a row's bounds to the outermost multiples that are within the
/// tolerance, so they cross if there is none. Any other row is widened by `widening`.
void round_rows(Polyhedron& polyhedron, const std::vector<bool>& integer, double tolerance,
                double widening);

struct IntegerDecision {
  bool refuted = false;  ///< No integer point satisfies the rows within the tolerance.
  bool satisfied =
      false;  ///< x does, at the solver's accuracy. With neither, the question is open.
  std::vector<double> x{};
  double work = 0;
};

IntegerDecision decide_integers(Polyhedron polyhedron, const std::vector<bool>& integer,
                                double tolerance, const BranchingLimits& limits);

/// The same for some of the rows, at a cost that depends on them alone. x is 0 in other columns.
IntegerDecision decide_integers(const Polyhedron& whole, std::span<const std::size_t> rows,
                                const std::vector<bool>& integer, double tolerance,
                                const BranchingLimits& limits);

/// Takes rows that `decide_integers` has refuted, and deletes what is not needed for that: rows,
/// then the sides of ranges, then the bounds of continuous columns. It tries halves first, then
/// quarters, and so on (Guieu and Chinneck, "Analyzing infeasible mixed-integer and integer linear
/// programs"). The work limit holds for each trial.
Conflict reduce_integer_conflict(const Polyhedron& polyhedron, const std::vector<bool>& integer,
                                 std::vector<std::size_t> rows, double tolerance,
                                 const BranchingLimits& limits);

}  // namespace feasor::detail::linear
