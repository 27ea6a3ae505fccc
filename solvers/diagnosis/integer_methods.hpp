// The methods that work on a system with integers. Each offers its point to the best one, and
// counts its work. Those that can refute need all rows to be hard.
#pragma once

#include "lib/linear/integer/integer_program.hpp"
#include "lib/linear/integer/tree_search.hpp"
#include "solvers/diagnosis/state.hpp"

namespace feasor::detail::diagnosis {

using linear::Pruning;

/// The tree search, from the best point.
std::optional<Refutation> search_tree(State& state, Pruning pruning, double work,
                                      std::span<const double> suspicion = {});

/// The same with each kind of pruning in turn, and ever more work.
std::optional<Refutation> search_patiently(State& state, double work);

/// The jump search from the best point, with one seed on each thread, until each has spent the work
/// without a gain. Returns the weight that each row has gained.
std::vector<double> jump(State& state, double idle_work);

/// All rows, with each bound that some row pushes its column against.
Refutation unchecked_refutation(const LinearSystem& system);

/// A refutation must allow for the tolerance, but equations that are widened by it hinder the
/// search for a point. So where one is expected, the exact rows go first.
enum class Expecting { point, conflict };
/// Branch and cut, whose refutation is of that kind.
std::optional<Refutation> ask_solver(State& state, double work, Expecting expecting);

/// For a system that is small: brief turns of our own methods, and then the work for branch and
/// cut.
std::optional<Refutation> decide_small(State& state, double work);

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
