// Can these rows hold together in whole numbers? Mistakes in real models are shallow, so the search
// goes from the inside out:
//
//   1. Propagation, probing and a brief tree search, whose contradictions name their own few rows.
//   2. The jump search. It finds a point, or its weights single out the rows to suspect.
//   3. The tree search from its best point, and then decisions on ever more of the suspects.
//   4. The relaxation, with rows rounded to what integers can give them, and dives from its point.
//   5. Branch and cut: around the rows that are still violated, and last on all of them.
#pragma once

#include "solvers/diagnosis/decide.hpp"

namespace feasor::detail::diagnosis {

/// `decide` for a system with integers. Its conflicts are reduced and published.
void decide_integers(State& state, Wanted wanted);

/// A sub-search without the integers, but with rounded bounds and, under the goal `count`, rounded
/// rows. `solve` runs it. Its bound and conflicts go to the ledger, and its point is returned.
std::vector<double> solve_rounded_relaxation(State& state, const std::function<void(State&)>& solve,
                                             const Share& share = {});

}  // namespace feasor::detail::diagnosis
