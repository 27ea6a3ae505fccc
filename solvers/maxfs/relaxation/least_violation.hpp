// The goals `violation` and `squares`:  min Σ wᵢ·vᵢ  or  min Σ wᵢ·vᵢ²  over the violations v of the
// soft rows, with the hard rows and the bounds kept. Both are convex, and the interior-point method
// solves them with the hard rows at a price that is raised until they hold. Where rounding
// stops it short on the first, a linear program, Clp takes over. On a large system,
// descent first finds a point to return if the time runs out.
//
// The bound comes from a checked Farkas certificate. If y has the margin m, every point has
// Σ |yᵢ|·vᵢ ≥ m. So by Hölder's inequality, over the soft rows,
//
//     Σ wᵢvᵢ ≥ m / max |yᵢ|/wᵢ,        Σ wᵢvᵢ² ≥ m² / Σ yᵢ²/wᵢ.
#pragma once

#include "solvers/maxfs/model/linear_system.hpp"
#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

/// The goal's sum at x, or infinity if x violates a hard row.
double total_violation(const LinearSystem& system, MaxfsGoal goal, std::span<const double> x);

/// Solves for the hard rows alone, and leaves that point in `search`, with their conflict if they
/// have one. Returns whether they hold.
bool keep_hard_rows(Search& search, MaxfsProblem problem, MaxfsOptions options);

/// It leaves its answer and its proof in `search`.
void run_least_violation(Search& search, const MaxfsProblem& problem, const MaxfsOptions& options);

}  // namespace feasor::detail::maxfs
