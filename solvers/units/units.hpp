// `conflict` and `maxfs` on problems with groups or curved rows. Both ask the oracle about sets of
// whole units, and `maxfs` finds the lightest set that hits all their conflicts: Davies and
// Bacchus, "Solving MAXSAT by solving a sequence of simpler SAT instances".
#pragma once

#include "solvers/units/model_copy.hpp"

namespace feasor::detail::units {

ConflictResult find_conflicts(const ConflictProblem& problem, const ConflictOptions& options);
MaxfsResult drop_fewest(const MaxfsProblem& problem, const MaxfsOptions& options);

/// A conflict among one item and those that x satisfies.
std::optional<Conflict> explain_item(const MaxfsProblem& problem, VectorView x, std::size_t index,
                                     bool is_bound, const MaxfsOptions& options);

/// Other sets to drop, after the first result's. Each must keep a unit of every earlier one, which
/// makes a tree of problems with more and more hard units: Reiter, "A theory of diagnosis from
/// first principles". The lightest is solved first.
std::vector<WayOut> find_ways_out(const MaxfsProblem& problem, const MaxfsOptions& options,
                                  const MaxfsResult& first);

}  // namespace feasor::detail::units
