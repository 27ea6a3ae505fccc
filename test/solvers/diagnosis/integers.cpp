// Small models with integers and logic against enumeration. Their continuous columns stand only in
// rows that bound a column or a difference by a whole number, so whole values suffice for them too.
#include <bit>
#include <cmath>

#include <feasor/model.hpp>
#include <feasor/project.hpp>
#include <feasor/repair.hpp>

#include "lib/linear/integer/branch_and_cut.hpp"
#include "lib/linear/integer/proof_tree.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

constexpr std::size_t grid_amounts = 3, grid_binaries = 2, grid_cols = 5, grid_rows = 7;
constexpr double grid_most = 4;

// How far x misses each row and each further row, straight from their definitions.
Vector grid_misses(const LinearModel& model, const Vector& x) {
  const Vector product = times(model.a, x);
  Vector misses;
  for (std::size_t i = 0; i < product.size(); ++i)
    misses.push_back(
        std::max({model.row_lower[i] - product[i], product[i] - model.row_upper[i], 0.0}));
  for (const auto& [i, j, value, lower, upper, equivalence] : model.indicators) {
    const double miss = std::max({lower - product[i], product[i] - upper, 0.0});
    if ((x[j] == 1) == value) misses[i] = miss;
    if ((x[j] == 1) != value && equivalence && miss == 0) misses[i] = 1;
  }
  for (const auto& [j, lower, upper] : model.semicontinuous)
    misses.push_back(std::min(std::abs(x[j]), std::max({lower - x[j], x[j] - upper, 0.0})));
  for (const SpecialOrderedSet& set : model.ordered_sets) {
    double total = 0, window = 0;
    for (std::size_t k = 0; k < set.columns.size(); ++k) {
      total += x[set.columns[k]];
      window = std::max(window,
                        x[set.columns[k]] + (set.type == 2 && k > 0 ? x[set.columns[k - 1]] : 0));
    }
    misses.push_back(total - window);
  }
  return misses;
}

struct GridModel {
  GridModel(Random& random, bool is_whole, bool has_logic) {
    const auto draw = [&](int low, int high) {
      return low + static_cast<double>(random.index(high - low + 1));
    };
    Rows a(grid_rows, Vector(grid_cols));
    for (std::size_t i = 0; i < grid_rows; ++i) {
      const std::size_t j = random.index(grid_amounts);
      a[i][j] = is_whole ? draw(1, 3) : 1;
      if (random.index(2) == 0) a[i][(j + 1) % grid_amounts] = is_whole ? draw(-3, 3) : -1;
      if (i % 2 == 1) a[i][grid_amounts + random.index(grid_binaries)] = draw(-4, 4);
      const double side = draw(0, 4);
      const std::size_t kind = random.index(7);
      model.row_lower.push_back(kind < 3 ? -infinity : side - (kind == 3 ? 0 : 1));
      model.row_upper.push_back(kind > 4 ? infinity : side);
      model.row_names.push_back("r" + std::to_string(i));
    }
    model.a = Matrix::from_rows(a);
    for (std::size_t j = 0; j < grid_cols; ++j) {
      model.lower.push_back(0);
      model.upper.push_back(j < grid_amounts ? grid_most : 1);
      model.integer.push_back(is_whole || j >= grid_amounts);
      model.column_names.push_back("x" + std::to_string(j));
    }
    if (has_logic) add_logic(random, is_whole);
    for (int code = 0; code < 500; ++code) {
      points.push_back({1.0 * (code % 5), std::floor(code % 25 / 5.0),
                        std::floor(code % 125 / 25.0), std::floor(code % 250 / 125.0),
                        std::floor(code / 250.0)});
      misses.push_back(grid_misses(model, points.back()));
    }
  }

  void add_logic(Random& random, bool is_whole) {
    for (std::size_t i = 0; i < 4; ++i) {
      // A file has no indicator on a range.
      if (std::isfinite(model.row_upper[i] - model.row_lower[i]))
        model.row_lower[i] = model.row_upper[i];
      model.indicators.push_back({i, grid_amounts + random.index(grid_binaries),
                                  random.index(2) == 0,
                                  std::exchange(model.row_lower[i], -infinity),
                                  std::exchange(model.row_upper[i], infinity), is_whole && i == 0});
    }
    model.semicontinuous.push_back({random.index(grid_amounts), 3, grid_most});
    model.ordered_sets.push_back(
        {"set", 1 + static_cast<int>(random.index(2)), {2, 0, 1}, {1, 2, 3}});
  }

  bool can_hold(std::span<const std::size_t> rows) const {
    return std::ranges::any_of(misses, [&](const Vector& own) {
      return std::ranges::all_of(rows, [&](std::size_t i) { return own[i] == 0; });
    });
  }

  template <class Cost>
  double least(Cost cost) const {
    double found = infinity;
    for (std::size_t k = 0; k < points.size(); ++k)
      found = std::min(found, cost(points[k], misses[k]));
    return found;
  }

  LinearModel model;
  Rows points, misses;
};

template <class Problem>
Problem grid_problem(const LinearModel& model) {
  return {.a = model.a,
          .row_lower = model.row_lower,
          .row_upper = model.row_upper,
          .lower = model.lower,
          .upper = model.upper,
          .integer = model.integer,
          .logic = model.logic()};
}

double count_missed(const Vector& /*x*/, const Vector& misses) {
  return static_cast<double>(
      std::ranges::count_if(misses, [](double miss) { return miss > 1e-6; }));
}

void check_grid_conflict(const GridModel& grid, const Conflict& found) {
  CHECK(found.checked);
  CHECK(found.irreducible);
  CHECK_FALSE(grid.can_hold(found.rows));
  for (const Vector& x : grid.points) {
    const auto covers = [&](const ProofCase& one) {
      return std::ranges::all_of(one.assumptions, [&](const Assumption& assumed) {
        return x[assumed.col] >= assumed.lower && x[assumed.col] <= assumed.upper;
      });
    };
    REQUIRE((found.cases.empty() || std::ranges::any_of(found.cases, covers)));
  }
  // On its own, with just the bounds that it lists, it fails, and holds without any one row.
  const LinearModel part = conflict_model(grid.model, std::span(&found, 1));
  CHECK_NE(conflict(grid_problem<ConflictProblem>(part), {.max_iterations = 50}).status,
           Status::solved);
  for (std::size_t k = 0; k < found.rows.size(); ++k) {
    auto fewer = grid_problem<MaxfsProblem>(part);
    Vector weights(found.rows.size(), infinity);
    weights[k] = 0;
    fewer.weights = weights;
    CHECK_EQ(maxfs(fewer).violated_weight, 0);
  }
}

template <class Check>
void for_each_grid_model(int trials, Check check) {
  Random random(32);
  for (int trial = 0; trial < trials; ++trial) {
    INFO("trial ", trial);
    check(GridModel(random, trial % 2 == 0, trial % 3 > 0));
  }
}

}  // namespace

TEST_CASE("conflicts with integers and logic are true, checked and irreducible") {
  int with_integers = 0, with_cases = 0, solved = 0;
  for_each_grid_model(300, [&](const GridModel& grid) {
    const ConflictResult result = conflict(grid_problem<ConflictProblem>(grid.model));
    REQUIRE_EQ(result.status, grid.least(count_missed) == 0 ? Status::solved : Status::infeasible);
    if (result.conflicts.empty()) {
      ++solved;
      CHECK_EQ(count_missed({}, grid_misses(grid.model, result.x)), 0);
      return;
    }
    check_grid_conflict(grid, result.conflicts[0]);
    with_integers += result.conflicts[0].needs_integers ? 1 : 0;
    with_cases += result.conflicts[0].cases.size() > 1 ? 1 : 0;
  });
  CHECK_GT(std::min({with_integers, 2 * with_cases, solved}), 40);
}

TEST_CASE("maxfs drops the fewest rows and pieces of logic, and its repairs hold when written") {
  const Scratch folder;
  int trial = 0;
  for_each_grid_model(150, [&](const GridModel& grid) {
    const auto problem = grid_problem<MaxfsProblem>(grid.model);
    const MaxfsResult result = maxfs(problem);
    CHECK_EQ(result.status, Status::optimal);
    CHECK_EQ(result.violated_weight, grid.least(count_missed));
    CHECK_EQ(result.violated_weight, count_missed({}, grid_misses(grid.model, result.x)));
    for (const ViolatedRow& dropped : result.violated) {
      const Conflict reason = explain_row(problem, result.x, dropped.row).value_or(Conflict());
      CHECK_EQ(std::ranges::count(reason.rows, dropped.row), 1);
    }
    const auto path = folder / (++trial % 2 == 0 ? "repaired.lp" : "repaired.mps");
    write_model(
        path, repair_model(grid.model, result, trial % 4 < 2 ? Repair::drop : Repair::relax).model);
    CHECK_EQ(conflict(grid_problem<ConflictProblem>(read_model(path))).status, Status::solved);
  });
}

TEST_CASE("the least violation and the nearest plan are those of enumeration" *
          doctest::skip(!detail::linear::can_branch())) {
  Random random(33);
  for_each_grid_model(90, [&](const GridModel& grid) {
    auto problem = grid_problem<ProjectProblem>(grid.model);
    const Vector weights{1, 2, 0.5, 3, 0};
    Vector point{1, 4, 2, random.uniform(-1, 2), random.uniform()};
    if (grid.model.integer[0]) point[0] = random.uniform(-1, 5);
    problem.point = point;
    problem.weights = weights;
    const double nearest = grid.least([&](const Vector& x, const Vector& misses) {
      double distance = count_missed(x, misses) > 0 ? infinity : 0;
      for (std::size_t j = 0; j < grid_cols; ++j)
        distance += weights[j] * std::abs(x[j] - point[j]);
      return distance;
    });
    const ProjectResult plan = project(problem);
    CHECK_EQ(plan.status, nearest < infinity ? Status::solved : Status::infeasible);
    if (nearest < infinity) {
      CHECK_EQ(plan.distance, doctest::Approx(nearest).epsilon(1e-5));
      CHECK_EQ(plan.lower_bound, doctest::Approx(nearest).epsilon(1e-5));
      CHECK_EQ(count_missed({}, grid_misses(grid.model, plan.x)), 0);
    }
    // `grid_misses` has no measure for an equivalence.
    if (!grid.model.indicators.empty() && grid.model.indicators[0].equivalence) return;
    MaxfsOptions options;
    options.minimize = MaxfsGoal::violation;
    const MaxfsResult least = maxfs(grid_problem<MaxfsProblem>(grid.model), options);
    CHECK_EQ(least.status, Status::optimal);
    CHECK_EQ(least.total_violation,
             doctest::Approx(grid.least([](const Vector&, const Vector& misses) {
               return inner(misses, Vector(misses.size(), 1));
             })).epsilon(1e-5));
  });
}

TEST_CASE("logic needs no bounds, and bad logic is named") {
  // y = 1 -> x >= 1e9, and y = 0 -> x <= -1e9.
  ConflictProblem problem{.a = Matrix::from_rows({{1, 0}, {1, 0}, {1, 0}}),
                          .row_lower = Vector{-infinity, -infinity, -5},
                          .lower = Vector{-infinity, 0},
                          .upper = Vector{infinity, 1},
                          .integer = {false, true}};
  problem.logic.indicators = {{0, 1, true, 1e9, infinity}, {1, 1, false, -infinity, -1e9}};
  CHECK_GE(conflict(problem).x[0], 1e9 - 1e-6);
  problem.row_upper = Vector{infinity, infinity, 5};
  const ConflictResult result = conflict(problem);
  REQUIRE_EQ(result.conflicts.size(), 1);
  CHECK_EQ(result.conflicts[0].rows, std::vector<std::size_t>{0, 1, 2});
  CHECK_EQ(result.conflicts[0].cases.size(), 2);

  using doctest::Contains;
  problem.logic.indicators[1].col = 0;
  CHECK_THROWS_WITH(conflict(problem), Contains("indicators[1] must be on an integer column"));
  problem.logic = {.ordered_sets = {{"s", 3, {0}, {1}}}};
  CHECK_THROWS_WITH(conflict(problem), Contains("type 1 or 2"));
  problem.logic = {.semicontinuous = {{7, 1, 2}}};
  CHECK_THROWS_WITH(conflict(problem), Contains("a column of a"));
  CHECK_THROWS_WITH(Projector({.a = problem.a, .integer = problem.integer}), Contains("single"));
}

TEST_CASE("the check of a proof accepts a true tree, and no tree at all for rows that can hold") {
  using namespace detail::linear;
  // x + y = 1 and x − y = side, for binaries.
  const auto system_with = [](double side) {
    const Matrix a = Matrix::from_rows({{1, 1}, {1, -1}});
    return System({detail::Csr::with_pattern_of(a, "a"), {{1, side}, {1, side}}, {{0, 0}, {1, 1}}},
                  1);
  };
  const std::vector whole{true, true};
  // If x = 0, the first row gives y = 1, and the second fails. If x = 1, likewise with y = 0.
  ProofTree tree{.nodes = {{{0, 1}, {0, 1}}, {{1, 2}, {1, 2}}, {{}, {}, 0, 0, 0, 1}},
                 .steps = {{0, 1, -1}, {0, 1, 1}},
                 .multipliers = {{1, -1}, {1, 1}},
                 .root = 2};
  CHECK(check_proof(system_with(0), whole, 1e-6, tree));
  CHECK_FALSE(check_proof(system_with(0), whole, 1, tree));
  CHECK_FALSE(check_proof(system_with(0), {false, false}, 1e-6, tree));
  Random random(34);
  int accepted = 0;
  for (int trial = 0; trial < 3000; ++trial) {
    const auto either = [&] { return static_cast<std::uint32_t>(random.index(2)); };
    for (ProofTree::Step& step : tree.steps)
      step = {either(), either(), either() == 0 ? 1.0F : -1.0F};
    for (Entry& y : tree.multipliers) y = {either(), random.normal()};
    tree.nodes[2].column = either();
    tree.nodes[2].value = std::array{-1.0, 0.0, 0.0, 0.5}[random.index(4)];
    REQUIRE_FALSE(check_proof(system_with(1), whole, 1e-6, tree));
    accepted += check_proof(system_with(0), whole, 1e-6, tree) ? 1 : 0;
  }
  CHECK_GT(accepted, 0);
}

}  // namespace feasor::test
