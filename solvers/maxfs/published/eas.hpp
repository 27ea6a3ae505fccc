// Ye and Pong, "A subgradient-based approach for finding the maximum feasible subsystem with
// respect to a set". The count is replaced by Ψ(x) = Σ wᵢ·ψ_ε(dist²(x, Dᵢ)), which tends to a
// multiple of it as ε falls. EAS lowers ε in stages, and sGP_ls takes projected subgradient steps
// on each Ψ. Their constants are the paper's, in `EasOptions`.
#pragma once

#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

/// Algorithm 1 of Ye and Pong from each start. A run that no limit ends leaves the best of the
/// final iterates in `search.best`, as the paper does.
void run_eas(Search& search, const MaxfsOptions& options);

}  // namespace feasor::detail::maxfs
