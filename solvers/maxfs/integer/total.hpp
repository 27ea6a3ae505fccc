// The least total violation with integers.
//
// A few wrong rows need no program of the whole system. The least total on the rows of the known
// conflicts is a lower bound. If all rows can hold once those have moved that far, it is the
// answer. If not, there are new conflicts, and their rows join the others.
#pragma once

#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

/// Returns the point at which all rows hold once moved, if the work suffices for one. The bound
/// goes to the ledger. It is for the goal `violation`.
std::optional<std::vector<double>> move_conflicts(State& state, double most_work);

}  // namespace feasor::detail::maxfs
