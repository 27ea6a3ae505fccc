// Makes a proven conflict irreducible, and then small.
//
// An irreducible conflict may still have a row to spare, if bounds that it does not use can stand
// in. So a deletion filter follows, with all bounds in force (Chinneck and Dravnieks, "Locating
// minimal infeasible constraint sets in linear programs"). From a point that violates one row of
// the conflict, it lets another row go and inserts the violated one. If that fails, its proof is a
// smaller conflict. If it succeeds, the row that was let go is needed, and is now the violated one.
#pragma once

#include "solvers/diagnosis/state.hpp"

namespace feasor::detail::diagnosis {

/// The result is a part of the given rows, with any bounds. A limit may leave it reducible.
linear::Certificate reduce(State& state, linear::Certificate conflict);

/// The ledger's unreduced conflicts, with the fewest suspect rows first.
std::vector<linear::Certificate> take_by_rank(State& state);

void publish(State& state, const linear::Certificate& conflict);

/// Reduces the best of the ledger's unreduced conflicts, if it has any, and publishes one. If that
/// is not small, a costlier search gets its turn too.
void publish_smallest(State& state);

}  // namespace feasor::detail::diagnosis
