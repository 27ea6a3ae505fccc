// Can all rows hold, once some are dropped or moved? The same engine answers as for `conflict`.
#pragma once

#include "solvers/diagnosis/decide.hpp"
#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

struct Rest {
  std::vector<diagnosis::Refutation> conflicts;  ///< Disjoint, but for hard rows.
  std::vector<double> x;
  bool holds = false;  ///< At x, but for the conflicts.
};

enum class Rounds { one, until_it_holds };

/// Decides the system with these bounds on its rows, from the best point, to which x is offered.
Rest decide_rest(State& state, Bounds row_bounds, Rounds rounds, const diagnosis::Share& share);

/// Files the conflicts of the system itself in its ledger. Returns false if one has hard rows
/// alone.
bool record_conflicts(State& state, const Rest& rest);

}  // namespace feasor::detail::maxfs
