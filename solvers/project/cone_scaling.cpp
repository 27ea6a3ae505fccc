#include "solvers/project/cone_scaling.hpp"

#include <cmath>

#include <feasor/control.hpp>

#include "kernels/vector.hpp"

namespace feasor::detail::project::cone {
namespace {

double tail_dot(Vector u, Vector v) {
  return u.size() > 1 ? kernels::dot(u.subspan(1), v.subspan(1)) : 0;
}

// v ← factor·H(w)·v, or with a sign of −1, factor·H(w)⁻¹·v.
void rotate(Vector w, double sign, double factor, std::span<double> v) {
  const double along = sign * tail_dot(w, v);
  const double push = sign * (v[0] + along / (1 + w[0]));
  v[0] = factor * (w[0] * v[0] + along);
  for (std::size_t k = 1; k < v.size(); ++k) v[k] = factor * (v[k] + push * w[k]);
}

}  // namespace

double depth(Vector s) {
  const double tail = std::sqrt(tail_dot(s, s));
  return std::sqrt((s[0] - tail) * (s[0] + tail));
}

void add_product(double factor, Vector u, Vector v, std::span<double> out) {
  out[0] += factor * (u[0] * v[0] + tail_dot(u, v));
  for (std::size_t k = 1; k < u.size(); ++k) out[k] += factor * (u[0] * v[k] + v[0] * u[k]);
}

void divide(Vector u, std::span<double> v) {
  v[0] = (u[0] * v[0] - tail_dot(u, v)) / std::pow(depth(u), 2);
  for (std::size_t k = 1; k < u.size(); ++k) v[k] = (v[k] - v[0] * u[k]) / u[0];
}

// The rotation that takes s to the axis takes the change to (ρ₀, ρ₁), and the step is 1/(‖ρ₁‖ −
// ρ₀).
double longest_step(Vector s, Vector change) {
  const double size = depth(s);
  const double head = (s[0] * change[0] - tail_dot(s, change)) / size;
  const double push = (head + change[0]) / (s[0] + size);
  double squares = 0;
  for (std::size_t k = 1; k < s.size(); ++k) squares += std::pow(change[k] - push * s[k], 2);
  const double fall = std::sqrt(squares) - head;
  return fall > 0 ? size / fall : infinity;
}

double find_scaling(Vector s, Vector lambda, std::span<double> w) {
  const double s_depth = depth(s);
  const double lambda_depth = depth(lambda);
  const double cosh = (s[0] * lambda[0] + tail_dot(s, lambda)) / (s_depth * lambda_depth);
  const double length = std::sqrt(2 * (1 + cosh));
  for (std::size_t k = 1; k < s.size(); ++k)
    w[k] = (s[k] / s_depth - lambda[k] / lambda_depth) / length;
  w[0] = std::sqrt(1 + tail_dot(w, w));
  return std::sqrt(s_depth / lambda_depth);
}

void scale(Vector w, double eta, std::span<double> v) { rotate(w, 1, eta, v); }
void unscale(Vector w, double eta, std::span<double> v) { rotate(w, -1, 1 / eta, v); }

}  // namespace feasor::detail::project::cone
