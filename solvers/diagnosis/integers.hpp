// Can these rows hold together in whole numbers?
//
// The relaxation goes first, so that a conflict which needs no integers has its multipliers. Then
// its bounds and rows are rounded to the values that integers can give them, and dives round its
// point. What is still open goes to branch and cut: first the rows around those that the best point
// violates, and then all of them.
#pragma once

#include "lib/linear/integer_program.hpp"
#include "solvers/diagnosis/decide.hpp"

namespace feasor::detail::diagnosis {

/// `decide` for a system with integers. Its conflicts are published.
void decide_integers(State& state, Wanted wanted);

/// A sub-search without the integers, but with rounded bounds and, under the goal `count`, rounded
/// rows. `solve` runs it. Its bound and conflicts go to the ledger, and its point is returned.
std::vector<double> solve_rounded_relaxation(State& state, const std::function<void(State&)>& solve,
                                             const Share& share = {});

/// Offers the best point the ends of dives from x, until they cease to gain. Each gets the work.
void dive_repeatedly(State& state, std::span<const double> x, double work);

/// The system of the continuous columns, with the integers fixed at those of x.
linear::Polyhedron with_integers_fixed(const LinearSystem& system, std::span<const double> x);
bool has_continuous_columns(const LinearSystem& system);

/// Takes an outside solver's point. Its integers are rounded, and the other columns solved for
/// again, so that the rows which it nearly satisfies hold. The result is offered to the best point.
void complete(State& state, std::vector<double> x);

/// Branching reports through the state, and stops with it.
linear::BranchingLimits branching_limits(State& state, double most_work);
/// The work of a last stage of branching. Under a time limit it goes on until then instead.
double last_branching_work(const State& state, double work);

}  // namespace feasor::detail::diagnosis
