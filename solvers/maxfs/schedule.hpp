// The default method for the goal `count`: which stages run, and in what order. The tables are in
// schedule.cpp.
//
// A model is data if it has many rows to a variable, and otherwise structured. Smoothing goes first
// on data, and where LPs are slow beside it or the time limit. It goes last where equations are
// many. Data that are like a large random matrix gain nothing from components, LPs or conflicts.
// A stage is skipped once the bound meets the best point, and ends when it has ceased to gain.
#pragma once

#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

/// Unions, sparsity, sets and rows spread over processes have only smoothing.
void run_automatic(Search& search, const MaxfsOptions& options);

/// For a sub-search without integers, under its own goal. `effort` multiplies every patience.
void solve_continuous(State& state, int effort);

/// Whether the rows are like those of regression and classification, and not a structured model's.
bool is_data(const LinearSystem& system);

}  // namespace feasor::detail::maxfs
