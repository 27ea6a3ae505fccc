// The prices of the elastic LP, min Σ priceᵢ·vᵢ, where vᵢ is a row's violation in scaled units.
//
// The weight of the violated rows is matched by the merit Σ wᵢ·log(1 + vᵢ/δ) as δ falls.
// Linearizing that at one point gives the prices wᵢ·δ/(δ + vᵢ) for the next: Candès, Wakin and
// Boyd, "Enhancing sparsity by reweighted ℓ₁ minimization". Violation then gathers on few rows.
#pragma once

#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

/// Violated rows, each with its violation in the caller's units.
using Violations = std::vector<Entry>;

Violations violations_at(const LinearSystem& system, const Incumbent& point);
double weight_of(const LinearSystem& system, const Violations& violated);
/// A quantile of the scaled violations, from 0 (the least) to 1.
double scaled_quantile(const LinearSystem& system, const Violations& violated, double share);
double log_merit(const LinearSystem& system, const Violations& violated, double delta);

/// Prices vary at random by at least this share. Among ties the interior-point method would spread
/// violation evenly.
inline constexpr double least_price_noise = 0.03;

/// Each row's weight, times a random factor within 1 ± `noise`.
std::vector<double> plain_prices(State& state, double noise = least_price_noise);

/// The gradient of the merit at a point with these violations.
std::vector<double> reweighted_prices(State& state, const Violations& violated, double delta);

/// Prices for a first LP, if x is expected to go about `move` from a point with these violations.
/// On a bounded region, the best convex bound on a row's count is its violation over the largest
/// violation there. That is about the present one, plus the row's length times the move. A row in
/// a known conflict gets `suspect_share` of its price.
std::vector<double> first_prices(State& state, const Violations& violated, double move,
                                 double suspect_share, double noise);

}  // namespace feasor::detail::maxfs
