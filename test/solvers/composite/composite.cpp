#include <algorithm>
#include <cmath>
#include <stdexcept>

#include <feasor/composite.hpp>

#include "test/support/support.hpp"

namespace feasor::test {
namespace {

using Point = std::span<const double>;

CompositeProblem dense_problem(std::size_t variables, std::function<Vector(Point)> function,
                               std::function<Rows(Point)> jacobian, ConvexFunctionPtr outer = {}) {
  return {variables,
          [function = std::move(function)](Point x, Vector& values) { values = function(x); },
          [jacobian = std::move(jacobian), kept = Matrix()](Point x) mutable {
            return (kept = Matrix::from_rows(jacobian(x))).view();
          },
          std::move(outer)};
}

CompositeProblem rosenbrock() {
  return dense_problem(
      2,
      [](Point x) {
        return Vector{10 * (x[1] - x[0] * x[0]), 1 - x[0]};
      },
      [](Point x) {
        return Rows{{-20 * x[0], 10}, {-1, 0}};
      });
}

// x − data, in one variable.
CompositeProblem location(const Vector& data, ConvexFunctionPtr outer) {
  return dense_problem(
      1, [=](Point x) { return plus(Vector(data.size(), x[0]), -1, data); },
      [=](Point) { return Rows(data.size(), Vector{1}); }, std::move(outer));
}

// Inside the unit circle and above a parabola. The iterates approach the corner from outside.
CompositeProblem lens(ConvexFunctionPtr outer) {
  return dense_problem(
      2,
      [](Point x) {
        return Vector{x[0] * x[0] + x[1] * x[1] - 1, x[0] * x[0] - x[1]};
      },
      [](Point x) {
        return Rows{{2 * x[0], 2 * x[1]}, {2 * x[0], -1}};
      },
      std::move(outer));
}

Vector objectives(const CompositeProblem& problem, CompositeOptions options) {
  Vector values;
  options.callback = [&](const Progress& progress) {
    values.push_back(progress.objective);
    return Action::proceed;
  };
  composite(problem, options);
  return values;
}

class OwnMaximum final : public ConvexFunction {
 public:
  double value(Point y) const override { return *std::max_element(y.begin(), y.end()); }
  // Moreau: the conjugate of the maximum is the simplex's indicator.
  void prox(std::span<double> y, double step) const override {
    Vector share(y.begin(), y.end());
    sets::simplex(step)->project(share);
    for (std::size_t i = 0; i < y.size(); ++i) y[i] -= share[i];
  }
};

}  // namespace

TEST_CASE("every composite method solves Rosenbrock's problem") {
  for (const auto method : {CompositeMethod::automatic, CompositeMethod::exact,
                            CompositeMethod::line_search, CompositeMethod::inexact,
                            CompositeMethod::inexact_gradient, CompositeMethod::one_newton_step}) {
    INFO("method ", static_cast<int>(method));
    const CompositeResult result =
        composite(rosenbrock(), {.method = method, .start = Vector{-1.2, 1}});
    CHECK_EQ(result.status, Status::solved);
    CHECK_LE(difference(result.x, {1, 1}), 1e-9);
  }
}

TEST_CASE("standard least-squares problems reach their known minima") {
  const auto freudenstein_roth = dense_problem(
      2,
      [](Point x) {
        return Vector{x[0] - 13 + ((5 - x[1]) * x[1] - 2) * x[1],
                      x[0] - 29 + ((x[1] + 1) * x[1] - 14) * x[1]};
      },
      [](Point x) {
        return Rows{{1, (10 - 3 * x[1]) * x[1] - 2}, {1, (3 * x[1] + 2) * x[1] - 14}};
      });
  CHECK_LT(difference(composite(freudenstein_roth, {.start = Vector{15, -1}}).x, {5, 4}), 1e-9);
  // With a third value, no root is sought, and the damped steps find the local minimum.
  CompositeProblem as_fit = freudenstein_roth;
  as_fit.function = [&](Point x, Vector& values) {
    freudenstein_roth.function(x, values);
    values.push_back(0);
  };
  as_fit.jacobian = [&, kept = Matrix()](Point x) mutable {
    Rows rows = to_rows(freudenstein_roth.jacobian(x));
    rows.emplace_back(2);
    return (kept = Matrix::from_rows(rows)).view();
  };
  const CompositeResult local = composite(as_fit, {.start = Vector{15, -1}});
  CHECK_EQ(local.status, Status::solved);
  CHECK_EQ(2 * local.objective, doctest::Approx(48.9842536792));

  const auto brown_badly_scaled = dense_problem(
      2,
      [](Point x) {
        return Vector{x[0] - 1e6, x[1] - 2e-6, x[0] * x[1] - 2};
      },
      [](Point x) {
        return Rows{{1, 0}, {0, 1}, {x[1], x[0]}};
      });
  CHECK_LE(composite(brown_badly_scaled, {.tolerance = 1e-15, .start = 1}).objective, 1e-15);

  const auto powell_singular = dense_problem(
      4,
      [](Point x) {
        return Vector{x[0] + 10 * x[1], std::sqrt(5) * (x[2] - x[3]), std::pow(x[1] - 2 * x[2], 2),
                      std::sqrt(10) * std::pow(x[0] - x[3], 2)};
      },
      [](Point x) {
        const double a = 2 * (x[1] - 2 * x[2]);
        const double b = 2 * std::sqrt(10) * (x[0] - x[3]);
        return Rows{
            {1, 10, 0, 0}, {0, 0, std::sqrt(5), -std::sqrt(5)}, {0, a, -2 * a, 0}, {b, 0, 0, -b}};
      });
  CHECK_LE(check_jacobian(powell_singular, Vector{3, -1, 0, 1}).error, 1e-8);
  CHECK_EQ(composite(powell_singular, {.start = Vector{3, -1, 0, 1}, .target = 1e-20}).status,
           Status::solved);
}

TEST_CASE("each outer function gives its own estimate of a location") {
  const Vector data{0, 1, 2, 3, 20};
  const auto estimate = [&](const ConvexFunctionPtr& outer, CompositeMethod method) {
    return composite(location(data, outer), {.method = method, .start = 9}).x[0];
  };
  for (const auto method : {CompositeMethod::automatic, CompositeMethod::line_search}) {
    CHECK_EQ(estimate(convex::half_squared_norm(), method), doctest::Approx(5.2));
    CHECK_EQ(estimate(convex::l1(), method), doctest::Approx(2));
    CHECK_EQ(estimate(convex::huber(5), method), doctest::Approx(2.75));
    CHECK_EQ(estimate(convex::distance(sets::ball(1)), method), doctest::Approx(5.2));
    CHECK_EQ(estimate(convex::half_squared_distance(sets::ball(1)), method), doctest::Approx(5.2));
    CHECK_EQ(estimate(convex::half_squared_distance(sets::box(-9, 9)), method),
             doctest::Approx(10));
  }
}

TEST_CASE("a user's own outer function works through its prox") {
  // max(x², (x − 2)²) is least at 1.
  const auto problem = dense_problem(
      1,
      [](Point x) {
        return Vector{x[0] * x[0], std::pow(x[0] - 2, 2)};
      },
      [](Point x) {
        return Rows{{2 * x[0]}, {2 * x[0] - 4}};
      },
      std::make_shared<OwnMaximum>());
  CHECK_EQ(composite(problem, {.start = 7}).x[0], doctest::Approx(1));
}

TEST_CASE("Algorithm 24 converges linearly, at the rate of the proximal step") {
  const auto problem = dense_problem(
      1, [](Point x) { return Vector{x[0] * x[0] - 1}; }, [](Point x) { return Rows{{2 * x[0]}}; },
      convex::half_squared_distance(sets::box({}, 0)));
  const Vector values =
      objectives(problem, {.method = CompositeMethod::inexact_gradient, .start = 3, .step = 0.5});
  REQUIRE_GE(values.size(), 18);
  // Near the root, g shrinks by 1/(1 + v·g'²) = 1/3 a step.
  for (std::size_t k = 12; k < 18; ++k)
    CHECK_EQ(std::sqrt(values[k] / values[k - 1]), doctest::Approx(1.0 / 3).epsilon(1e-3));
}

TEST_CASE("Algorithm 25 converges quadratically") {
  const Vector values =
      objectives(lens(convex::distance(sets::box({}, 0))), {.method = CompositeMethod::inexact,
                                                            .start = Vector{3, 0.2},
                                                            .accuracy_factor = 1e-3,
                                                            .accuracy_power = 4});
  int squarings = 0;
  for (std::size_t k = 1; k < values.size(); ++k) {
    if (values[k - 1] > 0.5 || values[k - 1] < 1e-6) continue;
    CHECK_LE(values[k], 2 * values[k - 1] * values[k - 1]);
    ++squarings;
  }
  CHECK_GE(squarings, 2);
  CHECK_LE(values.back(), 1e-12);
}

TEST_CASE("Algorithm 17 backtracks where the whole step of Algorithm 10 would rise") {
  const Vector start{-1.2, 1};
  const double at_start = 12.1;
  const auto first_point = [&](CompositeMethod method) {
    Vector x;
    const auto note = [&](const Progress& progress) {
      x.assign(progress.x.begin(), progress.x.end());
      return Action::stop;
    };
    composite(rosenbrock(), {.method = method, .start = start, .callback = note});
    return plus(x, -1, start);
  };
  CHECK_GT(objectives(rosenbrock(), {.method = CompositeMethod::exact, .start = start})[0],
           at_start);
  Vector values =
      objectives(rosenbrock(), {.method = CompositeMethod::line_search, .start = start});
  values.insert(values.begin(), at_start);
  CHECK(std::ranges::is_sorted(values, std::greater()));
  const Vector whole = first_point(CompositeMethod::exact);
  const Vector taken = first_point(CompositeMethod::line_search);
  const double halvings = std::round(std::log2(length(whole) / length(taken)));
  CHECK_GE(halvings, 1);
  CHECK_LE(distance(plus(Vector(2), std::exp2(halvings), taken), whole), 1e-9);
}

TEST_CASE("a decay is fitted whatever its amplitude, origin and units, or is not solved") {
  const auto check = [](double amplitude, double origin, double unit,
                        const ConvexFunctionPtr& outer, CompositeOptions options) {
    const auto rate = [&](Point x) { return x[1] / unit - origin; };
    const auto function = [&](Point x) {
      Vector values;
      for (int t = 0; t < 10; ++t)
        values.push_back(x[0] * std::exp(-rate(x) * t) - amplitude * std::exp(-0.3 * t));
      return values;
    };
    const auto jacobian = [&](Point x) {
      Rows rows;
      for (int t = 0; t < 10; ++t)
        rows.push_back({std::exp(-rate(x) * t), -t * x[0] * std::exp(-rate(x) * t) / unit});
      return rows;
    };
    options.start = Vector{amplitude / 2, (0.1 + origin) * unit};
    const CompositeResult result = composite(dense_problem(2, function, jacobian, outer), options);
    if (result.status == Status::solved)
      CHECK_LE(difference(Vector{result.x[0] / amplitude, rate(result.x)}, {1, 0.3}), 1e-5);
    return result.status;
  };
  for (const double amplitude : {1e-8, 1e5, 1e8}) {
    for (const auto& frame : {std::pair(0.0, 1.0), {0.0, 1e-8}, {1e9, 1.0}, {1e3, 1e8}}) {
      const double origin = frame.first;
      const double unit = frame.second;
      for (const ConvexFunctionPtr& outer : {convex::half_squared_norm(), convex::l1()}) {
        INFO("amplitude ", amplitude, ", origin ", origin, ", unit ", unit);
        CHECK_EQ(check(amplitude, origin, unit, outer, {}), Status::solved);
        for (const int limit : {1, 2, 4, 8})
          check(amplitude, origin, unit, outer, {.max_iterations = limit});
        for (const auto method :
             {CompositeMethod::exact, CompositeMethod::line_search, CompositeMethod::inexact})
          check(amplitude, origin, unit, outer, {.method = method, .max_iterations = 30});
      }
    }
  }
}

TEST_CASE("composite is fooled neither by a column of Unix times nor by one huge residual") {
  const auto linear = [](const Rows& rows, const Vector& b) {
    return dense_problem(
        rows[0].size(), [=](Point x) { return plus(times(Matrix::from_rows(rows), x), -1, b); },
        [=](Point) { return rows; });
  };
  const auto line = linear({{1, 1.7e9}, {1, 1.7e9 + 1}, {1, 1.7e9 + 2}}, Vector{1, 2.5, 3});
  const auto outlier = linear({{1, 0}, {1, 0}, {0, 1}, {0, 1}}, Vector{3e9, -1e9, 0.5, 1.5});
  for (const CompositeProblem& problem : {line, outlier}) {
    for (const auto method :
         {CompositeMethod::automatic, CompositeMethod::exact, CompositeMethod::one_newton_step}) {
      const CompositeResult result = composite(problem, {.method = method, .max_iterations = 500});
      if (method == CompositeMethod::automatic) CHECK_EQ(result.status, Status::solved);
      if (result.status == Status::solved) CHECK_EQ(result.x[1], doctest::Approx(1).epsilon(1e-4));
    }
  }
}

TEST_CASE("a callback that fails ends the solve cleanly") {
  CompositeProblem problem = rosenbrock();
  const auto honest = problem.function;
  problem.function = [&](Point x, Vector& values) {
    honest(x, values);
    if (x[0] > 0.5) values[0] = NAN;
  };
  CHECK_EQ(composite(problem, {.start = 1}).status, Status::not_finite);
  const CompositeResult blocked = composite(problem, {.method = CompositeMethod::exact});
  CHECK_EQ(blocked.status, Status::not_finite);
  CHECK_LE(blocked.objective, 0.5);
  CHECK_NE(composite(problem).status, Status::solved);
  problem.jacobian = [](Point) -> MatrixView { throw std::logic_error("mine"); };
  CHECK_THROWS_WITH(composite(problem), "mine");
  CHECK_ERROR(composite(lens(convex::l1()), {.method = CompositeMethod::one_newton_step}),
              "smooth");
}

TEST_CASE("the Jacobian check points at a wrong entry") {
  const auto problem = dense_problem(
      2,
      [](Point x) {
        return Vector{x[0] * x[1], std::sin(x[0])};
      },
      [](Point x) {
        return Rows{{x[1], x[0]}, {-std::cos(x[0]), 0}};
      });
  const JacobianCheck check = check_jacobian(problem, Vector{0.5, 2});
  CHECK_EQ(std::pair(check.row, check.col), std::pair<std::size_t, std::size_t>(1, 0));
  CHECK_EQ(check.estimated, doctest::Approx(std::cos(0.5)));
  CHECK_NE(composite(problem, {.start = Vector{0.5, 0}}).status, Status::solved);
}

}  // namespace feasor::test
