// An irreducible conflict from the simplex method, by the Chebyshev program
//
//     min t   subject to   violationᵢ(x) ≤ t·unitᵢ  for every row,  and x within its bounds.
//
// Its dual finds the certificate with the largest margin for Σ unitᵢ·|yᵢ| = 1. That norm favours
// few rows, and a basic solution is irreducible: Gleeson and Ryan, "Identifying minimally
// infeasible subsystems of inequalities".
#pragma once

#include "solvers/diagnosis/state.hpp"

namespace feasor::detail::diagnosis {

enum class RowUnits {
  scaled,  ///< Rows count alike whatever their units, which suits the arithmetic.
  given,   ///< The proof is the one that most exceeds the tolerance.
};

/// For the hard rows. Its point is offered to the best one. It returns nothing without HiGHS, or
/// unless a conflict is proven within the work.
std::optional<linear::Certificate> find_vertex(State& state, RowUnits units, double most_work);

}  // namespace feasor::detail::diagnosis
