// Builds an answer by inserting each violated row in turn. A row stays out only if it is in a
// proven conflict with the rows that hold. Where rows couple only nearby variables, as in models
// over time or on a grid, each insertion is small, and the whole takes linear time with no
// factorization.
#pragma once

#include "solvers/maxfs/local_search/trials.hpp"

namespace feasor::detail::maxfs {

/// Returns whether all but a few rows were decided. It gives up as soon as it looks slower than an
/// interior-point solve.
bool sweep(State& state, TrialRunner& runner);

}  // namespace feasor::detail::maxfs
