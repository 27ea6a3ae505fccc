#include <cmath>

#include <feasor/set.hpp>

#include "test/support/support.hpp"

namespace feasor::test {
namespace {

// Whether a point is in a cone once each entry has moved by `slack` the way that helps.
using Membership = std::function<bool(const Vector& y, double slack)>;

// Moreau's conditions: p is in the cone, p − v in its dual, and the two are orthogonal.
void check_moreau(const SetPtr& cone, std::size_t size, const Membership& in_cone,
                  const Membership& in_dual) {
  Random random(12);
  for (int trial = 0; trial < 3000; ++trial) {
    Vector v = gaussian(size, random, std::pow(10, random.uniform(-50, 50)));
    for (double& entry : v) entry *= trial % 3 == 0 ? std::pow(10, random.uniform(-12, 0)) : 1;
    if (trial % 7 == 0) v[trial % size] = 0;
    Vector p = v;
    cone->project(p);
    const Vector unit_p = plus(Vector(size), 1 / length(v), p);
    const Vector unit_d = plus(unit_p, -1 / length(v), v);
    INFO("trial ", trial, ": ", v[0], " ", v[size - 2], " ", v[size - 1]);
    REQUIRE(in_cone(unit_p, 1e-11));
    REQUIRE(in_dual(unit_d, 1e-11));
    REQUIRE_LE(std::abs(inner(unit_p, unit_d)), 1e-11);
  }
}

// ‖z‖ ≤ (first·u)ᵅ·(second·v)¹⁻ᵅ
Membership under_mean(double alpha, double first, double second) {
  return [=](const Vector& y, double slack) {
    const std::size_t n = y.size() - 2;
    return length(std::span(y).first(n)) - slack <=
           std::pow(first * (y[n] + slack), alpha) *
               std::pow(second * (y[n + 1] + slack), 1 - alpha);
  };
}

}  // namespace

TEST_CASE("the rotated and power cones' projections meet Moreau's conditions") {
  for (const std::size_t size : {3, 6}) {
    check_moreau(sets::rotated_cone(), size, under_mean(0.5, 2, 1), under_mean(0.5, 2, 1));
    for (const double alpha : {0.01, 0.3, 0.5, 0.9}) {
      INFO("alpha ", alpha);
      check_moreau(sets::power_cone(alpha), size, under_mean(alpha, 1, 1),
                   under_mean(alpha, 1 / alpha, 1 / (1 - alpha)));
    }
  }
  CHECK_ERROR(sets::power_cone(1), "alpha is 1");
  Vector single{1};
  CHECK_ERROR(sets::rotated_cone()->project(single), "at least 2");
}

TEST_CASE("the exponential cone's projection meets Moreau's conditions") {
  // b·exp(a/b) ≤ c, with b tried on either side.
  const auto holds = [](double a, double b, double c, double slack) {
    for (const double moved : {b, b + slack, b - slack}) {
      if (moved > 0 && a - slack <= moved * std::log((c + slack) / moved)) return true;
    }
    return std::abs(b) <= slack && a <= slack && c >= -slack;
  };
  check_moreau(
      sets::exponential_cone(), 3,
      [&](const Vector& y, double slack) { return holds(y[0], y[1], y[2], slack); },
      [&](const Vector& y, double slack) { return holds(y[0] - y[1], -y[0], y[2], slack); });
}

}  // namespace feasor::test
