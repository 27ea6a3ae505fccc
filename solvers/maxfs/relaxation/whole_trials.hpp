// Trials that local LPs leave undecided, on the elastic LP of the whole system. The interior-point
// method takes many rows as quickly as one. A warm simplex method was nowhere quicker.
#pragma once

#include "solvers/diagnosis/elastic_solver.hpp"
#include "solvers/maxfs/local_search/trials.hpp"

namespace feasor::detail::maxfs {

using diagnosis::ElasticSolver;

/// Returns whether it gained or found a new conflict.
bool run_on_whole_system(State& state, ElasticSolver& solver, const Trial& trial);

}  // namespace feasor::detail::maxfs
