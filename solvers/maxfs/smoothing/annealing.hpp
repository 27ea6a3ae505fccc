// Descent on  Σ wᵢ·sigmoid(rᵢ/T)  for a falling width T, where rᵢ is the signed distance from row
// i, negative inside. Unlike graduation's loss it is bounded, so a hopeless row has no pull, and it
// rewards room inside a row, so the point does not stick to the boundaries. This is
// deterministic annealing, or continuation. The random kind is in local_search/walks.hpp.
#pragma once

#include "solvers/maxfs/smoothing/descent.hpp"

namespace feasor::detail::maxfs {

/// The share of the weight that lies on rows with an open side. Those give the stages below their
/// room to gain. It is 0 with sets or a domain, where these stages do not run.
double open_share(Search& search);

/// Trades rows near z: descends on a sigmoid of the signed distance, whose width falls from the
/// typical slack of the satisfied rows. A bounded loss lets go of hopeless rows, and gains room.
/// Returns whether it ran a stage. Without room to gain it runs none, and leaves z alone.
bool anneal_nearby(Search& search, Descent& descent, std::span<double> z);

/// Searches the directions in which x can go far out, where right-hand sides hardly matter. It
/// does nothing, and returns false, when no such point could beat the best one.
bool anneal_far_out(Search& search, Descent& descent, std::span<double> z);

}  // namespace feasor::detail::maxfs
