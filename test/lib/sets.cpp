#include <algorithm>
#include <cmath>

#include <feasor/set.hpp>

#include "lib/sets/norm_projection.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

const Vector exponents{1, 1 + 1e-12, 1.0001, 1.1, 1.5, 2,    2.001,
                       3, 10,        200,    1e4, 1e9, 1e14, infinity};

Vector projected(const SetPtr& set, Vector point) {
  set->project(point);
  return point;
}

double dual_exponent(double p) { return p == infinity ? 1 : p / (p - 1); }

double p_norm(std::span<const double> x, double p) {
  long double largest = 0;
  for (const double entry : x) largest = std::max<long double>(largest, std::abs(entry));
  if (largest == 0 || p == infinity) return static_cast<double>(largest);
  long double sum = 0;
  for (const double entry : x) sum += std::pow(std::abs(entry) / largest, p);
  return static_cast<double>(largest * std::pow(sum, 1.0L / p));
}

// Entries of mixed sizes, with zeros and ties.
Vector awkward_point(std::size_t size, Random& random) {
  Vector point = gaussian(size, random, std::pow(10, random.uniform(-1, 2)));
  if (random.uniform() < 0.3) point[random.index(size)] = 0;
  if (random.uniform() < 0.3) point[random.index(size)] = -point[0];
  if (random.uniform() < 0.3) point[random.index(size)] *= 1e-30;
  return point;
}

}  // namespace

TEST_CASE("convex projections are idempotent, firmly nonexpansive and normal") {
  Random random(21);
  const Vector center = gaussian(9, random);
  std::vector<SetPtr> all{sets::box(-1, 2),
                          sets::box(center),
                          sets::halfspace(center, 1),
                          sets::halfspace(2, -1),
                          sets::hyperplane(center, 3),
                          sets::simplex(),
                          sets::simplex(0),
                          sets::psd(3)};
  for (const double p : exponents) {
    all.insert(all.end(), {sets::ball(1.5, p, center), sets::ball(0, p), sets::cone(p)});
  }
  for (std::size_t k = 0; k < all.size(); ++k) {
    INFO("set ", k);
    CHECK(all[k]->convex());
    for (int trial = 0; trial < 40; ++trial) {
      const Vector u = awkward_point(9, random);
      const Vector v = awkward_point(9, random);
      const Vector pu = projected(all[k], u);
      const Vector pv = projected(all[k], v);
      const double size = 3 + length(u) + length(v);
      const Vector between = plus(pv, -1, pu);
      CHECK_LE(distance(projected(all[k], pu), pu), 1e-13 * size);
      CHECK_LE(inner(between, between), inner(between, plus(v, -1, u)) + 1e-13 * size * size);
      CHECK_LE(inner(plus(u, -1, pu), between), 1e-13 * size * size);
    }
  }
}

TEST_CASE("p-ball projections meet Hölder's equality to near machine precision") {
  Random random(22);
  for (const double p : exponents) {
    INFO("p = ", p);
    for (int trial = 0; trial < 60; ++trial) {
      const Vector u = awkward_point(1 + random.index(40), random);
      const double share = trial % 3 == 0 ? 1 - std::pow(10, -random.uniform(1, 14))
                                          : std::pow(10, -random.uniform(0, 9));
      const double radius = share * p_norm(u, p);
      if (radius == 0) continue;
      const Vector z = projected(sets::ball(radius, p), u);
      const Vector normal = plus(u, -1, z);
      CHECK_LE(std::abs(p_norm(z, p) / radius - 1), 1e-13);
      CHECK_LE(radius * p_norm(normal, dual_exponent(p)) - inner(normal, z), 1e-13 * inner(u, u));
    }
  }
}

TEST_CASE("a point is the sum of its projections onto a cone and its polar") {
  Random random(23);
  const auto check_moreau = [&](const SetPtr& cone, const SetPtr& dual, const Vector& u) {
    const Vector inside = projected(cone, u);
    const Vector opposite = projected(dual, plus(u, -2, u));
    CHECK_LE(distance(plus(inside, -1, opposite), u), 2e-13 * length(u));
    CHECK_LE(std::abs(inner(inside, opposite)), 2e-13 * inner(u, u));
  };
  for (int trial = 0; trial < 60; ++trial) {
    for (const double p : {1.0, 1.001, 1.3, 2.0, 5.0, 200.0, infinity}) {
      INFO("p = ", p);
      check_moreau(sets::cone(p), sets::cone(dual_exponent(p)),
                   awkward_point(1 + trial % 12, random));
    }
    Vector symmetric = gaussian(25, random);
    for (std::size_t k = 0; k < 25; ++k) symmetric[k] = symmetric[k % 5 * 5 + k / 5];
    check_moreau(sets::psd(5), sets::psd(5), symmetric);
  }
}

TEST_CASE("a weighted cone projection meets its optimality conditions") {
  Random random(24);
  for (const double p : {1.0, 1.5, 2.0, 4.0, infinity}) {
    for (int trial = 0; trial < 40; ++trial) {
      const double growth = std::pow(10, random.uniform(-3, 3));
      const Vector u = gaussian(6, random);
      Vector z = u;
      detail::Cone(p).project_weighted(z, growth, 1);
      Vector normal = plus(u, -1, z);
      normal.back() /= growth;
      CHECK_LE(p_norm(std::span(z).first(5), p), z.back() + 1e-12);
      CHECK_LE(p_norm(std::span(normal).first(5), dual_exponent(p)), 1e-11 - normal.back());
      CHECK_LE(std::abs(inner(normal, z)), 1e-11);
    }
  }
}

TEST_CASE("projections scale with their data, to the ends of the double range") {
  const Vector u{0.9, -0.8, 0.7, 0.3};
  for (const double unit : {1e-300, 1e308}) {
    const auto check_scaled = [&](const SetPtr& plain, const SetPtr& scaled) {
      Vector result = projected(scaled, plus(Vector(4), unit, u));
      for (double& entry : result) entry /= unit;
      CHECK_LE(difference(result, projected(plain, u)), 1e-13);
    };
    for (const double p : exponents) {
      INFO("p = ", p, ", unit ", unit);
      check_scaled(sets::ball(0.5, p), sets::ball(0.5 * unit, p));
      check_scaled(sets::cone(p), sets::cone(p));
    }
    check_scaled(sets::simplex(1), sets::simplex(unit));
    check_scaled(sets::sphere(1), sets::sphere(unit));
  }
  for (const double p : exponents) {
    const Vector far = projected(sets::ball(1, p), {1e300, -1e300});
    CHECK_LE(difference(far, {std::pow(2, -1 / p), -std::pow(2, -1 / p)}), 1e-13);
  }
}

TEST_CASE("a threaded projection agrees with the serial one") {
  Random random(25);
  const Vector u = gaussian(5000, random);
  Vector threaded = u;
  sets::cone(3)->project_in_parallel(threaded, 4);
  CHECK_LE(difference(threaded, projected(sets::cone(3), u)), 1e-13);
}

TEST_CASE("nonconvex sets give a nearest point") {
  CHECK_EQ(projected(sets::sphere(10, 1), {4, 5}), Vector{7, 9});
  CHECK_EQ(projected(sets::sphere(2), {0, 0}), Vector{2, 0});
  const SetPtr ends =
      sets::union_of({sets::box(5, 6), sets::union_of({sets::box(0, 1), sets::box(9, 9)})});
  CHECK_EQ(projected(ends, {2}), Vector{1});
  CHECK_EQ(projected(ends, {4}), Vector{5});
  CHECK_EQ(projected(ends, {8}), Vector{9});
  CHECK_FALSE(ends->convex());
}

TEST_CASE("a set's bad arguments are refused") {
  CHECK_ERROR(sets::ball(-1), "radius is -1");
  CHECK_ERROR(sets::cone(0.5), "p is 0.5");
  CHECK_ERROR(sets::halfspace(Vector{0, 0}, 1), "normal");
  CHECK_ERROR(sets::simplex(NAN), "total is nan");
  CHECK_ERROR(sets::union_of({sets::psd(2), sets::psd(3)}), "members[1] has 9 entries");
}

}  // namespace feasor::test
