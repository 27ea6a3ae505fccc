#include "solvers/project/exact/method_names.hpp"
#include "test/solvers/project/fixtures.hpp"
#include "test/support/own_operator.hpp"

namespace feasor::test {
namespace {

void check_solution(const ProjectProblem& problem, const Vector& expected, ProjectMethod method) {
  INFO("method ", static_cast<int>(method));
  const ProjectResult result = project(problem, {.method = method, .tolerance = 1e-10});
  REQUIRE_EQ(result.status, Status::solved);
  CHECK_LE(difference(result.x, expected), 1e-6);
  Vector point(expected.size());
  for (std::size_t j = 0; j < point.size(); ++j) point[j] = problem.point.value_or(j, 0);
  CHECK_LE(difference(plus(point, -1, checked_normal(problem, result)), expected), 1e-4);
  CHECK_LE(result.lower_bound, distance(point, expected) * (1 + 1e-12));
}

void check_certificate(const ProjectProblem& problem, ProjectMethod method) {
  INFO("method ", static_cast<int>(method));
  const ProjectResult result = project(problem, {.method = method});
  REQUIRE_EQ(result.status, Status::infeasible);
  const double support = inner(result.multipliers, result.contacts);
  CHECK_LT(support, 0);
  CHECK_LE(length(checked_normal(problem, result)), -1e-6 * support);
}

// x lies on each set's boundary, and the point is pushed out along the normals there.
struct PlantedConic {
  PlantedConic(std::size_t rows, std::size_t cols, Random& random)
      : x(gaussian(cols, random)), point(x) {
    for (const double p : {1.0, 1.5, 2.0, 4.0}) {
      const Matrix& a = matrices.emplace_back(gaussian_matrix(rows, cols, random));
      const Vector outside = gaussian(rows, random, 3);
      Vector contact = outside;
      sets::ball(1, p)->project(contact);
      balls.push_back(sets::ball(1, p, plus(times(a, x), -1, contact)));
      point = plus(point, 0.01, transposed_times(a, plus(outside, -1, contact)));
    }
  }

  ProjectProblem problem() const {
    ProjectProblem result{.point = point};
    for (std::size_t k = 0; k < balls.size(); ++k)
      result.constraints.push_back({matrices[k], balls[k]});
    return result;
  }

  Vector x, point;
  std::vector<Matrix> matrices;
  std::vector<SetPtr> balls;
};

}  // namespace

TEST_CASE("every method finds planted projections onto polyhedra") {
  Random random(31);
  for (int trial = 0; trial < 24; ++trial) {
    INFO("trial ", trial);
    const std::size_t rows = trial % 2 == 0 ? 15 : 200;
    const PlantedPolyhedron planted(sparse_matrix(rows, 30, random, [&](auto i) { return i % 7; }),
                                    random);
    for (const ProjectMethod method : project_methods)
      check_solution(planted.problem(), planted.x, method);
  }
}

TEST_CASE("the interior-point method copes with dependent rows, dense columns and bad scaling") {
  Random random(32);
  std::vector<Triplet> entries;
  for (int i = 0; i < 600; i += 2) {
    const double scale = std::pow(10, random.uniform(-2, 2));
    for (const int j : {0, 1, 2 + i, 3 + i, static_cast<int>(random.index(900))}) {
      const double value = scale * random.normal();
      entries.insert(entries.end(), {{i, j, value}, {i + 1, j, -2 * value}});
    }
  }
  const PlantedPolyhedron planted(Matrix::from_triplets(600, 900, entries), random);
  const ProjectResult result = project(planted.problem(), {.tolerance = 1e-9});
  CHECK_EQ(result.method, detail::project::linear_path_name);
  CHECK_LE(result.iterations, 50);
  CHECK_EQ(result.distance, doctest::Approx(distance(planted.x, planted.point)).epsilon(1e-8));
  CHECK_LE(distance(result.x, planted.x), std::sqrt(1e-9) * result.distance);
}

// With a chain xⱼ ≤ xⱼ₊₁ and a point that falls only once, most rows end tight with no multiplier.
TEST_CASE("rows that are tight without a multiplier do not slow the interior-point method") {
  constexpr int size = 400;
  std::vector<Triplet> entries;
  for (int j = 0; j + 1 < size; ++j) entries.insert(entries.end(), {{j, j, 1}, {j, j + 1, -1}});
  const Matrix a = Matrix::from_triplets(size - 1, size, entries);
  Vector point(size);
  point[0] = 1;
  point[1] = -1;
  const ProjectResult result = project({.point = point, .a = a, .row_upper = 0.0});
  CHECK_EQ(result.status, Status::solved);
  CHECK_LE(length(result.x), 1e-6);
  CHECK_LE(result.iterations, 9);
}

// Their Newton systems are formed on the columns' side, where an equation has a huge weight.
TEST_CASE("small polyhedra with many rows and some equations are projected onto exactly") {
  Random random(31);
  for (int draw = 0; draw < 20; ++draw) {
    const PlantedPolyhedron planted(sparse_matrix(150, 60, random, [](auto /*row*/) { return 4; }),
                                    random);
    const ProjectResult result = project(planted.problem(), {.tolerance = 1e-9});
    CHECK_EQ(result.status, Status::solved);
    CHECK_LE(difference(result.x, planted.x), 1e-7);
  }
}

TEST_CASE("every method finds planted projections onto mapped balls") {
  Random random(33);
  const PlantedConic planted(10, 60, random);
  for (const ProjectMethod method : project_methods) {
    check_solution(planted.problem(), planted.x, method);
    ProjectProblem hidden = planted.problem();
    hidden.constraints[1] = {.set = planted.balls[1],
                             .matrix_free = std::make_shared<OwnOperator>(planted.matrices[1])};
    CHECK_LE(difference(project(hidden, {.method = method, .tolerance = 1e-9}).x, planted.x), 1e-6);
  }
}

TEST_CASE("blocks large enough for threads give the same projection") {
  Random random(34);
  const PlantedConic planted(60, 700, random);
  for (const ProjectMethod method : project_methods) {
    const ProjectOptions options{.method = method, .tolerance = 1e-9, .threads = 3};
    CHECK_LE(difference(project(planted.problem(), options).x, planted.x), 1e-6);
  }
}

TEST_CASE("simplices, slabs and a lopsided cone have their closed forms") {
  const Matrix twice = Matrix::from_rows({{2, 0, 0}, {0, 2, 0}, {0, 0, 2}});
  const Matrix lopsided = Matrix::from_rows({{1, 0}, {0, 100}});
  for (const ProjectMethod method : project_methods) {
    check_solution({.point = Vector{1, 0.5, -3}, .constraints = {{twice, sets::simplex(2)}}},
                   {0.75, 0.25, 0}, method);
    check_solution({.point = 2, .constraints = {{twice, sets::hyperplane(1, 6)}}}, {1, 1, 1},
                   method);
    check_solution({.point = Vector{10001, 0}, .constraints = {{lopsided, sets::cone()}}},
                   {10000, 100}, method);
  }
}

TEST_CASE("the nearest correlation matrix to Higham's example is the published one") {
  const Matrix diagonal = Matrix::from_triplets(3, 9, {{{0, 0, 1}, {1, 4, 1}, {2, 8, 1}}});
  const ProjectResult result =
      project({.point = Vector{1, 1, 0, 1, 1, 1, 0, 1, 1},
               .constraints = {{.set = sets::psd(3)}, {diagonal, sets::box(1, 1)}}});
  CHECK_LE(difference(result.x, {1, 0.7607, 0.1573, 0.7607, 1, 0.7607, 0.1573, 0.7607, 1}), 1e-4);
}

TEST_CASE("an empty intersection comes with a certificate") {
  Random random(35);
  const Matrix many = gaussian_matrix(60, 5, random);
  const Matrix zero = Matrix::from_rows({{0, 0}});
  const Matrix twins = Matrix::from_rows({{1, 2}, {2, 4}});
  for (const ProjectMethod method : project_methods) {
    check_certificate({.a = many, .row_upper = -1}, method);
    check_certificate({.a = zero, .row_lower = 1}, method);
    check_certificate({.a = twins, .row_lower = 1, .row_upper = 1}, method);
    check_certificate(
        {.point = Vector{1}, .lower = 1e-3, .constraints = {{.set = sets::box({}, 0)}}}, method);
    check_certificate(
        {.point = Vector{0, 5},
         .constraints = {{.set = sets::ball(1)}, {.set = sets::ball(1, 3, Vector{3, 0})}}},
        method);
  }
}

TEST_CASE("a feasible set far from the point is not called empty") {
  // x₁ ≥ 1 and x₂ ≥ 10⁷·x₁.
  const ProjectResult result =
      project({.a = Matrix::from_rows({{-1e7, 1}}), .row_lower = 0, .lower = Vector{1, 0}});
  CHECK_EQ(result.status, Status::solved);
  CHECK_EQ(result.distance, doctest::Approx(1e7));
}

TEST_CASE("a chain whose feasible points are out of reach is still not called empty") {
  for (const auto& [growth, length] :
       {std::pair(10.0, 13), std::pair(1e3, 6), std::pair(2.0, 60)}) {
    std::vector<Triplet> entries{{0, 0, 1}};
    for (int i = 1; i < length; ++i)
      entries.insert(entries.end(), {{i, i - 1, -growth}, {i, i, 1}});
    const Matrix a = Matrix::from_triplets(length, length, entries);
    Vector row_lower(length);
    row_lower[0] = 1;
    for (const ProjectMethod method : project_methods) {
      const ProjectOptions options{.method = method, .max_iterations = 20'000};
      CHECK_NE(project({.a = a, .row_lower = row_lower}, options).status, Status::infeasible);
    }
  }
}

TEST_CASE("a miss that is small only beside the coordinates is still mended") {
  const ProjectResult result =
      project({.point = Vector{5e6, 5e6}, .a = Matrix::from_rows({{1, -1}}), .row_lower = 4});
  CHECK_EQ(result.status, Status::solved);
  CHECK_EQ(result.distance, doctest::Approx(4 / std::sqrt(2.0)));
}

TEST_CASE("many rows on few variables go to the method of multipliers") {
  Random random(38);
  const PlantedConic planted(60, 20, random);
  check_solution(planted.problem(), planted.x, ProjectMethod::automatic);
  CHECK_EQ(project(planted.problem()).method, detail::project::augmented_name);
}

TEST_CASE("a projector repeats single calls, and multipliers warm-start it") {
  Random random(36);
  const PlantedConic conic(10, 60, random);
  const PlantedPolyhedron polyhedron(gaussian_matrix(20, 60, random), random);
  for (const ProjectProblem& problem : {conic.problem(), polyhedron.problem()}) {
    for (const ProjectMethod method : project_methods) {
      Projector projector(problem, {.method = method});
      const Vector other = gaussian(60, random);
      const ProjectResult cold = projector.project(problem.point);
      ProjectProblem moved = problem;
      moved.point = other;
      const Vector alone = project(moved, {.method = method}).x;
      CHECK_LE(difference(projector.project(other).x, alone), 1e-4);
      projector.reset();
      const ProjectResult fresh = projector.project(other);
      CHECK_EQ(fresh.x, Projector(problem, {.method = method}).project(other).x);
      CHECK_LE(difference(fresh.x, alone), method == ProjectMethod::automatic ? 1e-9 : 0);
      const ProjectResult warm = projector.project(problem.point, cold.multipliers);
      CHECK_LE(difference(warm.x, cold.x), 1e-4);
      if (method != ProjectMethod::interior_point) CHECK_LE(warm.iterations, cold.iterations / 4);
      CHECK_LE(difference(project(problem, {.method = method, .start = cold.x}).x, cold.x), 1e-4);
    }
  }
}

TEST_CASE("limits stop a projection, and bad problems are refused") {
  Random random(37);
  const PlantedPolyhedron planted(gaussian_matrix(20, 60, random), random);
  for (const ProjectMethod method : project_methods) {
    CHECK_EQ(project(planted.problem(), {.method = method, .max_iterations = 2}).status,
             Status::iteration_limit);
    CHECK_EQ(project(planted.problem(), {.method = method, .time_limit = Seconds(0)}).x.size(), 60);
  }
  CHECK_ERROR(project({.point = Vector{1}, .constraints = {{.set = sets::sphere(1)}}}),
              "feasible takes nonconvex");
  CHECK_ERROR(project({.point = 1}), "nothing gives the length");
  CHECK_ERROR(project({.point = Vector{1}, .a = planted.a}), "a has 60 columns, but point has 1");
  CHECK_ERROR(project({.constraints = {{planted.a, sets::psd(2)}}}),
              "constraints[0].set has 4 entries");
  CHECK_ERROR(project(planted.problem(), {.start_multipliers = Vector{1}}), "has 80 multipliers");
}

TEST_CASE("sets that meet in a single point are projected onto") {
  Random random(72);
  for (int trial = 0; trial < 60; ++trial) {
    const Vector only = gaussian(4, random);
    const Vector point = plus(only, 4, gaussian(4, random));
    const Matrix a = gaussian_matrix(4, 4, random);
    const Matrix b = gaussian_matrix(4, 4, random);
    const Vector center = times(a, only);
    const Vector normal = gaussian(4, random);
    const ProjectResult result =
        project({.point = point,
                 .constraints = {{a, sets::ball(0, 2, center)},
                                 {b, sets::hyperplane(normal, inner(normal, times(b, only)))}}},
                {.tolerance = 1e-9, .max_iterations = 100'000});
    CHECK_LE(distance(result.x, only), 1e-4);
  }
}

}  // namespace feasor::test
