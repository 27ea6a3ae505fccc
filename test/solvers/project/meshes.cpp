// Newton's method without a factor, and its multigrid.
#include "test/support/meshes.hpp"

#include <algorithm>

#include "lib/newton/multigrid.hpp"
#include "solvers/project/exact/method_names.hpp"
#include "test/solvers/project/fixtures.hpp"
#include "test/support/own_operator.hpp"

namespace feasor::test {
namespace {

// x and y that meet the optimality conditions, with about a third of the fluxes on a bound.
struct PlantedFlow {
  PlantedFlow(Matrix matrix, double contrast, Random& random)
      : a(std::move(matrix)), x(gaussian(a.cols(), random)), point(x), weights(x) {
    Vector y = gaussian(a.rows(), random, 0.3);
    const Vector sizes = times(a, gaussian(a.cols(), random));
    for (std::size_t i = 0; i < y.size(); ++i) y[i] /= std::max(std::abs(sizes[i]), 1.0);
    const Vector normal = transposed_times(a, y);
    for (std::size_t j = 0; j < x.size(); ++j) {
      weights[j] = std::pow(contrast, random.uniform());
      point[j] += normal[j] / weights[j];
      x[j] = std::clamp(x[j], -1.0, 1.0);
    }
    sides = times(a, x);
  }

  ProjectProblem problem() const { return {point, a, sides, sides, -1, 1, {}, {}, weights}; }

  Matrix a;
  Vector x, point, weights, sides;
};

// The steps that gain eight digits on the Laplacian of a cube.
int multigrid_steps(int side, int threads) {
  const std::size_t size = static_cast<std::size_t>(side) * side * side;
  detail::Multigrid multigrid(threads);
  multigrid.build(size, 7 * size, [&](std::size_t i, auto& add) {
    add(i, 6);
    for (const std::size_t stride : {1, side, side * side}) {
      if (i / stride % side > 0) add(i - stride, -1);
      if (std::cmp_less(i / stride % side, side - 1)) add(i + stride, -1);
    }
  });
  Random random(231);
  const Vector expected = gaussian(size, random);
  Vector b(size), x(size);
  multigrid.multiply(expected, b);
  detail::FlexibleGradients gradients;
  gradients.resize(size, threads);
  const auto outcome = gradients.solve(
      b, x, 1e-8, 100, [&](auto p, auto out) { multigrid.multiply(p, out); },
      [&](auto r, auto out) { multigrid.cycle(r, out); });
  CHECK_LE(difference(x, expected), 1e-5);
  return outcome.steps;
}

}  // namespace

TEST_CASE("multigrid takes as few steps on a large mesh as on a small one") {
  for (const int threads : {1, 3}) {
    for (const int side : {12, 25, 48}) CHECK_LE(multigrid_steps(side, threads), 17);
  }
}

TEST_CASE("a mesh is projected onto without a factor, whatever its rows' units and its weights") {
  Random random(232);
  constexpr int side = 17;
  Vector units(std::size_t{side} * side * side);
  for (double& unit : units)
    unit = std::copysign(std::pow(10, random.uniform(-3, 0)), random.normal());
  for (const Matrix& a : {divergence(side), divergence(side, units)}) {
    for (const double contrast : {1, 30}) {
      const PlantedFlow flow(a, contrast, random);
      const ProjectResult result = project(flow.problem(), {.threads = contrast > 1 ? 2 : 1});
      CHECK_EQ(result.method, detail::project::iterated_name);
      CHECK(result.exact);
      CHECK_LE(difference(result.x, flow.x), 1e-8);
      checked_normal(flow.problem(), result);
    }
  }
}

TEST_CASE("a projector on a mesh takes new values, and a limit leaves it a point") {
  Random random(233);
  const PlantedFlow first(divergence(18), 1, random);
  const PlantedFlow second(divergence(18, Vector(first.a.rows(), -3)), 5, random);
  Projector projector(first.problem());
  CHECK_LE(difference(projector.project(first.point).x, first.x), 1e-8);
  projector.update(
      {second.sides, second.sides, {}, {}, second.weights, MatrixView(second.a).values()});
  CHECK_LE(difference(projector.project(second.point).x, second.x), 1e-8);
  CHECK_EQ(projector.project(second.point).iterations, 0);

  const ProjectResult cut = project(first.problem(), {.max_iterations = 3});
  CHECK_EQ(cut.status, Status::iteration_limit);
  CHECK_LE(cut.lower_bound, distance(first.x, first.point));
  CHECK_GE(cut.lower_bound, 0.5 * distance(first.x, first.point));
  checked_normal(first.problem(), cut);
}

TEST_CASE("a mesh whose sources cannot be met has a certificate") {
  const Matrix a = divergence(17);
  Vector halves(a.rows(), 0.5);
  std::fill_n(halves.begin(), a.rows() / 2, -0.5);
  halves.back() = 0;
  for (const ProjectProblem& problem :
       {ProjectProblem{1, a, 0.01, 0.01}, ProjectProblem{1, a, halves, halves, -1, 1}}) {
    const ProjectResult result = project(problem);
    REQUIRE_EQ(result.status, Status::infeasible);
    CHECK_LE(length(checked_normal(problem, result)),
             -1e-9 * inner(result.multipliers, result.contacts));
  }
}

TEST_CASE("the caller's preconditioner serves a matrix and an operator") {
  Random random(234);
  const PlantedFlow flow(divergence(6), 3, random);
  int calls = 0;
  const ProjectOptions options{.preconditioner = [&](auto r, auto z) {
    ++calls;
    std::ranges::copy(r, z.begin());
  }};
  ProjectProblem by_products{.point = flow.point, .lower = -1, .upper = 1, .weights = flow.weights};
  by_products.constraints = {{.set = sets::box(flow.sides, flow.sides),
                              .matrix_free = std::make_shared<OwnOperator>(flow.a)}};
  for (const ProjectProblem& problem : {flow.problem(), by_products}) {
    calls = 0;
    const ProjectResult result = project(problem, options);
    CHECK(result.exact);
    CHECK_GE(calls, result.iterations);
    CHECK_LE(difference(result.x, flow.x), 1e-8);
  }
  CHECK_ERROR(project({.point = Vector{1}, .constraints = {{.set = sets::ball(1)}}}, options),
              "a preconditioner needs");
}

}  // namespace feasor::test
