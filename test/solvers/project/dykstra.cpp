#include "test/solvers/project/fixtures.hpp"

namespace feasor::test {

TEST_CASE("Dykstra's iterates on Example 5.1 follow formula (5.24)") {
  // x₃ ≤ −‖(x₁, x₂)‖ is the cone under an orthogonal map, so γ = 1 and y₁ is mapped likewise.
  const Matrix flip = Matrix::from_rows({{1, 0, 0}, {0, 1, 0}, {0, 0, -1}});
  const Vector point{1, -1, 1};
  const ProjectProblem problem{
      .point = point,
      .constraints = {{flip, sets::cone()}, {.set = sets::hyperplane(Vector{1, 0, 0}, 0)}}};
  double a = 1;
  for (int sweeps = 1; sweeps <= 60; ++sweeps) {
    const double root = std::sqrt(a * a + 1);
    a *= (1 + 1 / root) / 2;
    const ProjectResult result = project(
        problem, {.method = ProjectMethod::dykstra, .tolerance = 1e-12, .max_iterations = sweeps});
    // At first the judge prefers the point itself, which has no multipliers.
    if (sweeps < 3) continue;
    CHECK_LE(difference(std::span(result.multipliers).first(6),
                        {a, -(1 + 1 / root) / 2, -(1 + root) / 2, 1 - a, 0, 0}),
             1e-12);
  }
  // 1/a² grows by a half each sweep: the rate is not linear.
  CHECK_EQ(1 / (a * a), doctest::Approx(31).epsilon(0.1));
}

TEST_CASE("Dykstra finds the solution and multiplier of Example 4.3") {
  const Matrix a = Matrix::from_rows({{1, 0}, {0, 0}});
  for (const double p : {1.1, 1.5, 2.0}) {
    const ProjectResult result =
        project({.point = Vector{2, 0}, .constraints = {{a, sets::ball(1, p)}}},
                {.method = ProjectMethod::dykstra, .tolerance = 1e-10});
    CHECK_LE(difference(result.x, {1, 0}), 1e-9);
    CHECK_LE(difference(result.multipliers, {1, 0, 0, 0}), 1e-9);
  }
}

TEST_CASE("Dykstra converges linearly on a polyhedron") {
  // Two planes at an angle θ: the error falls by cos²θ a sweep.
  const double angle = 0.4;
  const Matrix a = Matrix::from_rows({{1, 0}, {std::cos(angle), std::sin(angle)}});
  Vector errors;
  const auto record = [&](const Progress& progress) {
    errors.push_back(length(progress.x));
    return Action::proceed;
  };
  project({.point = Vector{5, 1}, .a = a, .row_upper = 0},
          {.method = ProjectMethod::dykstra, .tolerance = 1e-9, .callback = record});
  REQUIRE_GT(errors.size(), 80);
  for (std::size_t k = 1; k < 80; ++k) {
    CHECK_EQ(errors[k] / errors[k - 1], doctest::Approx(std::pow(std::cos(angle), 2)));
  }
}

TEST_CASE("an iterate that stands still fools no method") {
  const Vector point{-1000, -1000.5};
  const ProjectProblem problem{
      .point = point, .constraints = {{.set = sets::box(0, 1)}, {.set = sets::halfspace(-1, -1)}}};
  for (const ProjectMethod method : project_methods) {
    const ProjectResult result = project(problem, {.method = method, .tolerance = 1e-9});
    CHECK_EQ(result.status, Status::solved);
    CHECK_LE(difference(result.x, {0.75, 0.25}), 1e-6);
  }
}

TEST_CASE("Dykstra's threads change no iterate beyond rounding") {
  Random random(30);
  const PlantedPolyhedron planted(sparse_matrix(6000, 20'000, random, [](auto) { return 3; }),
                                  random);
  const auto after_sweeps = [&](int threads) {
    return project(planted.problem(),
                   {.method = ProjectMethod::dykstra, .max_iterations = 8, .threads = threads})
        .x;
  };
  CHECK_LE(difference(after_sweeps(4), after_sweeps(1)), 1e-12);
}

}  // namespace feasor::test
