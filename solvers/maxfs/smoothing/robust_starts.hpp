// Other starts for regression, whose rows are narrow ranges around measurements. Graduation begins
// at the least-squares fit, and two kinds of outlier hold that in the wrong basin.
//
// A rival model attracts it. With few columns, n rows drawn at random are all right often enough:
// Fischler and Bolles, "Random sample consensus".
//
// Rows with unusual coefficients, leverage points, fix it in their direction. So it is fitted first
// to the half of the rows whose coefficients lie nearest to their medians.
#pragma once

#include "solvers/maxfs/smoothing/descent.hpp"

namespace feasor::detail::maxfs {

/// Replaces z if such a start ends better, and returns whether it did. It does nothing unless the
/// rows are plain, mostly two-sided and mostly full.
bool try_robust_starts(Search& search, Descent& descent, std::span<double> z);

}  // namespace feasor::detail::maxfs
