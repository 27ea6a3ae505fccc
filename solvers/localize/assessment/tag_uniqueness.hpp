// Whether noisy ranges to anchors fix a tag. Nothing is built on a tag, so it need not be sharp. It
// is enough that its standard errors tell the truth, which takes three things:
//
//   - No other local minimum comes within `decisive_margin`.
//   - Along its weakest direction the misfit rises about as the linearization says. Under anchors
//     that are nearly in line it follows a curved valley instead.
//   - No single range holds it far from where the others agree. That is Cook's distance: such a
//     range may be blocked, and χ² hardly shows it, because the fit has followed it.
#pragma once

#include "lib/control/random.hpp"
#include "solvers/localize/model/noise.hpp"

namespace feasor::detail::localize {

/// A standard error above this share of the mean range fixes nothing.
inline constexpr double largest_error_share = 0.25;
/// A place within so many standard errors is the same one.
inline constexpr double same_errors = 3;
/// The valley is probed so many standard errors away, where the linearization has χ² higher by 36.
/// A probe that a box stops short of the second number says nothing.
inline constexpr double probe_errors = 6;
inline constexpr double least_probe_errors = 4.5;
/// It must be higher by this at least, so that the tag is within that distance at three sigmas.
inline constexpr double least_rise = 9;

bool is_unique_tag(const Graph& graph, Node tag, const Point& place, Noise noise, Random& random);

}  // namespace feasor::detail::localize
