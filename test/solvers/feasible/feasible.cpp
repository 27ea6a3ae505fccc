#include <algorithm>
#include <cmath>
#include <deque>

#include <feasor/feasible.hpp>

#include "test/support/own_operator.hpp"

namespace feasor::test {
namespace {

using Point = std::span<const double>;

constexpr std::array feasible_methods{FeasibleMethod::automatic, FeasibleMethod::lpa,
                                      FeasibleMethod::finite, FeasibleMethod::averaged};

FeasibleProblem own_function(std::function<Vector(Point)> function,
                             std::function<Rows(Point)> subgradients) {
  return {.function = [function = std::move(function)](Point x,
                                                       Vector& values) { values = function(x); },
          .jacobian =
              [subgradients = std::move(subgradients), kept = Matrix()](Point x) mutable {
                return (kept = Matrix::from_rows(subgradients(x))).view();
              }};
}

// Indefinite quadratics in three variables each, which a planted point satisfies strictly.
struct PlantedQuadratics {
  PlantedQuadratics(std::size_t count, std::size_t size, Random& random) {
    const Vector inside = gaussian(size, random);
    start = plus(inside, 0.2, gaussian(size, random));
    for (std::size_t k = 0; k < count; ++k) {
      variables.push_back({random.index(size), random.index(size), random.index(size)});
      problem.inequalities.push_back({matrices.emplace_back(gaussian_matrix(3, 3, random)),
                                      linears.emplace_back(gaussian(3, random)), 0,
                                      variables.back()});
      problem.inequalities.back().constant = -value(k, inside) - random.uniform(0.05, 0.5);
    }
  }

  double value(std::size_t k, const Vector& x) const {
    const Vector y{x[variables[k][0]], x[variables[k][1]], x[variables[k][2]]};
    return inner(y, times(matrices[k], y)) / 2 + inner(y, linears[k]) +
           problem.inequalities[k].constant;
  }
  double worst(const Vector& x) const {
    double largest = -infinity;
    for (std::size_t k = 0; k < variables.size(); ++k) largest = std::max(largest, value(k, x));
    return largest;
  }

  std::deque<Matrix> matrices;
  std::deque<Vector> linears;
  std::deque<std::array<std::size_t, 3>> variables;
  FeasibleProblem problem;
  Vector start;
};

}  // namespace

TEST_CASE("every method satisfies indefinite quadratics, and finite does so exactly") {
  Random random(52);
  const PlantedQuadratics planted(120, 40, random);
  REQUIRE_GT(planted.worst(planted.start), 0.1);
  for (const FeasibleMethod method : feasible_methods) {
    const FeasibleResult result =
        feasible(planted.problem, {.method = method, .tolerance = 1e-9, .start = planted.start});
    CHECK_EQ(result.status, Status::solved);
    CHECK_LE(planted.worst(result.x), method == FeasibleMethod::finite ? 0 : 1.01e-9);
  }
  const auto steps = [&](Cuts cuts) {
    const auto result =
        feasible(planted.problem,
                 {.method = FeasibleMethod::finite, .start = planted.start, .finite = {cuts}});
    CHECK_LE(planted.worst(result.x), 0);
    return result.iterations;
  };
  CHECK_LE(3 * steps(Cuts::all), steps(Cuts::worst));
}

TEST_CASE("with ε = 0 the cuts never arrive, and with Pang's sequence they do") {
  // A narrow wedge: the cuts of its two sides alternate, and the iterates only tend to its tip.
  const Matrix wedge = Matrix::from_rows({{0.1, 1}, {0.1, -1}});
  FeasibleOptions options{
      .method = FeasibleMethod::finite, .max_iterations = 500, .start = 1, .finite = {Cuts::worst}};
  CHECK_EQ(feasible({.a = wedge, .row_upper = 0}, options).status, Status::solved);
  options.finite.epsilon = [](std::int64_t) { return 0; };
  const FeasibleResult never = feasible({.a = wedge, .row_upper = 0}, options);
  CHECK_EQ(never.status, Status::iteration_limit);
  CHECK_GT(never.violation, 0);
}

TEST_CASE("finite takes a nonsmooth f, several subgradients, and a nonconvex f") {
  const auto f = [](Point x) { return std::abs(x[0] - 3) + std::abs(x[1]) - 0.5; };
  const FeasibleProblem diamond = own_function(
      [&](Point x) { return Vector(x[1] == 0 ? 2 : 1, f(x)); },
      [](Point x) {
        const double first = std::copysign(1, x[0] - 3);
        return x[1] == 0 ? Rows{{first, 1}, {first, -1}} : Rows{{first, std::copysign(1, x[1])}};
      });
  const FeasibleResult along_the_kink =
      feasible(diamond, {.method = FeasibleMethod::finite, .start = Vector{0, 0}});
  CHECK_LE(f(along_the_kink.x), 0);
  CHECK_LE(along_the_kink.iterations, 2);
  CHECK_LE(f(feasible(diamond, {.method = FeasibleMethod::finite, .start = Vector{-5, 7}}).x), 0);

  // The outside of a disk, from its center, where the gradient vanishes.
  const FeasibleProblem outside = own_function([](Point x) { return Vector{1 - inner(x, x)}; },
                                               [](Point x) {
                                                 return Rows{{-2 * x[0], -2 * x[1]}};
                                               });
  for (const auto method : {FeasibleMethod::finite, FeasibleMethod::automatic}) {
    CHECK_GE(length(feasible(outside, {.method = method, .start = Vector{0, 0}}).x), 1 - 1e-6);
  }
}

TEST_CASE("a local method that fails says stalled, and only a proof says infeasible") {
  const Matrix identity = Matrix::from_rows({{2, 0}, {0, 2}});
  const Matrix opposed = Matrix::from_rows({{1, 1}, {-1, -1}});
  for (const FeasibleMethod method : feasible_methods) {
    const FeasibleResult result = feasible(
        {.inequalities = {{.quadratic = identity, .constant = 1}}}, {.method = method, .start = 2});
    CHECK_EQ(result.status, Status::stalled);
    CHECK_GE(result.violation, 1);
    CHECK_EQ(feasible({.a = opposed, .row_upper = -1}, {.method = method}).status,
             method == FeasibleMethod::automatic ? Status::infeasible : Status::stalled);
  }
  CHECK_ERROR(
      feasible({.a = opposed, .row_lower = 1, .row_upper = 1}, {.method = FeasibleMethod::finite}),
      "is an equation");
  const auto broken =
      own_function([](Point) { return Vector{NAN}; }, [](Point) { return Rows{{1}}; });
  CHECK_EQ(feasible(broken, {.start = Vector{0}}).status, Status::not_finite);
}

TEST_CASE("a sparse vector on a sphere is recovered from few equations") {
  Random random(53);
  const Matrix a = gaussian_matrix(30, 60, random);
  Vector planted(60);
  for (const std::size_t j : {3, 17, 30, 44}) planted[j] = j % 2 == 0 ? 0.5 : -0.5;
  const Vector b = times(a, planted);
  const Vector start = plus(planted, 0.05, gaussian(60, random));
  FeasibleProblem problem{
      .constraints = {{.set = sets::sparse(4)}, {.set = sets::sphere(1)}, {a, sets::box(b, b)}}};
  for (const auto method :
       {FeasibleMethod::averaged, FeasibleMethod::lpa, FeasibleMethod::automatic}) {
    CHECK_LE(difference(feasible(problem, {.method = method, .tolerance = 1e-10, .start = start}).x,
                        planted),
             1e-8);
  }
  problem.constraints[2] = {.set = sets::box(b, b),
                            .matrix_free = std::make_shared<OwnOperator>(a)};
  CHECK_LE(difference(feasible(problem, {.tolerance = 1e-10, .start = start}).x, planted), 1e-8);
}

TEST_CASE("rows, bounds, sets and quadratics mix") {
  // x + y ≥ 1.2, 0 ≤ x ≤ 0.9, inside the unit disk, and x·y ≤ 0.35.
  const Matrix sum = Matrix::from_rows({{1, 1}});
  const Matrix product = Matrix::from_rows({{0, 2}, {0, 0}});
  for (const FeasibleMethod method : feasible_methods) {
    const Vector x = feasible({.a = sum,
                               .row_lower = 1.2,
                               .lower = 0,
                               .upper = 0.9,
                               .constraints = {{.set = sets::ball(1)}},
                               .inequalities = {{.quadratic = product, .constant = -0.35}}},
                              {.method = method, .start = Vector{3, 0}})
                         .x;
    CHECK_LE(std::max({1.2 - x[0] - x[1], length(x) - 1, x[0] * x[1] - 0.35}), 2e-6);
    CHECK_LE(x[0], 0.9);
  }
}

TEST_CASE("a constraint in tiny units is still kept, wherever the origin is") {
  for (const double factor : {1e-8, 1.0, 1e8}) {
    for (const double origin : {0.0, 1e9}) {
      // x + y ≥ 3 and (x − 2)² + y² ≤ 1, about the origin.
      const auto function = [&](std::span<const double> x, Vector& values) {
        values = {factor * (std::pow(x[0] - origin - 2, 2) + std::pow(x[1] - origin, 2) - 1)};
      };
      const auto jacobian = [&](std::span<const double> x) -> MatrixView {
        return Matrix::from_rows(
            {{2 * factor * (x[0] - origin - 2), 2 * factor * (x[1] - origin)}});
      };
      const FeasibleProblem problem{.a = Matrix::from_rows({{factor, factor}}),
                                    .row_lower = factor * (3 + 2 * origin),
                                    .function = function,
                                    .jacobian = jacobian};
      for (const FeasibleMethod method : {FeasibleMethod::automatic, FeasibleMethod::lpa,
                                          FeasibleMethod::finite, FeasibleMethod::averaged}) {
        for (const int limit : {0, 1, 3, 500}) {
          INFO("factor ", factor, ", origin ", origin, ", method ", static_cast<int>(method));
          const FeasibleResult result =
              feasible(problem, {.method = method, .max_iterations = limit, .start = origin});
          if (limit == 500 && method == FeasibleMethod::automatic)
            CHECK_EQ(result.status, Status::solved);
          if (result.status != Status::solved) continue;
          CHECK_GE(result.x[0] + result.x[1] - 2 * origin, 3 - 1e-4);
          CHECK_LE(distance(result.x, Vector{origin + 2, origin}), 1 + 1e-4);
        }
      }
    }
  }
}

}  // namespace feasor::test
