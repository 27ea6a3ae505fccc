#pragma once

#include "solvers/maxfs/smoothing/descent.hpp"

namespace feasor::detail::maxfs {

/// Finds the rows that agree with one another, as a planted solution's do: descends on
/// log(1 + d²/σ²) for falling σ, with the bounds moved inward by a share of σ so that rows end up
/// exactly satisfied.
void graduate(Search& search, Descent& descent, std::span<double> z);

/// The same from a small σ, which keeps the rows that z satisfies and adds those it nearly does.
void gather_near_misses(Search& search, Descent& descent, std::span<double> z);

}  // namespace feasor::detail::maxfs
