// The goals `violation` and `squares`:  min Σ wᵢ·vᵢ  or  min Σ wᵢ·vᵢ²  over the violations v of the
// soft rows, with the hard rows and the bounds kept. Both are convex, and the interior-point method
// solves them with the hard rows at a price that is raised until they hold. Where rounding
// stops it short on the first, a linear program, the simplex method takes over. On a large system,
// descent first finds a point to return if the time runs out.
//
// The bound comes from a checked Farkas certificate. If y has the margin m, every point has
// Σ |yᵢ|·vᵢ ≥ m. So by Hölder's inequality, over the soft rows,
//
//     Σ wᵢvᵢ ≥ m / max |yᵢ|/wᵢ,        Σ wᵢvᵢ² ≥ m² / Σ yᵢ²/wᵢ.
#pragma once

#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

void run_least_violation(State& state);

}  // namespace feasor::detail::maxfs
