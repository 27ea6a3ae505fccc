#include <omp.h>

#include <stdexcept>

#include "test/solvers/maxfs/fixtures.hpp"
#include "test/support/allocations.hpp"

namespace feasor::test {

TEST_CASE("limits and the callback stop maxfs at its best point") {
  const MaxfsInstance instance = generate_maxfs({.rows = 300});
  for (const MaxfsMethod method : {MaxfsMethod::automatic, MaxfsMethod::eas}) {
    double fewest = infinity;
    const auto stop_at_40 = [&](const Progress& progress) {
      fewest = std::min(fewest, progress.objective);
      return progress.iteration == 40 ? Action::stop : Action::proceed;
    };
    const MaxfsResult stopped =
        checked_maxfs(instance.problem(), {.method = method, .callback = stop_at_40});
    CHECK_EQ(stopped.status, Status::interrupted);
    CHECK_EQ(stopped.iterations, 40);
    CHECK_LE(stopped.violated_weight, fewest);

    const MaxfsResult counted =
        checked_maxfs(instance.problem(), {.method = method, .max_iterations = 7});
    CHECK_EQ(counted.status, Status::iteration_limit);
    CHECK_EQ(counted.iterations, 7);

    const MaxfsResult timed =
        checked_maxfs(instance.problem(),
                      {.method = method, .time_limit = Seconds(0), .start = instance.planted});
    CHECK_EQ(timed.status, Status::time_limit);
    CHECK_GE(timed.satisfied, instance.planted_rows);

    const auto fail = [](const Progress&) -> Action { throw std::logic_error("mine"); };
    CHECK_THROWS_WITH(maxfs(instance.problem(), {.method = method, .callback = fail}), "mine");
  }
}

TEST_CASE("a rerun gives the same bits, and leaves OpenMP's settings alone") {
  const MaxfsInstance instance =
      generate_maxfs({.family = MaxfsFamily::sparse, .rows = 4000, .sparsity = 390});
  const int before = omp_get_max_threads();
  const MaxfsResult first = checked_maxfs(instance.problem(), {.threads = 3});
  CHECK_EQ(first.threads, 3);
  CHECK_EQ(first.x, maxfs(instance.problem(), {.threads = 3}).x);
  CHECK_EQ(omp_get_max_threads(), before);
}

TEST_CASE("an iteration allocates nothing") {
  const MaxfsInstance instance = generate_maxfs({.family = MaxfsFamily::unions, .rows = 600});
  for (const MaxfsMethod method : {MaxfsMethod::automatic, MaxfsMethod::eas}) {
    std::size_t last = 0;
    std::int64_t allocating = 0;
    const auto watch = [&](const Progress&) {
      allocating += std::exchange(last, allocations()) != allocations() ? 1 : 0;
      return Action::proceed;
    };
    const auto result =
        maxfs(instance.problem(), {.method = method, .threads = 2, .callback = watch});
    // Only set-up may allocate: once for eas, and between the stages of auto.
    CHECK_LE(allocating, method == MaxfsMethod::eas ? 1 : result.iterations / 25);
  }
}

TEST_CASE("degenerate systems are answered") {
  for (const MaxfsMethod method : {MaxfsMethod::automatic, MaxfsMethod::eas}) {
    const auto satisfied = [&](const MaxfsProblem& problem) {
      return checked_maxfs(problem, {.method = method}).satisfied;
    };
    CHECK_EQ(satisfied({}), 0);
    CHECK_EQ(satisfied({.a = Matrix::from_columns(0, 3, {}), .lower = 1}), 0);
    CHECK_EQ(satisfied({.a = Matrix::from_columns(2, 0, {}), .row_upper = Vector{1, -1}}), 1);
    const Matrix zeros = Matrix::from_rows({{0, 0}, {0, 0}, {1, 0}});
    CHECK_EQ(satisfied({.a = zeros, .row_upper = Vector{1, -1, 1e308}}), 2);
    CHECK_EQ(satisfied({.a = zeros, .row_upper = -1, .sparsity = 0}), 0);
    CHECK_EQ(satisfied({.a = zeros, .row_lower = 2, .lower = 2, .upper = 2}), 1);
  }
}

TEST_CASE("bad maxfs input is refused with its culprit") {
  const Matrix a = Matrix::from_rows({{1, 2}, {3, 4}, {5, 6}});
  CHECK_ERROR(maxfs({.a = a, .row_upper = Vector{1, 2}}),
              "row_upper has 2 entries, but a has 3 rows");
  CHECK_ERROR(maxfs({.a = a, .lower = Vector{1}}), "lower has 1 entries, but a has 2 columns");
  CHECK_ERROR(maxfs({.a = a, .row_upper = Vector{1, NAN, 3}}), "row_upper[1] is nan");
  CHECK_ERROR(maxfs({.a = a, .row_upper = -infinity}), "more than minus infinity");
  CHECK_ERROR(maxfs({.a = a, .lower = 2, .upper = Vector{3, 1}}), "lower[1] is 2, above upper[1]");
  CHECK_ERROR(maxfs({.a = a, .weights = -1}), "weights[0] is -1");
  CHECK_ERROR(maxfs({.a = a, .lower = 1, .sparsity = 1}), "keep 2 entries away from zero");
  CHECK_ERROR(maxfs({.a = a, .alternatives = {{.a = a.view().transposed()}}}),
              "alternatives[0].a has 2 rows");
  CHECK_ERROR(maxfs({.a = a, .lower = 0, .domain = sets::box()}), "domain replaces");
  CHECK_ERROR(maxfs({.sets = {sets::box()}}), "set variables");
  CHECK_ERROR(maxfs({.a = a, .sets = {nullptr}}), "sets[0] is null");
  CHECK_ERROR(maxfs({.a = a}, {.tolerance = -1}), "tolerance is -1");
  CHECK_ERROR(maxfs({.a = a}, {.threads = -1}), "threads is -1");
  CHECK_ERROR(maxfs({.a = a}, {.start = infinity}), "start[0] is inf");
  CHECK_ERROR(sgp({.a = a}, {.steps = {.shrink = 1}}), "shrink is 1");
  CHECK_ERROR(
      maxfs({.sets = {std::make_shared<OwnSphere>(Vector{0}, 1)}, .variables = 1}, {.start = 0}),
      "sets[0] returned a projection that is not finite");
}

}  // namespace feasor::test
