// Makes a conflict irreducible where its proof needs integers, by the deletion filter of Guieu and
// Chinneck, "Analyzing infeasible mixed-integer and integer linear programs": rows stay out if the
// rest is still refuted. Three things spare most of its trials:
//
//   - Rows go in blocks, which halve after a failure, and each thread tries another block.
//   - A refutation by a tree names the rows that it uses, and all others go at once.
//   - A point that violates one row alone shows that row to be needed. rotation.hpp turns each
//     such point into others.
#pragma once

#include "solvers/diagnosis/decide.hpp"

namespace feasor::detail::diagnosis {

bool has_group(const LinearSystem& system, const Conflict& conflict);

/// Reduces the conflict, seeks a checked proof if it has none, and publishes it. If its rows
/// conflict without the integers too, it gets multipliers instead. `proof_work` is what refuting it
/// has cost.
void publish_reduced(State& state, Refutation found, Wanted wanted, double proof_work);

}  // namespace feasor::detail::diagnosis
