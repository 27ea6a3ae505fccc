// Integer variables against enumeration, and the goals other than the count against closed forms.
#include <cmath>

#include <feasor/maxfs.hpp>

#include "lib/linear/integer/branch_and_cut.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

// Rows with one decimal over three integers in [−3, 3].
struct SmallIntegerModel {
  explicit SmallIntegerModel(Random& random) {
    const auto decimal = [&](double scale) {
      return std::round(10 * scale * random.normal()) / 10;
    };
    for (int i = 0; i < 7; ++i) {
      rows.push_back({decimal(2), decimal(2), decimal(2)});
      row_lower.push_back(decimal(2));
      row_upper.push_back(i % 3 == 0 ? row_lower.back() + 1 : infinity);
      weights.push_back(0.5 + static_cast<double>(random.index(3)));
    }
  }

  MaxfsProblem problem() const {
    return {.a = Matrix::from_rows(rows),
            .row_lower = row_lower,
            .row_upper = row_upper,
            .lower = -3,
            .upper = 3,
            .weights = weights,
            .integer = {true, true, true}};
  }

  double cost(MaxfsGoal goal, const Vector& x) const {
    double sum = 0;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const double miss =
          std::max(row_lower[i] - inner(rows[i], x), inner(rows[i], x) - row_upper[i]);
      if (miss > 1e-6 && weights[i] > 0) sum += weights[i] * std::pow(miss, static_cast<int>(goal));
    }
    return sum;
  }

  double least_cost(MaxfsGoal goal) const {
    double least = infinity;
    for (int k = 0; k < 7 * 7 * 7; ++k) {
      const std::array<int, 3> digits{k % 7, k / 7 % 7, k / 49};
      least = std::min(least, cost(goal, {digits[0] - 3.0, digits[1] - 3.0, digits[2] - 3.0}));
    }
    return least;
  }

  Rows rows;
  Vector row_lower, row_upper, weights;
};

}  // namespace

TEST_CASE("with integers, each goal's answer and bound enclose what enumeration finds") {
  Random random(64);
  for (int trial = 0; trial < 12; ++trial) {
    SmallIntegerModel model(random);
    if (trial % 3 == 0) model.weights[1] = infinity;
    for (const MaxfsGoal goal : {MaxfsGoal::count, MaxfsGoal::violation, MaxfsGoal::squares}) {
      INFO("trial ", trial, ", goal ", static_cast<int>(goal));
      const MaxfsResult result = maxfs(model.problem(), {.threads = 1, .minimize = goal});
      const double least = model.least_cost(goal);
      const bool counts = goal == MaxfsGoal::count;
      for (const double entry : result.x) CHECK_EQ(entry, std::clamp(std::round(entry), -3.0, 3.0));
      CHECK_EQ(counts ? result.violated_weight : result.total_violation,
               doctest::Approx(model.cost(goal, result.x)));
      CHECK_LE(counts ? result.lower_bound : result.total_violation_bound, least * (1 + 1e-6));
      if (counts || detail::linear::can_branch())
        CHECK_EQ(model.cost(goal, result.x), doctest::Approx(least));
      if (detail::linear::can_branch()) CHECK_EQ(result.status, Status::optimal);
    }
  }
}

TEST_CASE("an integer conflict has no point, and has one without any of its rows") {
  Random random(65);
  int integer_conflicts = 0;
  for (int trial = 0; trial < 40; ++trial) {
    SmallIntegerModel model(random);
    for (std::size_t i = 1; i < model.rows.size(); ++i) model.row_lower[i] -= i % 3 == 0 ? 0 : 6;
    const MaxfsProblem given = model.problem();
    const ConflictResult result =
        conflict({given.a, given.row_lower, given.row_upper, -3, 3, given.integer}, {.threads = 1});
    const bool feasible = model.least_cost(MaxfsGoal::count) == 0;
    if (result.status == Status::stalled && !detail::linear::can_branch()) continue;
    CHECK_EQ(result.status, feasible ? Status::solved : Status::infeasible);
    if (feasible || !result.conflicts.at(0).needs_integers) continue;
    ++integer_conflicts;
    std::ranges::fill(model.weights, 0);
    for (const std::size_t i : result.conflicts[0].rows) model.weights[i] = 1;
    CHECK_GT(model.least_cost(MaxfsGoal::count), 0);
    for (const std::size_t i : result.conflicts[0].rows) {
      model.weights[i] = 0;
      if (result.conflicts[0].irreducible) CHECK_EQ(model.least_cost(MaxfsGoal::count), 0);
      model.weights[i] = 1;
    }
  }
  if (detail::linear::can_branch()) CHECK_GT(integer_conflicts, 5);
}

TEST_CASE("rows and bounds without a whole number between them are refuted without branching") {
  // 5 ≤ 4n ≤ 7 and 0.2n + 0.4m = 0.3, with no bounds.
  MaxfsProblem problem{.a = Matrix::from_rows({{4, 0}, {0.2, 0.4}}),
                       .row_lower = Vector{5, 0.3},
                       .row_upper = Vector{7, 0.3},
                       .integer = {true, true}};
  const MaxfsResult result = maxfs(problem);
  CHECK_EQ(result.status, Status::optimal);
  CHECK_EQ(result.lower_bound, 2);
  problem.weights = Vector{1, infinity};
  CHECK_EQ(maxfs(problem).conflict.rows, std::vector<std::size_t>{1});
  problem.lower = 0.2;
  problem.upper = 0.8;
  CHECK_EQ(maxfs(problem).conflict.lower_bounds, std::vector<std::size_t>{0});
  problem.sparsity = 1;
  problem.lower = 0;
  CHECK_ERROR(maxfs(problem), "integer needs plain rows");
}

TEST_CASE("continuous variables are completed exactly beside whole ones, at any limit") {
  // A unit makes 0 or from 30 to 100, and must make 7.
  const MaxfsProblem problem{.a = Matrix::from_rows({{1, -100}, {1, -30}, {1, 0}}),
                             .row_lower = Vector{-infinity, 0, 7},
                             .row_upper = Vector{0, infinity, 7},
                             .lower = 0,
                             .upper = Vector{infinity, 1},
                             .weights = Vector{3, 2, 5},
                             .integer = {false, true}};
  const MaxfsResult result = maxfs(problem);
  CHECK_LE(difference(result.x, {7, 1}), 1e-8);
  CHECK_EQ(result.lower_bound, 2);
  for (std::int64_t limit = 0; limit < 5; ++limit) {
    const double on = maxfs(problem, {.max_iterations = limit}).x[1];
    CHECK_EQ(on, std::round(on));
  }
}

TEST_CASE(
    "the least violation of x = dᵢ is at the weighted median, and of the squares at the mean") {
  const Vector data{1, 2, 4, 9, 30};
  const Vector weights{1, 1, 1, 2.5, 1};
  for (const double unit : {1e-3, 1.0, 1e6}) {
    INFO("unit ", unit);
    const Vector sides = plus(Vector(5), unit, data);
    MaxfsProblem problem{.a = Matrix::from_rows(Rows(5, {1})),
                         .row_lower = sides,
                         .row_upper = sides,
                         .weights = weights};
    const auto check = [&](MaxfsGoal goal, double at) {
      const MaxfsResult result = maxfs(problem, {.minimize = goal});
      double total = 0;
      for (std::size_t i = 0; i < data.size(); ++i) {
        if (problem.weights.value_or(i, 1) < infinity)
          total += weights[i] * std::pow(unit * std::abs(data[i] - at), static_cast<int>(goal));
      }
      CHECK_EQ(result.status, Status::optimal);
      CHECK_EQ(result.x[0] / unit, doctest::Approx(at));
      CHECK_EQ(result.total_violation / total, doctest::Approx(1));
      CHECK_LE(result.total_violation_bound, total * (1 + 1e-12));
    };
    check(MaxfsGoal::violation, 9);
    check(MaxfsGoal::squares, 59.5 / 6.5);
    problem.upper = 3 * unit;
    check(MaxfsGoal::squares, 3);
    problem.weights = Vector{1, infinity, 1, 2.5, 1};
    check(MaxfsGoal::violation, 2);
    check(MaxfsGoal::squares, 2);
  }
}

TEST_CASE("among equally good points, the least violation falls on few rows") {
  // Ten supplies of at most 1 must give 12.
  Rows rows(11, Vector(10));
  for (std::size_t j = 0; j < 10; ++j) {
    rows[j][j] = 1;
    rows[10][j] = -1;
  }
  Vector row_upper(11, 1);
  row_upper[10] = -12;
  const MaxfsResult result = maxfs({.a = Matrix::from_rows(rows), .row_upper = row_upper},
                                   {.minimize = MaxfsGoal::violation});
  CHECK_EQ(result.total_violation, doctest::Approx(2));
  CHECK_EQ(result.violated.size(), 1);
}

TEST_CASE("rows of fixed columns, or of none, add their own cost to the least violation") {
  // 0·x = 7, y = 1 at y = 4, and x = 1 beside x = 3.
  for (const std::size_t rows : {1, 2, 4}) {
    const Rows a{{0, 0}, {0, 1}, {1, 0}, {1, 0}};
    const Vector sides{7, 1, 1, 3};
    const MaxfsProblem problem{
        .a = Matrix::from_rows({a.begin(), a.begin() + static_cast<std::ptrdiff_t>(rows)}),
        .row_lower = std::span(sides).first(rows),
        .row_upper = std::span(sides).first(rows),
        .lower = Vector{-9, 4},
        .upper = Vector{9, 4}};
    const MaxfsResult sum = maxfs(problem, {.minimize = MaxfsGoal::violation});
    const MaxfsResult squares = maxfs(problem, {.minimize = MaxfsGoal::squares});
    CHECK_EQ(std::pair(sum.status, squares.status), std::pair(Status::optimal, Status::optimal));
    CHECK_EQ(sum.total_violation_bound, doctest::Approx(Vector{0, 7, 10, 0, 12}[rows]));
    CHECK_EQ(squares.total_violation_bound, doctest::Approx(Vector{0, 49, 58, 0, 60}[rows]));
  }
}

TEST_CASE("descent comes near the least violation before anything is factored") {
  // Pairs of rows xⱼ = 1 and xⱼ = 5, the second twice as heavy.
  constexpr int pairs = 10'000;
  std::vector<Triplet> entries;
  Vector sides, weights;
  for (int i = 0; i < 2 * pairs; ++i) {
    entries.push_back({i, i / 2, 1});
    sides.push_back(i % 2 == 0 ? 1 : 5);
    weights.push_back(1 + i % 2);
  }
  const MaxfsProblem problem{.a = Matrix::from_triplets(sides.size(), pairs, entries),
                             .row_lower = sides,
                             .row_upper = sides,
                             .weights = weights};
  for (const auto& [goal, least] :
       {std::pair(MaxfsGoal::violation, 4.0), {MaxfsGoal::squares, 32.0 / 3}}) {
    CHECK_LE(maxfs(problem, {.max_iterations = 1, .minimize = goal}).total_violation,
             1.3 * least * pairs);
  }
}

}  // namespace feasor::test
