#include <feasor/feasor.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "test/support/allocations.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

template <class Struct>
Struct sized() {
  Struct value{};
  value.struct_size = sizeof value;
  return value;
}

feasor_matrix dense(std::int64_t rows, std::int64_t cols, const double* values) {
  auto a = sized<feasor_matrix>();
  a.rows = rows;
  a.cols = cols;
  a.values = values;
  return a;
}

// x + y ≤ 1, x ≥ 1 and y ≥ 1, of which the first is the cheapest to drop.
struct Conflicting {
  Conflicting() {
    problem.a = &a;
    problem.row_upper = b.data();
    problem.weights = weights.data();
  }
  int solve() { return feasor_maxfs(&problem, &options, x.data(), &result); }
  doctest::String refusal() { return solve() == FEASOR_ERROR_INPUT ? result.message : "no error"; }

  Vector values{1, 1, -1, 0, 0, -1}, b{1, -1, -1}, weights{1, 2, 3}, x{7, 7};
  feasor_matrix a = dense(3, 2, values.data());
  feasor_maxfs_problem problem = sized<feasor_maxfs_problem>();
  feasor_options options = sized<feasor_options>();
  feasor_result result = sized<feasor_result>();
};

// x² + y² − r² and x − y, with r behind the user's pointer.
struct Circle {
  Circle() {
    map.pattern = &pattern;
    map.user = &radius;
    map.function = [](void* user, const double* at, double* out) {
      const double r = *static_cast<double*>(user);
      out[0] = at[0] * at[0] + at[1] * at[1] - r * r;
      out[1] = at[0] - at[1];
      return r < 0 ? 42 : 0;
    };
    map.jacobian = [](void*, const double* at, double* out) {
      std::ranges::copy(Vector{2 * at[0], 2 * at[1], 1, -1}, out);
      return 0;
    };
    options.start = x.data();
  }

  double radius = std::sqrt(2);
  Vector x{3, 2};
  feasor_matrix pattern = dense(2, 2, nullptr);
  feasor_map map = sized<feasor_map>();
  feasor_options options = sized<feasor_options>();
  feasor_result result = sized<feasor_result>();
};

}  // namespace

TEST_CASE_FIXTURE(Conflicting, "C: every layout, base and index width gives the same maxfs") {
  Vector excess(3);
  result.excess = excess.data();
  const auto check = [&] {
    REQUIRE_EQ(solve(), FEASOR_OK);
    CHECK_EQ(result.satisfied, 2);
    CHECK_EQ(result.objective, 1);
    CHECK_LE(difference(excess, {x[0] + x[1] - 1, 0, 0}), 1e-12);
  };
  check();
  const std::array<std::int32_t, 4> offsets{1, 3, 4, 5}, columns{1, 2, 1, 2};
  const Vector by_rows{1, 1, -1, -1};
  a = {sizeof a, 3, 2, by_rows.data(), offsets.data(), columns.data(), 4, 1, 0};
  check();
  const std::array<std::int64_t, 4> starts{0, 2, 4}, rows{0, 1, 0, 2};
  const Vector by_columns{1, -1, 1, -1};
  a = {sizeof a, 3, 2, by_columns.data(), starts.data(), rows.data(), 8, 0, 1};
  check();
  a.base = 1;
  CHECK_EQ(refusal(), doctest::Contains("must rise from the base"));
}

TEST_CASE_FIXTURE(Conflicting, "C: a result of the first release's size gets no later field") {
  result.struct_size = offsetof(feasor_result, proof_radius);
  result.borderline = -1;
  REQUIRE_EQ(solve(), FEASOR_OK);
  CHECK_EQ(result.borderline, -1);
  result.struct_size = sizeof result;
  REQUIRE_EQ(solve(), FEASOR_OK);
  CHECK_EQ(result.borderline, 0);
  CHECK_EQ(result.proof_radius, infinity);
}

TEST_CASE_FIXTURE(Conflicting, "C: bad input gives a code and a message, and changes no array") {
  options.method = "simplex";
  CHECK_EQ(refusal(), doctest::Contains("must be one of auto, eas"));
  options.method = "eas";
  b[1] = NAN;
  CHECK_EQ(refusal(), doctest::Contains("row_upper[1] is nan"));
  a.rows = -1;
  CHECK_EQ(refusal(), doctest::Contains("a.rows is -1"));
  problem.struct_size = 0;
  CHECK_EQ(refusal(), doctest::Contains("problem.struct_size is 0"));
  CHECK_EQ(result.status, 0);
  CHECK_EQ(x, Vector{7, 7});
  CHECK_EQ(feasor_maxfs(nullptr, nullptr, nullptr, nullptr), FEASOR_ERROR_INPUT);
}

TEST_CASE_FIXTURE(Conflicting, "C: structs of an earlier or a later release are understood") {
  // An earlier caller's struct ends before `tolerance`, and its result before `satisfied`.
  options.struct_size = offsetof(feasor_options, tolerance);
  options.tolerance = -1;
  result.struct_size = offsetof(feasor_result, satisfied);
  result.satisfied = -5;
  CHECK_EQ(solve(), FEASOR_OK);
  CHECK_EQ(result.objective, 1);
  CHECK_EQ(result.satisfied, -5);

  struct {
    feasor_options known;
    std::int64_t added;
  } later{};
  later.known.struct_size = sizeof later;
  CHECK_EQ(feasor_maxfs(&problem, &later.known, x.data(), &result), FEASOR_OK);
  later.added = 1;
  CHECK_EQ(feasor_maxfs(&problem, &later.known, x.data(), &result), FEASOR_ERROR_INPUT);
}

TEST_CASE_FIXTURE(Conflicting, "C: a watcher stops a solve, and an exception does not cross") {
  options.method = "eas";  // The default proves this answer in one iteration.
  options.callback = [](void*, const feasor_progress* progress) {
    CHECK_EQ(progress->size, 2);
    CHECK_NE(std::string(progress->stage), "");
    return progress->iteration == 2 ? 1 : 0;
  };
  CHECK_EQ(solve(), FEASOR_OK);
  CHECK_EQ(std::string(feasor_status_name(result.status)), "interrupted");
  options.callback = nullptr;
  options.should_stop = [](void*) { return 1; };
  CHECK_EQ(solve(), FEASOR_OK);
  CHECK_EQ(std::pair(result.status, result.iterations),
           std::pair<std::int64_t, std::int64_t>(FEASOR_INTERRUPTED, 0));
  options.should_stop = nullptr;
  options.callback = [](void*, const feasor_progress*) -> int { throw std::bad_alloc(); };
  CHECK_EQ(solve(), FEASOR_ERROR_MEMORY);
  options.callback = [](void*, const feasor_progress*) -> int { throw 1; };
  CHECK_EQ(solve(), FEASOR_ERROR_INTERNAL);
}

TEST_CASE("C: project takes built-in sets and the caller's own") {
  std::array constraints{sized<feasor_constraint>(), sized<feasor_constraint>()};
  constraints[0].set = FEASOR_SET_BALL;
  constraints[0].scalar = 5;
  constraints[1].set = FEASOR_SET_OWN_CONVEX;
  constraints[1].project = [](void*, std::int64_t size, double* y) {
    y[size - 1] = std::min(y[size - 1], 3.0);
    return 0;
  };
  const Vector point{8, 20};
  auto problem = sized<feasor_project_problem>();
  problem.variables = problem.constraint_count = 2;
  problem.constraints = constraints.data();
  problem.point = point.data();
  auto result = sized<feasor_result>();
  Vector x(2), multipliers(6);
  result.multipliers = multipliers.data();
  REQUIRE_EQ(feasor_project(&problem, nullptr, x.data(), &result), FEASOR_OK);
  CHECK_LE(difference(x, {4, 3}), 1e-5);
  CHECK_LE(difference(multipliers, {4, 3, 0, 14, 0, 0}), 1e-4);
  constraints[1].project = [](void*, std::int64_t, double*) { return 3; };
  CHECK_EQ(feasor_project(&problem, nullptr, x.data(), &result), FEASOR_ERROR_CALLBACK);
}

TEST_CASE("C: a projector follows its updates, in place and without allocation") {
  const std::array<double, 2> ones{1, 1}, uneven{1, 3}, side{1, 0}, bad{1, -1};
  const feasor_matrix a = dense(1, 2, ones.data());
  auto problem = sized<feasor_project_problem>();
  problem.a = &a;
  problem.row_upper = side.data();
  auto result = sized<feasor_result>();
  feasor_projector* projector = nullptr;
  REQUIRE_EQ(feasor_projector_create(&problem, nullptr, &projector, &result), FEASOR_OK);
  Vector x{2, 2};
  feasor_projector_project(projector, x.data(), x.data(), &result);
  CHECK_LE(difference(x, {0.5, 0.5}), 1e-14);

  auto changes = sized<feasor_project_update>();
  changes.weights = uneven.data();
  x = {2.5, 2.5};
  const std::size_t before = allocations();
  feasor_projector_update(projector, &changes, &result);
  feasor_projector_project(projector, x.data(), x.data(), &result);
  CHECK_EQ(allocations(), before);
  CHECK_LE(difference(x, {-0.5, 1.5}), 1e-14);
  CHECK_EQ(result.exact, 1);

  changes.weights = bad.data();
  CHECK_EQ(feasor_projector_update(projector, &changes, &result), FEASOR_ERROR_INPUT);
  x = {7, NAN};
  CHECK_EQ(feasor_projector_project(projector, x.data(), x.data(), &result), FEASOR_ERROR_INPUT);
  CHECK_EQ(x[0], 7);
  feasor_projector_destroy(projector);
  CHECK_EQ(feasor_projector_project(nullptr, x.data(), x.data(), &result), FEASOR_ERROR_INPUT);
}

TEST_CASE("C: a batch shares some parts, and gives each problem its status") {
  const std::array<double, 2> ones{1, 1}, zeros{}, sides{1, -1};
  Vector x{2, 2, 3, 3};
  auto batch = sized<feasor_project_batch_problem>();
  batch.count = batch.cols = 2;
  batch.rows = 1;
  batch.shared = FEASOR_SHARED_A + FEASOR_SHARED_LOWER;
  batch.a = ones.data();
  batch.points = x.data();
  batch.row_upper = sides.data();
  batch.lower = zeros.data();
  std::array<std::int32_t, 2> statuses{};
  auto result = sized<feasor_result>();
  REQUIRE_EQ(feasor_project_batch(&batch, nullptr, x.data(), statuses.data(), &result), FEASOR_OK);
  CHECK_EQ(statuses, std::array<std::int32_t, 2>{FEASOR_SOLVED, FEASOR_INFEASIBLE});
  CHECK_EQ(result.status, FEASOR_INFEASIBLE);
  CHECK_EQ(result.satisfied, 1);
  CHECK_LE(difference(std::span(x).first(2), {0.5, 0.5}), 1e-14);
}

TEST_CASE_FIXTURE(Circle, "C: composite and feasible take a map with a user's pointer") {
  auto problem = sized<feasor_composite_problem>();
  problem.map = &map;
  REQUIRE_EQ(feasor_composite(&problem, &options, x.data(), &result), FEASOR_OK);
  CHECK_LE(difference(x, {1, 1}), 1e-8);

  auto system = sized<feasor_feasible_problem>();
  system.inequalities = &map;
  options.method = "finite";
  radius = 0.5;
  REQUIRE_EQ(feasor_feasible(&system, &options, x.data(), &result), FEASOR_OK);
  CHECK_EQ(result.status, FEASOR_SOLVED);
  CHECK((length(x) <= 0.5 && x[0] <= x[1]));
  radius = -1;
  CHECK_EQ(feasor_feasible(&system, &options, x.data(), &result), FEASOR_ERROR_CALLBACK);
  CHECK_EQ(std::string(result.message), "the callback function returned 42");
}

TEST_CASE("C: minimize soft-thresholds, and localize counts nodes from one") {
  const Vector identity{1, 0, 0, 1}, b{3, 0.5}, l1{1, 1};
  const feasor_matrix a = dense(2, 2, identity.data());
  auto fit = sized<feasor_minimize_problem>();
  fit.a = &a;
  fit.b = b.data();
  fit.l1 = l1.data();
  auto result = sized<feasor_result>();
  Vector x(2);
  REQUIRE_EQ(feasor_minimize(&fit, nullptr, x.data(), &result), FEASOR_OK);
  CHECK_LE(difference(x, {2, 0}), 1e-5);

  const std::array<std::int32_t, 3> sensor{4, 4, 4}, anchors{1, 2, 3};
  const Vector distances{5, 3, 4}, places{0, 0, 4, 0, 0, 3};
  feasor_localize_problem network{sizeof network,
                                  2,
                                  4,
                                  1,
                                  3,
                                  sensor.data(),
                                  anchors.data(),
                                  distances.data(),
                                  nullptr,
                                  3,
                                  anchors.data(),
                                  places.data(),
                                  0,
                                  0,
                                  0};
  std::array<std::int32_t, 4> placements{};
  result.placements = placements.data();
  x.resize(8);
  REQUIRE_EQ(feasor_localize(&network, nullptr, x.data(), &result), FEASOR_OK);
  CHECK_LE(difference(x, {0, 0, 4, 0, 0, 3, 4, 3}), 1e-9);
  CHECK_EQ(placements[3], FEASOR_NODE_DETERMINED);
  network.base = 0;
  CHECK_EQ(feasor_localize(&network, nullptr, x.data(), &result), FEASOR_ERROR_INPUT);
}

}  // namespace feasor::test
