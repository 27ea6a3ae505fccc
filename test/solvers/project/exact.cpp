// The direct methods, and batches.
#include <algorithm>

#include "test/solvers/project/fixtures.hpp"
#include "test/support/allocations.hpp"

namespace feasor::test {
namespace {

// Planted problems of one shape, one after another.
struct PlantedBatch {
  PlantedBatch(std::size_t count, std::size_t rows, std::size_t cols, Random& random)
      : batch{.count = count, .rows = rows, .cols = cols} {
    const auto append = [](Vector& all, const Vector& part) {
      all.insert(all.end(), part.begin(), part.end());
    };
    for (std::size_t k = 0; k < count; ++k) {
      const PlantedPolyhedron one(gaussian_matrix(rows, cols, random), random);
      for (const Vector& row : to_rows(one.a)) append(a, row);
      append(x, one.x);
      append(points, one.point);
      append(row_lower, one.row_lower);
      append(row_upper, one.row_upper);
      append(lower, one.lower);
      append(upper, one.upper);
    }
    batch = {count, rows, cols, a, points, row_lower, row_upper, lower, upper};
  }

  Vector a, x, points, row_lower, row_upper, lower, upper;
  ProjectBatch batch;
};

}  // namespace

TEST_CASE("polyhedra of every size are projected onto exactly") {
  Random random(211);
  for (const auto& shape : {std::pair(1, 1),
                            {1, 8},
                            {10, 3},
                            {4, 27},
                            {40, 20},
                            {200, 5},
                            {1, 5000},
                            {3, 30'001},
                            {8, 700},
                            {30, 100},
                            {150, 80}}) {
    const int rows = shape.first;
    const int cols = shape.second;
    for (int trial = 0; trial < 5; ++trial) {
      CAPTURE(rows);
      CAPTURE(cols);
      const PlantedPolyhedron planted(gaussian_matrix(rows, cols, random), random);
      const ProjectResult result = project(planted.problem(), {.threads = 1 + trial % 2});
      CHECK_EQ(result.status, Status::solved);
      CHECK(result.exact);
      CHECK_LE(difference(result.x, planted.x), 1e-9);
      CHECK_LE(
          difference(plus(result.x, 1, checked_normal(planted.problem(), result)), planted.point),
          1e-9);
    }
  }
}

TEST_CASE("a limiter agrees with bisection on its one multiplier, on every SIMD target") {
  Random random(212);
  constexpr std::size_t cells = 10'007;
  const Vector point = gaussian(cells, random);
  Vector volumes(cells), expected(cells);
  for (double& volume : volumes) volume = random.uniform(0.5, 1.5);
  for (const double mass : {1e-3, 3000.0, 9000.0}) {
    double low = -10, high = 10;
    for (int halving = 0; halving < 100; ++halving) {
      const double shift = (low + high) / 2;
      for (std::size_t j = 0; j < cells; ++j) expected[j] = std::clamp(point[j] + shift, 0.0, 1.0);
      (inner(volumes, expected) < mass ? low : high) = shift;
    }
    on_every_simd_target([&] {
      const ProjectResult result = project(
          {point, MatrixView::row_major(1, cells, volumes), mass, mass, 0, 1, {}, {}, volumes});
      CHECK(result.exact);
      CHECK_LE(difference(result.x, expected), 1e-10);
    });
  }
}

TEST_CASE("a batch gives each problem its answer, whatever the threads") {
  Random random(213);
  for (const auto& [rows, cols] : {std::pair(10, 3), {4, 27}, {12, 60}}) {
    const PlantedBatch planted(100, rows, cols, random);
    const ProjectBatchResult result = project_batch(planted.batch, {.threads = 3});
    CHECK_EQ(result.solved, 100);
    CHECK_LE(difference(result.x, planted.x), 1e-9);
    CHECK_EQ(result.x, project_batch(planted.batch, {.threads = 1}).x);
  }
}

TEST_CASE("a batch works in place without allocation, and names a problem with bad data") {
  Random random(214);
  PlantedBatch planted(50, 6, 9, random);
  std::vector<Status> statuses(50);
  project_batch(planted.batch, {.threads = 1});
  const std::size_t before = allocations();
  project_batch_into(planted.batch, planted.points, statuses, {}, {.threads = 1});
  CHECK_EQ(allocations(), before);
  CHECK_LE(difference(planted.points, planted.x), 1e-9);

  CHECK_EQ(project_batch(planted.batch, {.time_limit = Seconds(0)}).statuses[49],
           Status::time_limit);
  planted.a[7 * 6 * 9] = NAN;
  CHECK_ERROR(project_batch(planted.batch), "problem 7: a");
  planted.batch.lower = std::span(planted.lower).first(10);
  CHECK_ERROR(project_batch(planted.batch), "lower has 10 entries");
}

}  // namespace feasor::test
