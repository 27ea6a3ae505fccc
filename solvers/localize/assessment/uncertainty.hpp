// The covariance of the fit, σ²·(JᵀJ)⁻¹, where J is the Jacobian of the weighted misfits of the
// accepted ranges and of the priors. An interval counts as a range at its midpoint.
#pragma once

#include "solvers/localize/assessment/frame.hpp"
#include "solvers/localize/assessment/goodness_of_fit.hpp"

namespace feasor::detail::localize {

/// `block` is in units of a range's variance, and `sigma` is that range's in the caller's units.
Uncertainty describe_block(const std::array<std::array<double, 3>, 3>& block, double sigma);

/// Each node's block, in the caller's units. The nodes of `datum`, if it has any, are held as their
/// frame says.
std::vector<Uncertainty> find_uncertainties(const Context& context, std::span<const Point> points,
                                            const GoodnessOfFit& fit, const Frame& datum,
                                            double sigma);

/// The variance that the estimated bias and scale add to a median range, over that of the range. It
/// is infinite if the data cannot tell them from the positions.
double calibration_leverage(const Context& context, std::span<const Point> points,
                            const GoodnessOfFit& fit);

}  // namespace feasor::detail::localize
