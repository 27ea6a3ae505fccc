// Minimization under row_lower ≤ C·x ≤ row_upper, by the method of multipliers: Nocedal and Wright,
// "Numerical optimization", chapter 17. With P the projection onto the row bounds, a
// round solves
//
//     min f(x) + g(x) + ½ Σ σᵢ·(wᵢ − P(wᵢ))²,    w = C·x + y/σ,
//
// and then sets y = σ·(w − P(w)). The gradient of the last term is Cᵀy, so a solved round has made
// the Lagrangian critical, and only the rows are left to judge.
//
// Least squares with ℓ1 and bounds stays of that kind: C goes below A, with a bounded slack
// variable for each inequality. QR then bears a large σ, and few rounds are needed: Van Loan, "On
// the method of weighting for equality-constrained least-squares problems".
#pragma once

#include <feasor/minimize.hpp>

#include "lib/control/monitor.hpp"

namespace feasor::detail::minimize {

/// The result is not stamped.
MinimizeResult minimize_on_rows(const MinimizeProblem& problem, const MinimizeOptions& options,
                                Monitor& monitor, std::vector<double> start);

}  // namespace feasor::detail::minimize
