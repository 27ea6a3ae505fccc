// Equations, and fits whose objective flattens out.
#include <cmath>

#include <feasor/composite.hpp>
#include <feasor/feasible.hpp>
#include <feasor/minimize.hpp>

#include "test/support/support.hpp"

namespace feasor::test {
namespace {

// −u″ + u³ = f on a line, with a planted u, and with rows in units that differ a millionfold. The
// condition number of its normal equations is beyond double precision.
struct Rod {
  static constexpr std::size_t size = 2000;

  Rod() {
    for (std::size_t k = 0; k < size; ++k)
      planted.push_back(std::sin(7.0 * static_cast<double>(k) / size));
    for (std::size_t k = 0; k < size; ++k) loads.push_back(row(planted, k));
  }

  static double unit(std::size_t k) { return k % 3 == 0 ? 1e-3 : 1e3; }
  static double row(std::span<const double> u, std::size_t k) {
    return unit(k) * (2 * u[k] - (k > 0 ? u[k - 1] : 0) - (k + 1 < size ? u[k + 1] : 0) +
                      30 * std::pow(u[k], 3) / (size * size));
  }

  // Rows past the last repeat the first ones.
  template <class Problem>
  Problem problem(std::size_t rows) {
    Problem made;
    made.variables = size;
    made.function = [this, rows](std::span<const double> u, Vector& values) {
      values.clear();
      for (std::size_t i = 0; i < rows; ++i) values.push_back(row(u, i % size) - loads[i % size]);
    };
    made.jacobian = [this, rows](std::span<const double> u) {
      std::vector<Triplet> entries;
      for (std::int32_t i = 0; std::cmp_less(i, rows); ++i) {
        const auto k = static_cast<std::int32_t>(i % size);
        entries.push_back({i, k, unit(k) * (2 + 90 * u[k] * u[k] / (size * size))});
        if (k > 0) entries.push_back({i, k - 1, -unit(k)});
        if (std::cmp_less(k + 1, size)) entries.push_back({i, k + 1, -unit(k)});
      }
      ++jacobians;
      last = Matrix::from_triplets(rows, size, entries);
      return last.view();
    };
    return made;
  }

  Vector planted, loads;
  Matrix last;
  int jacobians = 0;
};

// NIST's BoxBOD: y = b₁·(1 − exp(−b₂·t)), from Box, Hunter and Hunter, "Statistics for
// Experimenters".
struct OxygenDemand {
  void evaluate(std::span<const double> b, Vector& values) {
    const Vector days{1, 2, 3, 5, 7, 10}, demands{109, 149, 149, 191, 213, 224};
    values.clear();
    slopes.clear();
    for (std::size_t k = 0; k < days.size(); ++k) {
      const double rest = std::exp(-b[1] * days[k]);
      values.push_back(b[0] * (1 - rest) - demands[k]);
      slopes.insert(slopes.end(), {1 - rest, b[0] * days[k] * rest});
    }
  }
  MatrixView jacobian() const { return MatrixView::row_major(slopes.size() / 2, 2, slopes); }

  const Vector certified{213.80940889, 0.54723748542};
  Vector slopes;
};

}  // namespace

TEST_CASE_FIXTURE(Rod, "ill-conditioned equations take as few Jacobians as Newton's method") {
  SUBCASE("composite") {
    const CompositeResult result = composite(problem<CompositeProblem>(size));
    CHECK_EQ(result.status, Status::solved);
    CHECK_LT(difference(result.x, planted), 1e-8);
  }
  for (const std::size_t rows : {size, size - 1}) {
    jacobians = 0;
    auto equations = problem<FeasibleProblem>(rows);
    equations.function_lower = 0;
    const FeasibleResult result = feasible(equations, {.tolerance = 1e-10});
    CHECK_EQ(result.status, Status::solved);
    CHECK_LE(jacobians, 10);
    if (rows == size) CHECK_LT(difference(result.x, planted), 1e-6);
  }
}

TEST_CASE("where full steps diverge or cycle, damped ones find the root") {
  double slope = 0;
  for (const bool cycles : {false, true}) {
    const auto value = [&](double x) { return cycles ? x * x * x - 2 * x + 2 : std::atan(x); };
    const FeasibleResult result =
        feasible({.function =
                      [&](std::span<const double> x, Vector& values) {
                        values = {value(x[0])};
                        slope = cycles ? 3 * x[0] * x[0] - 2 : 1 / (1 + x[0] * x[0]);
                      },
                  .jacobian =
                      [&](auto /*x*/) {
                        return MatrixView::row_major(1, 1, {&slope, 1});
                      },
                  .variables = 1,
                  .function_lower = 0},
                 {.start = cycles ? 0 : 10});
    CHECK_EQ(result.status, Status::solved);
    CHECK_LE(std::abs(value(result.x[0])), 1e-6);
  }
}

TEST_CASE("every method keeps both bounds of a function") {
  Vector gradient;
  FeasibleProblem ring{
      .function =
          [&](std::span<const double> x, Vector& values) {
            values = {inner(x, x)};
            gradient = plus(x, 1, x);
          },
      .jacobian = [&](auto /*x*/) { return MatrixView::row_major(1, 2, gradient); },
      .variables = 2,
      .function_lower = 3,
      .function_upper = 4};
  for (const auto method : {FeasibleMethod::automatic, FeasibleMethod::lpa, FeasibleMethod::finite,
                            FeasibleMethod::averaged}) {
    for (const double start : {0.3, 5.0}) {
      const FeasibleResult result = feasible(ring, {.method = method, .start = start});
      CHECK_EQ(result.status, Status::solved);
      CHECK_LE(std::abs(inner(result.x, result.x) - 3.5), 0.5 + 1e-6);
    }
  }
  ring.function_upper = 3;
  CHECK_ERROR(feasible(ring, {.method = FeasibleMethod::finite, .start = 1}),
              "an equation has none");
  ring.function_upper = 2;
  CHECK_ERROR(feasible(ring), "function_lower");
}

TEST_CASE("a quadratic equation meets a line on the side that a bound allows") {
  const Vector twice{2, 0, 0, 2}, line{1, -1};
  const FeasibleResult result =
      feasible({.a = MatrixView::row_major(1, 2, line),
                .row_lower = 0,
                .row_upper = 0,
                .upper = 0,
                .inequalities = {{.quadratic = MatrixView::row_major(2, 2, twice),
                                  .constant = -8,
                                  .is_equation = true}}},
               {.start = 1});
  CHECK_EQ(result.status, Status::solved);
  CHECK_LT(difference(result.x, {-2, -2}), 1e-6);
}

TEST_CASE_FIXTURE(OxygenDemand, "a fit does not end where an exponential has died out") {
  for (const Vector& start : {Vector{1, 1}, Vector{100, 0.75}}) {
    const CompositeResult fit = composite({2, [&](auto b, Vector& values) { evaluate(b, values); },
                                           [&](auto /*b*/) { return jacobian(); }},
                                          {.start = start});
    CHECK_EQ(fit.status, Status::solved);
    CHECK_LT(difference(fit.x, certified), 1e-6);
    const auto smooth = [&](std::span<const double> b, std::span<double> gradient) {
      Vector values;
      evaluate(b, values);
      std::ranges::copy(transposed_times(jacobian(), values), gradient.begin());
      return inner(values, values) / 2;
    };
    const MinimizeResult least = minimize({.smooth = smooth}, {.start = start});
    CHECK_EQ(least.status, Status::solved);
    CHECK_LT(difference(least.x, certified), 1e-6);
  }
}

TEST_CASE("an infinite slope at a bound holds a variable, or sends it inside") {
  // √x + (y − 3)² + z·log z is least at (0, 3, 1/e). At z = 0 its value is NaN.
  const auto smooth = [](std::span<const double> x, std::span<double> gradient) {
    std::ranges::copy(Vector{0.5 / std::sqrt(x[0]), 2 * (x[1] - 3), std::log(x[2]) + 1},
                      gradient.begin());
    return std::sqrt(x[0]) + std::pow(x[1] - 3, 2) + x[2] * std::log(x[2]);
  };
  for (const double start : {0, 1}) {
    const MinimizeResult result =
        minimize({.smooth = smooth, .penalty = convex::l1(0, 0), .variables = 3}, {.start = start});
    CHECK_EQ(result.status, Status::solved);
    CHECK_LT(difference(result.x, {0, 3, std::exp(-1)}), 1e-6);
  }
}

}  // namespace feasor::test
