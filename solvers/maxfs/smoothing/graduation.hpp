// Graduated non-convexity (Blake and Zisserman, "Visual reconstruction") on the loss of Ye and
// Pong,
//
//     Σ wᵢ·log(1 + dᵢ²/σ²),    dᵢ the distance from row i.
//
// For a large σ that is least squares, which has one minimum. As σ falls it tends to a multiple of
// the count, and each stage starts at the last one's minimum. The minimum approaches a boundary
// from outside, so the bounds are moved inward by a share of σ.
//
// On a large sparse matrix, a stage leaves out the soft, two-sided rows that lie many σ away, once
// those are many. Its passes then skip them, and they no longer bias the minimum.
#pragma once

#include "solvers/maxfs/smoothing/descent.hpp"

namespace feasor::detail::maxfs {

/// How far graduation goes. A rough one leaves the last near misses to a later gathering, unless
/// it finds that most rows agree.
enum class Finish { fine, rough };

/// Finds the rows that agree with one another, as a planted solution's do. Rows of weight 0 are
/// left out. Returns whether its last stage left out outliers too, as gathering would.
bool graduate(Search& search, Descent& descent, std::span<double> z,
              std::span<const double> weights, Finish finish = Finish::fine);

/// The same from a start that is right to about the distance σ. Rows far beyond that are left out.
void graduate_within(Search& search, Descent& descent, std::span<double> z, double sigma);

/// The same from a small σ, which keeps the rows that z satisfies and adds those it nearly does.
void gather_near_misses(Search& search, Descent& descent, std::span<double> z);

}  // namespace feasor::detail::maxfs
