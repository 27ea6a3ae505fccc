// Groups, ways out, curved rows and suspects, against enumeration and closed forms.
#include <bit>
#include <cmath>
#include <set>

#include <feasor/maxfs.hpp>

#include "test/support/support.hpp"

namespace feasor::test {
namespace {

// Rows  x[j] − x[k] ≤ b  in six groups of two, which conflict just if they close a negative cycle.
struct GroupedDifferences {
  static constexpr std::size_t nodes = 4, groups = 6;

  explicit GroupedDifferences(Random& random) {
    Rows rows(2 * groups, Vector(nodes));
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::size_t j = random.index(nodes), k = (j + 1 + random.index(nodes - 1)) % nodes;
      arcs.emplace_back(j, k);
      for (const auto& [col, value] : {std::pair(j, 1.0), {k, -1.0}})
        entries.push_back({static_cast<std::int32_t>(i), static_cast<std::int32_t>(col), value});
      b.push_back(static_cast<double>(random.index(7)) - 3);
      names.push_back("g_" + std::to_string(i / 2) + "_" + std::to_string(i % 2));
      weights.push_back(1 + static_cast<double>(random.index(3)));
    }
    a = Matrix::from_triplets(rows.size(), nodes, entries);
  }

  // By Bellman and Ford's method.
  bool holds(unsigned kept) const {
    Vector x(nodes);
    bool has_moved = true;
    for (std::size_t pass = 0; pass <= nodes && std::exchange(has_moved, false); ++pass) {
      for (std::size_t i = 0; i < arcs.size(); ++i) {
        const auto [j, k] = arcs[i];
        if ((kept >> (i / 2) & 1U) == 0 || x[j] <= x[k] + b[i]) continue;
        x[j] = x[k] + b[i];
        has_moved = true;
      }
    }
    return !has_moved;
  }

  bool is_way_out(unsigned dropped) const {
    for (unsigned bit = 1; bit <= dropped; bit *= 2) {
      if ((dropped & bit) != 0 && holds(~dropped | bit)) return false;
    }
    return holds(~dropped);
  }

  double weight_of(unsigned dropped) const {
    double sum = 0;
    for (std::size_t g = 0; g < groups; ++g)
      sum += (dropped >> g & 1U) * std::max(weights[2 * g], weights[2 * g + 1]);
    return sum;
  }

  static unsigned mask_of(const std::vector<std::string>& group_names) {
    unsigned mask = 0;
    for (const std::string& name : group_names) mask |= 1U << (name[2] - '0');
    return mask;
  }

  std::vector<std::pair<std::size_t, std::size_t>> arcs;
  std::vector<Triplet> entries;
  Vector b, weights;
  std::vector<std::string> names;
  Matrix a;
};

// Each of three shops asks for about 100 in each of eight weeks, and its truck carries 150.
struct Deliveries {
  static constexpr std::int32_t size = 24;

  Deliveries() {
    for (std::int32_t k = 0; k < 2 * size; ++k) {
      const bool asks = k < size;
      entries.push_back({k, k % size, 1});
      lower.push_back(asks ? 95 + 7 * k % 11 : -infinity);
      upper.push_back(asks ? infinity : 150);
      names.push_back((asks ? "demand_" : "truck_") + std::to_string(k % size / 8) + "_" +
                      std::to_string(k % 8));
    }
  }

  std::vector<Suspect> suspects(bool whole = false) const {
    const Matrix a = Matrix::from_triplets(names.size(), size, entries);
    const ConflictResult result = conflict({.a = a,
                                            .row_lower = lower,
                                            .row_upper = upper,
                                            .lower = 0,
                                            .integer = std::vector(size, whole),
                                            .names = {names}},
                                           {.suspects = true});
    CHECK_EQ(result.status, Status::infeasible);
    return result.suspects;
  }

  std::vector<Triplet> entries;
  Vector lower, upper;
  std::vector<std::string> names;
};

}  // namespace

TEST_CASE("conflicts are irreducible in groups, and the ways out are the minimal repairs") {
  constexpr unsigned subsets = 1U << GroupedDifferences::groups;
  Random random(3);
  for (int trial = 0; trial < 25; ++trial) {
    CAPTURE(trial);
    const GroupedDifferences model(random);
    const ConflictResult found = conflict(
        {.a = model.a, .row_upper = model.b, .names = {model.names}, .groups = {"g_{}_*"}});
    REQUIRE_EQ(found.conflicts.empty(), model.holds(subsets - 1));
    if (found.conflicts.empty()) continue;
    const unsigned blamed = GroupedDifferences::mask_of(found.conflicts[0].groups);
    CHECK_FALSE(model.holds(blamed));
    for (unsigned bit = 1; bit < subsets; bit *= 2)
      CHECK_EQ(model.holds(blamed & ~bit), (blamed & bit) != 0);

    std::multiset<double> expected;
    for (unsigned dropped = 1; dropped < subsets; ++dropped) {
      if (model.is_way_out(dropped)) expected.insert(model.weight_of(dropped));
    }
    const MaxfsResult best = maxfs({.a = model.a,
                                    .row_upper = model.b,
                                    .weights = model.weights,
                                    .names = {model.names},
                                    .groups = {"g_{}_*"}},
                                   {.ways_out = 3});
    CHECK_EQ(best.status, Status::optimal);
    CHECK_EQ(best.violated_weight, *expected.begin());
    REQUIRE_EQ(best.ways_out.size(), std::min<std::size_t>(3, expected.size()));
    auto next = expected.begin();
    for (const WayOut& way : best.ways_out) {
      CHECK(model.is_way_out(GroupedDifferences::mask_of(way.names)));
      CHECK_EQ(way.violated_weight, *next++);
    }
  }
}

TEST_CASE("an ellipsoid conflicts with a halfspace just beyond its support, in any units") {
  // On Σ dⱼ·xⱼ² ≤ r², the most of cᵀx is r·√(Σ cⱼ²/dⱼ).
  Random random(8);
  for (int trial = 0; trial < 12; ++trial) {
    CAPTURE(trial);
    const std::int32_t size = 2 + trial;
    const double radius = std::pow(10.0, trial % 4 - 1);
    QuadraticRow ellipsoid{0, {}, -infinity, radius * radius};
    std::vector<Triplet> entries{{2, 0, 1}};
    double sum = 0;
    for (std::int32_t j = 0; j < size; ++j) {
      const double d = std::exp(2 * random.normal()), c = random.normal();
      ellipsoid.products.push_back({j, j, d});
      entries.push_back({1, j, c});
      sum += c * c / d;
    }
    const Matrix a = Matrix::from_triplets(3, size, entries);
    for (const double share : {0.99, 1.01}) {
      const Vector lower{-infinity, share * radius * std::sqrt(sum), -1e6};
      const ConflictResult found =
          conflict({.a = a, .row_lower = lower, .quadratic_rows = {ellipsoid}});
      REQUIRE_EQ(found.status, share < 1 ? Status::solved : Status::infeasible);
      if (share > 1) CHECK_EQ(found.conflicts[0].rows, std::vector<std::size_t>{0, 1});
      CHECK_EQ(maxfs({.a = a, .row_lower = lower, .quadratic_rows = {ellipsoid}}).violated_weight,
               share < 1 ? 0 : 1);
    }
  }
}

TEST_CASE(
    "a curved conflict has only the bounds that it needs, and a radius that covers rounding") {
  const Matrix a = Matrix::from_triplets(1, 2, {});
  const Vector lower{2, 0.5};
  const ConflictResult disc = conflict(
      {.a = a, .lower = lower, .quadratic_rows = {{0, {{0, 0, 1}, {1, 1, 1}}, -infinity, 1}}});
  REQUIRE_EQ(disc.conflicts.size(), 1);
  CHECK_EQ(disc.conflicts[0].lower_bounds, std::vector<std::size_t>{0});
  // It holds at x = y = 1e7.
  const ConflictResult saddle = conflict(
      {.a = a, .quadratic_rows = {{0, {{0, 0, 1}, {0, 1, -2}, {1, 1, 1 - 1e-13}}, -infinity, -1}}});
  CHECK_LT(saddle.proof_radius, 1e7);
}

TEST_CASE("a member without weight still holds with its group") {
  const Vector ones{1, 0, 0, 1}, lower{1, 4}, weights{1, 0};
  CHECK_EQ(maxfs({.a = MatrixView::row_major(2, 2, ones),
                  .row_lower = lower,
                  .weights = weights,
                  .groups = {"*"}})
               .violated_weight,
           0);
}

TEST_CASE("the least moves are least in the caller's units") {
  const Vector column{1, -10}, sides{0, -10};
  const MaxfsResult result = maxfs(
      {.a = MatrixView::row_major(2, 1, column), .row_upper = sides, .lower = 0.2, .upper = 0.8});
  CHECK(result.moves_are_least);
  CHECK_EQ(result.total_violation, doctest::Approx(0.8 + 2));
}

TEST_CASE("a set that is not convex is set aside, and two balls conflict") {
  const Vector far{3, 0};
  const ConflictResult found = conflict({.constraints = {{.set = sets::sphere(1, far)},
                                                         {.set = sets::ball(1)},
                                                         {.set = sets::ball(9)},
                                                         {.set = sets::ball(1.9, 2, far)}}});
  CHECK_EQ(found.set_aside, std::vector<std::size_t>{0});
  REQUIRE_EQ(found.conflicts.size(), 1);
  CHECK_EQ(found.conflicts[0].rows, std::vector<std::size_t>{1, 3});
}

TEST_CASE_FIXTURE(Deliveries,
                  "a slip in a side, a coefficient or a whole family heads the suspects") {
  Suspect expected{.row = 10};
  SUBCASE("a power of ten") {
    expected.typical = lower[10];
    lower[10] *= 10;
  }
  SUBCASE("a sign") {
    expected = {.row = 10, .col = 10, .typical = 1};
    entries[10].value = -1;
  }
  SUBCASE("one truck in every week") {
    expected = {.typical = 150, .copies = 7};
    std::fill_n(upper.begin() + size + 8, 8, 0.15);
  }
  for (const bool whole : {false, true}) {
    const std::vector<Suspect> found = suspects(whole);
    REQUIRE_FALSE(found.empty());
    CHECK(found[0].mends);
    if (expected.row) CHECK_EQ(found[0].row, expected.row);
    CHECK_EQ(found[0].col, expected.col);
    CHECK_EQ(found[0].typical, expected.typical);
    CHECK_EQ(found[0].copies, expected.copies);
  }
}

TEST_CASE_FIXTURE(Deliveries, "there is no suspect where all siblings agree") {
  std::fill(upper.begin() + size, upper.end(), 90);
  CHECK(suspects().empty());
}

}  // namespace feasor::test
