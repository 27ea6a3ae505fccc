// Whether a polyhedron holds a point whose marked entries are whole, on the outside solver's word.
#pragma once

#include "lib/linear/integer/integer_program.hpp"

namespace feasor::detail::linear {

/// With neither verdict, the question is open.
struct IntegerDecision {
  bool refuted = false;
  bool satisfied = false;  ///< By x, at the solver's accuracy.
  std::vector<double> x{};
  double work = 0;
};

/// Rows are rounded and widened as by `round_rows`. So a refutation allows for the tolerance only
/// if `widening` is that too.
IntegerDecision decide_by_solver(Polyhedron polyhedron, const std::vector<bool>& integer,
                                 double tolerance, double widening, const BranchingLimits& limits);

}  // namespace feasor::detail::linear
