// Problems with integer variables. The rounded relaxation yields a lower bound and a first point,
// and the stages in integer.cpp follow until the two meet. Whole values from any stage are
// completed by solving for the continuous variables alone.
#pragma once

#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

/// For the relaxation, and for the columns that are left once the integers are fixed.
using ContinuousSolver = void (*)(State& state, int effort);

/// `effort` multiplies every patience.
void run_integer(State& state, int effort, ContinuousSolver solve_continuous);

/// The same for the goal `violation` from a point that keeps the hard rows, with its quick stages
/// alone.
void move_dropped_rows(State& state, double work, ContinuousSolver solve_continuous);

}  // namespace feasor::detail::maxfs
