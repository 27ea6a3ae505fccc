// `minimize` on data in everyday units: it is right, or it does not say `solved`.
#include <algorithm>
#include <cmath>
#include <numeric>

#include <feasor/minimize.hpp>

#include "test/support/support.hpp"

namespace feasor::test {
namespace {

constexpr std::array minimize_methods{MinimizeMethod::automatic, MinimizeMethod::scalar,
                                      MinimizeMethod::diagonal};

// A column of ones, and one of times from `origin`.
Matrix times_from(double origin, std::size_t count) {
  Rows rows;
  for (std::size_t i = 0; i < count; ++i) rows.push_back({1, origin + static_cast<double>(i)});
  return Matrix::from_rows(rows);
}

Vector fit_gradient(const Matrix& a, const Vector& b, const Vector& x) {
  return transposed_times(a, plus(times(a, x), -1, b));
}

// The largest miss of the conditions for a minimum of the lasso with x ≥ lower.
double lasso_error(const Vector& gradient, const Vector& x, double weight, double lower) {
  double worst = 0;
  for (std::size_t j = 0; j < x.size(); ++j) {
    const double least = x[j] == lower ? -infinity : x[j] > 0 ? weight : -weight;
    const double most = x[j] < 0 ? -weight : weight;
    worst = std::max({worst, least + gradient[j], -gradient[j] - most});
  }
  return worst;
}

}  // namespace

TEST_CASE("a line through Unix times has the right slope, or is not solved") {
  for (const double origin : {0.0, 2e3, 1e6, 1.7e9}) {
    for (const Vector& b : {Vector{1, 2, 3}, Vector{1, 2.5, 3}}) {
      INFO("origin ", origin);
      const Matrix a = times_from(origin, 3);
      const MinimizeResult best = minimize({a, b});
      CHECK_EQ(best.status, Status::solved);
      CHECK_EQ(best.x[1], doctest::Approx(1));
      // The second start is in the valley, where the gradient is below its own rounding.
      for (const Vector& start : {Vector{0, 0}, Vector{1.5 - origin / 2, 0.5}}) {
        for (const MinimizeMethod method : minimize_methods) {
          for (const double relaxation : {1.0, 0.7}) {
            const MinimizeResult result = minimize({a, b}, {.method = method,
                                                            .max_iterations = 300,
                                                            .start = start,
                                                            .relaxation = relaxation});
            CHECK((result.status != Status::solved || std::abs(result.x[1] - 1) < 1e-3));
          }
        }
      }
    }
  }
}

TEST_CASE("no limit on minimize becomes solved, and the criticality is the returned point's") {
  const Matrix a = times_from(1e6, 5);
  const Vector b{1, 2, 3, 4, 5.5};
  for (const double relaxation : {1.0, 0.1}) {
    for (int limit = 0; limit < 12; ++limit) {
      const MinimizeResult result =
          minimize({a, b}, {.max_iterations = limit, .relaxation = relaxation});
      CHECK((result.status != Status::solved || result.objective < 0.05 * (1 + 1e-6)));
    }
  }
  CHECK_EQ(minimize({a, b}, {.time_limit = Seconds(0)}).status, Status::time_limit);
  const Matrix plain = Matrix::from_rows({{1, 0}, {0, 1}, {1, 1}});
  const MinimizeResult relaxed =
      minimize({plain, Vector{1, 2, 4}}, {.max_iterations = 1, .relaxation = 0.1});
  CHECK_EQ(relaxed.criticality, doctest::Approx(-fit_gradient(plain, {1, 2, 4}, relaxed.x)[1] / 6));
}

TEST_CASE("a steep start does not make minimize stop early") {
  for (const double origin : {0.0, 1e9}) {
    for (const double unit : {1e-8, 1.0, 1e8}) {
      INFO("origin ", origin, ", unit ", unit);
      const auto inner_of = [&](double x) { return x / unit - origin; };
      const auto outer_of = [&](double x) { return (x + origin) * unit; };
      const auto exponential = [&](std::span<const double> x, std::span<double> gradient) {
        gradient[0] = (std::exp(inner_of(x[0])) - 2) / unit;
        return std::exp(inner_of(x[0])) - 2 * inner_of(x[0]);
      };
      const MinimizeResult first =
          minimize({.smooth = exponential, .variables = 1}, {.start = outer_of(20)});
      CHECK_EQ(first.status, Status::solved);
      CHECK_EQ(inner_of(first.x[0]), doctest::Approx(std::log(2)));
      const auto valley = [&](std::span<const double> x, std::span<double> gradient) {
        const double u = inner_of(x[0]);
        const double height = x[1] - u * u;
        gradient[0] = (2 * (u - 1) - 400 * u * height) / unit;
        gradient[1] = 200 * height;
        return (u - 1) * (u - 1) + 100 * height * height;
      };
      const MinimizeResult second = minimize(
          {.smooth = valley}, {.max_iterations = 50'000, .start = Vector{outer_of(10), 10}});
      if (origin == 0 && unit == 1) CHECK_EQ(second.status, Status::solved);
      if (second.status == Status::solved) CHECK_EQ(second.x[1], doctest::Approx(1).epsilon(0.05));
    }
  }
}

TEST_CASE("least squares keeps its answer when the origin moves and the columns are rescaled") {
  Random random(52);
  for (int trial = 0; trial < 24; ++trial) {
    const Matrix plain = gaussian_matrix(12, 5, random);
    const Vector b = gaussian(12, random);
    const Vector expected = minimize({.a = plain, .b = b, .penalty = convex::l1(0, 0)}).x;
    REQUIRE_LE(lasso_error(fit_gradient(plain, b, expected), expected, 0, 0), 1e-12);
    Rows rows = to_rows(plain);
    Vector units(5), origin = gaussian(5, random, std::pow(1e3, trial % 4));
    for (std::size_t j = 0; j < 5; ++j) {
      units[j] = std::pow(10, random.uniform(-8, 8));
      for (Vector& row : rows) row[j] /= units[j];
      origin[j] *= units[j];
    }
    const Matrix a = Matrix::from_rows(rows);
    const MinimizeProblem problem{
        .a = a, .b = plus(b, 1, times(a, origin)), .penalty = convex::l1(0, origin)};
    for (const MinimizeMethod method : minimize_methods) {
      for (const int limit : {1, 2, 5, 20, 2000}) {
        INFO("trial ", trial, ", method ", static_cast<int>(method), ", limit ", limit);
        MinimizeResult result = minimize(problem, {.method = method, .max_iterations = limit});
        if (limit == 2000 && method != MinimizeMethod::scalar)
          CHECK_EQ(result.status, Status::solved);
        for (std::size_t j = 0; j < 5; ++j) result.x[j] = (result.x[j] - origin[j]) / units[j];
        if (result.status == Status::solved) CHECK_LE(difference(result.x, expected), 1e-3);
      }
    }
  }
}

TEST_CASE("a huge residual in one row excuses no error in the others") {
  const Matrix a = Matrix::from_rows({{1, 0, 0}, {1, 0, 0}, {0, 1, 1}, {0, 1, 1.1}});
  for (const MinimizeMethod method : minimize_methods) {
    const MinimizeResult result = minimize({a, Vector{3e9, -1e9, 3, 3.2}}, {.method = method});
    if (method == MinimizeMethod::automatic) CHECK_EQ(result.status, Status::solved);
    if (result.status == Status::solved) CHECK_LE(difference(result.x, {1e9, 1, 2}), 1e-2);
  }
}

TEST_CASE("wide lassos, dense and sparse, meet the optimality conditions") {
  Random random(53);
  for (const Matrix& a : {gaussian_matrix(20, 300, random), gaussian_matrix(40, 1200, random),
                          sparse_matrix(150, 3000, random, [](auto) { return 60; })}) {
    const Vector b = gaussian(a.rows(), random);
    for (const double weight : {2.0, 0.01}) {
      for (const double lower : {-infinity, -0.05}) {
        const MinimizeResult result =
            minimize({.a = a, .b = b, .penalty = convex::l1(weight, lower)}, {.tolerance = 1e-9});
        CHECK_EQ(result.status, Status::solved);
        CHECK_LE(lasso_error(fit_gradient(a, b, result.x), result.x, weight, lower), 1e-7);
      }
    }
  }
}

TEST_CASE("non-negative fits of decaying exponentials meet the optimality conditions") {
  Rows rows(60);
  Vector b;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const double t = 0.05 * static_cast<double>(i + 1);
    for (int j = 0; j < 80; ++j) rows[i].push_back(std::exp(-t * std::pow(1.09, j) / 10));
    b.push_back(std::exp(-10 * t) + std::exp(-t) + 1e-3 * std::sin(37.0 * t * t * 400));
  }
  const Matrix a = Matrix::from_rows(rows);
  const MinimizeResult result = minimize({.a = a, .b = b, .penalty = convex::l1(0, 0)});
  CHECK_EQ(result.status, Status::solved);
  CHECK_LE(lasso_error(fit_gradient(a, b, result.x), result.x, 0, 0), 1e-12);
}

TEST_CASE("under linear constraints, every method meets the optimality conditions") {
  Random random(54);
  for (int trial = 0; trial < 12; ++trial) {
    const Matrix a = gaussian_matrix(trial % 2 == 0 ? 20 : 4, 6, random);
    const Vector b = gaussian(a.rows(), random, 3);
    const Matrix c =
        Matrix::from_rows({Vector(6, 1), gaussian(6, random), gaussian(6, random, 1e3)});
    const Vector centre = times(c, Vector(6, 1.0 / 6));
    const Vector low{1, -infinity, centre[2] - 100}, high{1, centre[1], centre[2] + 100};
    MinimizeProblem problem{.a = a,
                            .b = b,
                            .penalty = convex::l1(0, 0),
                            .constraints = c,
                            .row_lower = low,
                            .row_upper = high};
    if (trial % 3 == 2) {
      problem.a = {};
      problem.b = {};
      problem.smooth = [&](std::span<const double> x, std::span<double> gradient) {
        std::ranges::copy(fit_gradient(a, b, {x.begin(), x.end()}), gradient.begin());
        return std::pow(distance(times(a, x), b), 2) / 2;
      };
    }
    const MinimizeResult result = minimize(
        problem, {.method = trial % 3 == 1 ? MinimizeMethod::diagonal : MinimizeMethod::automatic});
    INFO("trial ", trial);
    REQUIRE_EQ(result.status, Status::solved);
    const Vector gradient =
        plus(fit_gradient(a, b, result.x), 1, transposed_times(c, result.multipliers));
    CHECK_LE(lasso_error(gradient, result.x, 0, 0), 1e-4);
    const Vector values = times(c, result.x);
    Vector pushed = plus(values, 1, result.multipliers);
    sets::box(low, high)->project(pushed);
    CHECK_LE(difference(pushed, values), 1e-8);
  }
}

TEST_CASE("weights that sum to one are the projection onto the simplex, unless bounds forbid it") {
  const Matrix identity = Matrix::from_rows({{1, 0, 0}, {0, 1, 0}, {0, 0, 1}});
  MinimizeProblem problem{.a = identity,
                          .b = Vector{0.9, 0.5, -1},
                          .penalty = convex::l1(0, 0),
                          .constraints = Matrix::from_rows({{1, 1, 1}}),
                          .row_lower = 1,
                          .row_upper = 1};
  const MinimizeResult result = minimize(problem);
  CHECK_LE(difference(result.x, {0.7, 0.3, 0}), 1e-11);
  CHECK_LE(difference(result.multipliers, {0.2}), 1e-9);
  problem.penalty = convex::l1(0, 0, 0.3);
  CHECK_EQ(minimize(problem).status, Status::infeasible);
  problem.constraints = {};
  CHECK_ERROR(minimize(problem), "need constraints");
}

}  // namespace feasor::test
