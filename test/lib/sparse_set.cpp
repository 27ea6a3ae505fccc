#include <algorithm>
#include <bit>
#include <numeric>

#include <feasor/set.hpp>

#include "test/support/support.hpp"

namespace feasor::test {

TEST_CASE("the sparse projection matches a search over all supports") {
  Random random(5);
  constexpr unsigned size = 7;
  for (int trial = 0; trial < 200; ++trial) {
    const Vector point = gaussian(size, random, 2);
    Vector lower(size);
    Vector upper(size);
    for (unsigned j = 0; j < size; ++j) {
      lower[j] = j == 0 ? random.uniform(-1, 0.5) : -2 * random.uniform();
      upper[j] = 0.5 + 2 * random.uniform();
    }
    const int count = 1 + trial % 7;
    double least = infinity;
    for (unsigned support = 0; support < 1U << size; ++support) {
      if (std::popcount(support) > count || (lower[0] > 0 && (support & 1U) == 0)) continue;
      Vector candidate(size);
      for (unsigned j = 0; j < size; ++j) {
        if ((support >> j & 1U) != 0) candidate[j] = std::clamp(point[j], lower[j], upper[j]);
      }
      least = std::min(least, distance(candidate, point));
    }
    Vector projected = point;
    sets::sparse(count, lower, upper)->project(projected);
    CHECK_EQ(distance(projected, point), doctest::Approx(least).epsilon(1e-12));
    CHECK_GE(std::ranges::count(projected, 0.0), size - count);
    CHECK_GE(projected[0], lower[0]);
  }
}

TEST_CASE("the sparse projection keeps what a stable sort puts first, at any spread of sizes") {
  Random random(6);
  for (int trial = 0; trial < 60; ++trial) {
    Vector point = gaussian(300, random);
    // Ties and zeros, sizes that are all alike, and sizes over hundreds of orders.
    for (double& entry : point) {
      if (trial % 4 == 1) entry = std::round(2 * entry);
      if (trial % 4 == 2) entry = 1 + 1e-9 * entry;
      if (trial % 4 == 3) entry *= std::pow(10, random.uniform(-200, 200));
    }
    const std::size_t count = trial < 4 ? 0 : random.index(point.size());
    std::vector<std::size_t> order(point.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::stable_sort(order, std::greater(), [&](auto j) { return std::abs(point[j]); });
    Vector expected(point.size());
    for (const std::size_t j : std::span(order).first(count)) expected[j] = point[j];
    sets::sparse(count)->project(point);
    CHECK_EQ(point, expected);
  }
}

TEST_CASE("the sparse projection breaks ties by position and survives huge entries") {
  Vector ties{1, -1, 2, 1};
  sets::sparse(2)->project(ties);
  CHECK_EQ(ties, Vector{1, 0, 2, 0});
  Vector huge{1e200, -3e200, 2e200};
  sets::sparse(1, -1e199, 1e199)->project(huge);
  CHECK_EQ(huge, Vector{0, -1e199, 0});
  CHECK_ERROR(sets::sparse(1, Vector{1, 1}), "keep 2 entries away from zero");
}

}  // namespace feasor::test
