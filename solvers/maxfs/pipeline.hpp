// The default method: which stages run, and in what order.
//
// Unions, sparsity, sets and rows spread over processes have only smoothing. Plain rows go on:
//
//     data: many rows to a variable             a structured model
//     smoothing                                 propagation, the sweep, local conflicts
//     a proof from a sample, which ends
//     a large random regression
//     walks, if many rows are dropped
//
// Independent components then each go through `maxfs` from the top. A connected system goes on:
//
//     the hard rows alone
//     propagation, for data
//     reweighted elastic LPs
//     smoothing, for a structured model
//     the conflict search, walks and greedy runs in turns
//     the least excess, and the borderline rows
//
// Data that are like a large random matrix are not split, and of these get only the hard rows and
// the turns, without the conflict search. Smoothing goes before the LPs where those are slow beside
// it or the time limit, and last where equations are many. A stage is skipped once the bound meets
// the best point, and ends when it has ceased to gain.
//
// Stages are rationed in work, not time, so that runs repeat. A unit of work is one sparse
// multiply-add, about a nanosecond, and one pass over the system is `system.pass_work()` of them.
#pragma once

#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

/// It leaves its answer and its proof in `search`.
void run_automatic(Search& search, const MaxfsOptions& options);

}  // namespace feasor::detail::maxfs
