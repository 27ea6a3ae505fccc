// An irreducible conflict from the simplex method, by the Chebyshev program
//
//     min t   subject to   violationᵢ(x) ≤ t·unitᵢ  for every row,  and x within its bounds.
//
// Its dual finds the certificate with the largest margin for Σ unitᵢ·|yᵢ| = 1. That norm favours
// few rows, and a basic solution is irreducible: Gleeson and Ryan, "Identifying minimally
// infeasible subsystems of inequalities".
#pragma once

#include "lib/linear/simplex.hpp"
#include "solvers/diagnosis/state.hpp"

namespace feasor::detail::diagnosis {

enum class RowUnits {
  scaled,  ///< Rows count alike whatever their units, which suits the arithmetic.
  given,   ///< The proof is the one that most exceeds the tolerance.
};

/// For the hard rows. Each solve starts from the last basis, and offers its point to the best one.
class ChebyshevProgram {
 public:
  ChebyshevProgram(State& state, RowUnits units);

  /// It returns nothing without HiGHS, or unless a conflict is proven within the work.
  std::optional<linear::Certificate> solve(double most_work,
                                           std::optional<std::size_t> left_out = {});

 private:
  State& state_;
  std::vector<Entry> sides_;  // The row and the sign of each of its inequalities.
  std::unique_ptr<Simplex> simplex_;
};

}  // namespace feasor::detail::diagnosis
