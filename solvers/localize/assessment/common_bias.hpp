// Whether one bias and scale for all ranges is the right model of a track. Without sigmas, the
// residuals of a wrong model pass for noise. So it is compared with two richer ones, each
// linearized at the fit: a bias for each tag, as from a clock that drifts, and a bias for each
// anchor, as from antennas that differ. Fisher's F test tells whether either explains far more.
#pragma once

#include "solvers/localize/model/noise.hpp"

namespace feasor::detail::localize {

/// Only tags are looked at. It is true if their ranges are too few to tell.
bool common_bias_fits(const Graph& graph, std::span<const Point> points, Noise noise);

}  // namespace feasor::detail::localize
