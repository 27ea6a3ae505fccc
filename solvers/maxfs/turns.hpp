// The conflict search, the walks and greedy runs take turns. Of those with patience left, the one
// that has had the least work for its share goes next.
#pragma once

#include "solvers/maxfs/proof/conflict_search.hpp"

namespace feasor::detail::maxfs {

/// The conflict search may spend at least `patience` without a gain, and is left out if that is 0.
/// `effort` multiplies every patience.
void run_turns(State& state, ConflictSearch& conflicts, ElasticSolver& solver, double patience,
               int effort);

}  // namespace feasor::detail::maxfs
