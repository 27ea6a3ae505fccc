// A projector on data that drift.
#include <algorithm>

#include "test/solvers/project/fixtures.hpp"
#include "test/support/allocations.hpp"

namespace feasor::test {
namespace {

// Rows and a box around a point that is known to be inside, so that every step is feasible.
struct Drifting {
  Drifting(std::size_t rows, std::size_t cols, Random& random)
      : pattern(sparse_matrix(rows, cols, random, [&](auto) { return rows < 9 ? cols : 4; })),
        values(MatrixView(pattern).values().begin(), MatrixView(pattern).values().end()),
        point(gaussian(cols, random, 2)),
        inside(gaussian(cols, random, 0.2)),
        weights(cols, 1) {
    move(0, random);
  }

  MatrixView a() const {
    const MatrixView view = pattern;
    return MatrixView::csr(view.rows(), view.cols(), view.offsets(), view.indices(), values);
  }

  void move(double step, Random& random) {
    for (Vector* part : {&values, &point, &inside, &weights}) {
      for (double& entry : *part) entry *= 1 + step * random.normal();
    }
    row_lower = row_upper = times(a(), inside);
    for (std::size_t i = 0; i < row_lower.size(); ++i) {
      if (i % 3 > 0) row_lower[i] -= i % 3 == 1 ? infinity : 0.5;
    }
    lower = plus(inside, -1, Vector(inside.size(), 1));
    upper = plus(inside, 2, Vector(inside.size(), 1));
  }

  ProjectProblem problem() const {
    return {point, a(), row_lower, row_upper, lower, upper, {}, {}, weights};
  }
  ProjectUpdate changes() const { return {row_lower, row_upper, lower, upper, weights, values}; }

  Matrix pattern;
  Vector values, point, inside, weights, row_lower, row_upper, lower, upper;
};

// One for each of the active-set method, few rows, and both forms of Newton's system.
constexpr std::array drifting_shapes{std::pair(6, 10), std::pair(2, 500), std::pair(120, 300),
                                     std::pair(150, 100)};

}  // namespace

TEST_CASE("a projector follows its updates, and allocates nothing once warm") {
  Random random(221);
  for (const auto& shape : drifting_shapes) {
    const int rows = shape.first;
    const int cols = shape.second;
    CAPTURE(rows);
    Drifting data(rows, cols, random);
    Projector projector(data.problem(), {.threads = 1});
    Vector x(cols), y(projector.multipliers());
    for (int step = 0; step < 12; ++step) {
      data.move(1e-3, random);
      x = data.point;
      const std::size_t before = allocations();
      projector.update(data.changes());
      const ProjectResult result = projector.project_into(x, x, y);
      if (step > 1) CHECK_EQ(allocations(), before);
      const ProjectResult cold =
          project(data.problem(), {.method = ProjectMethod::interior_point, .tolerance = 1e-10});
      CHECK(result.exact);
      CHECK_LE(difference(x, cold.x), 1e-8);
      CHECK_LE(difference(y, cold.multipliers), 1e-6);
    }
  }
}

TEST_CASE("an infeasible step has a certificate, and a bad update changes nothing") {
  Random random(222);
  for (const auto& shape : drifting_shapes) {
    const int rows = shape.first;
    const int cols = shape.second;
    CAPTURE(rows);
    const Drifting data(rows, cols, random);
    Projector projector(data.problem());
    const Vector first = projector.project(data.point).x;

    projector.update({.row_lower = 1e5, .row_upper = 1e5});
    const ProjectResult empty = projector.project(data.point);
    REQUIRE_EQ(empty.status, Status::infeasible);
    ProjectProblem far = data.problem();
    far.row_lower = far.row_upper = 1e5;
    CHECK_LE(length(checked_normal(far, empty)), -1e-6 * inner(empty.multipliers, empty.contacts));

    projector.update(data.changes());
    CHECK_ERROR(projector.update({.row_upper = 1e6, .weights = 0}), "weights");
    CHECK_ERROR(projector.update({.lower = 5, .weights = 2}), "lower");
    CHECK_ERROR(projector.update({.upper = 9, .values = Vector{1}}), "values has 1 entr");
    CHECK_ERROR(projector.update({.values = NAN}), "values");
    CHECK_ERROR(projector.project(NAN), "point");
    CHECK_LE(difference(projector.project(data.point).x, first), 1e-9);
  }
}

TEST_CASE("a projector with curved sets takes updates too") {
  Projector projector({.lower = Vector{0, 0}, .constraints = {{.set = sets::ball(5)}}},
                      {.tolerance = 1e-10});
  CHECK_LE(difference(projector.project(Vector{0, 9}).x, {0, 5}), 1e-7);
  projector.update({.lower = Vector{3, 0}});
  CHECK_LE(difference(projector.project(Vector{0, 9}).x, {3, 4}), 1e-7);
}

TEST_CASE("a zero of a dense matrix may get a value") {
  constexpr std::size_t size = 60;
  Vector values(size * size);
  for (std::size_t i = 0; i < size; ++i) values[i * size + i] = 1;
  Projector projector({.a = MatrixView::row_major(size, size, values), .row_upper = 0});
  CHECK_LE(length(projector.project(1).x), 1e-12);
  values[1] = -1;
  values[size + 1] = 0;
  projector.update({.values = values});
  Vector expected(size);
  expected[0] = expected[1] = 1;
  CHECK_LE(difference(projector.project(1).x, expected), 1e-12);
}

TEST_CASE("large multipliers that cancel excuse no error") {
  Random random(229);
  constexpr std::size_t cols = 300;
  const Vector point = gaussian(cols, random);
  Vector rows(42 * cols);
  const Vector row = gaussian(cols, random);
  for (std::size_t i = 0; i < 40; ++i) rows[i * cols + i] = 1;
  for (std::size_t j = 0; j < cols; ++j) {
    rows[40 * cols + j] = row[j];
    rows[41 * cols + j] = 0.3 * row[j];
  }
  std::vector<Triplet> entries;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (rows[k] != 0)
      entries.push_back({static_cast<int>(k / cols), static_cast<int>(k % cols), rows[k]});
  }
  const Matrix a = Matrix::from_triplets(42, cols, entries);
  const ProjectProblem problem{point, a, 0.0, 0.0};
  Vector y(42 + cols);
  y[40] = 3e12;
  y[41] = -1e13;
  const ProjectResult cold = project(problem);
  const ProjectResult warm = project(problem, {.start_multipliers = y});
  REQUIRE(cold.exact);
  REQUIRE_EQ(warm.status, Status::solved);
  for (std::size_t j = 0; j < cols; ++j) CHECK_LE(std::abs(warm.x[j] - cold.x[j]), 1e-8);
}

}  // namespace feasor::test
