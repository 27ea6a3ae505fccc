// Chinneck's heuristic, "Fast heuristics for the maximum feasible subsystem problem": solve the
// elastic LP, drop the rows with the largest violation for their weight, and repeat. Dropping a few
// at a time lets the others relax before they are judged. A run takes dozens of LPs.
#pragma once

#include "solvers/diagnosis/elastic_solver.hpp"
#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

/// One run from all the rows. If `varied`, prices differ widely at random, so it takes a new way.
void drop_greedily(State& state, diagnosis::ElasticSolver& solver, bool varied);

}  // namespace feasor::detail::maxfs
