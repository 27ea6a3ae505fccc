// The algebra of the second-order cone K = {s : ‖s₁, s₂, …‖ ≤ s₀}, in the notation of Vandenberghe,
// "The CVXOPT linear and quadratic cone program solvers". J is diag(1, −1, …, −1), and the product
// is u∘v = (uᵀv, u₀·v₁ + v₀·u₁). A cone of one entry is the half-line, and needs no case of its
// own.
#pragma once

#include <span>

namespace feasor::detail::project::cone {

using Vector = std::span<const double>;

/// √(sᵀJs), for s inside K.
double depth(Vector s);
/// out += factor·u∘v
void add_product(double factor, Vector u, Vector v, std::span<double> out);
/// Overwrites v with the w for which u∘w = v.
void divide(Vector u, std::span<double> v);
/// The largest t for which s + t·change is in K.
double longest_step(Vector s, Vector change);

/// Nesterov and Todd's scaling W = η·H(w), with W·λ = W⁻¹·s. H(w) is the hyperbolic rotation that
/// takes (1, 0, …) to w. This sets w, and returns η.
double find_scaling(Vector s, Vector lambda, std::span<double> w);
/// v ← W·v, and v ← W⁻¹·v.
void scale(Vector w, double eta, std::span<double> v);
void unscale(Vector w, double eta, std::span<double> v);

}  // namespace feasor::detail::project::cone
