// How far F(x) = ½‖ρ‖² + g(x), with ρ = A·x − b and a separable g, is above its least value.
//
// A small gradient does not tell: where columns are nearly dependent, as a column of times is with
// one of ones, it hides any amount. Two upper bounds do.
//
// - The duality gap at the dual point t·ρ, where t ≤ 1 is the most that keeps g's conjugate finite.
//   It serves where every variable has a penalty, or the bound that its slope points to.
// - Each gⱼ is at least its tangent at xⱼ, so freeing the variables along their tangents can only
//   lower F. That is an unconstrained problem, which conjugate gradients solve on the residual, as
//   in Björck, "Numerical methods for least squares problems", section 7.4. A variable whose kink
//   still holds it at the end need not be freed.
#pragma once

#include <functional>

#include "lib/control/monitor.hpp"
#include "solvers/minimize/objective.hpp"

namespace feasor::detail::minimize {

/// Applies, in place, a positive definite approximation to the inverse of AᵀA on the free
/// variables.
using Preconditioner = std::function<void(std::span<double>)>;

/// Whether a bound shows that F(x) − F* ≤ tolerance·F(x), up to the rounding of ρ. Where F* is
/// zero, ‖ρ‖ must be within the tolerance, or that share of ‖b‖ if it is less.
bool is_near_least(Objective& objective, const Point& at, double tolerance,
                   const Preconditioner& precondition, Monitor& monitor);

}  // namespace feasor::detail::minimize
