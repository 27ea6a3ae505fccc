// Every family that takes a matrix by its products alone.
#include <algorithm>

#include <feasor/composite.hpp>
#include <feasor/feasible.hpp>
#include <feasor/minimize.hpp>
#include <feasor/project.hpp>

#include "test/support/own_operator.hpp"

namespace feasor::test {
namespace {

// It rounds its products to floats, and takes its transpose from another matrix.
class RoughOperator final : public Operator {
 public:
  RoughOperator(Matrix a, Matrix other) : a_(std::move(a)), other_(std::move(other)) {}
  std::size_t rows() const override { return a_.rows(); }
  std::size_t cols() const override { return a_.cols(); }
  void multiply(std::span<const double> x, std::span<double> out) const override {
    ++products;
    std::ranges::transform(times(a_, x), out.begin(), rounded);
  }
  void multiply_transposed(std::span<const double> y, std::span<double> out) const override {
    std::ranges::transform(transposed_times(other_, y), out.begin(), rounded);
  }

  mutable int products = 0;

 private:
  static double rounded(double value) { return static_cast<float>(value); }

  Matrix a_, other_;
};

CompositeProblem linear_fit(const Matrix& a, const Vector& b, const OperatorPtr& jacobian) {
  return {.variables = a.cols(),
          .function = [a, b](std::span<const double> x,
                             Vector& values) { values = plus(times(a, x), -1, b); },
          .jacobian_operator = [jacobian](std::span<const double> /*x*/) { return jacobian; }};
}

}  // namespace

TEST_CASE("minimize finds with an operator, and by quasi-Newton steps, what the active set finds") {
  Random random(241);
  const Matrix a = gaussian_matrix(60, 40, random);
  const Vector b = gaussian(60, random);
  for (const ConvexFunctionPtr& penalty :
       {convex::l1(0), convex::l1(0, 0), convex::l1(2), convex::l1(1, -0.1, 0.05),
        convex::indicator(sets::ball(0.3))}) {
    const MinimizeResult exact =
        minimize({.a = a, .b = b, .penalty = penalty}, {.tolerance = 1e-9});
    const MinimizeResult found =
        minimize({.b = b, .penalty = penalty, .matrix_free = std::make_shared<OwnOperator>(a)});
    CHECK_EQ(found.status, Status::solved);
    CHECK_LE(difference(found.x, exact.x), 1e-4);
  }
  const MinimizeProblem lasso{.a = a, .b = b, .penalty = convex::l1(2)};
  const MinimizeResult named = minimize(lasso, {.method = MinimizeMethod::quasi_newton});
  CHECK_EQ(named.status, Status::solved);
  CHECK_LE(difference(named.x, minimize(lasso).x), 1e-4);
  CHECK_ERROR(minimize(lasso, {.method = MinimizeMethod::quasi_newton, .lipschitz = 1}),
              "takes only l1 terms");
}

TEST_CASE("composite takes a Jacobian that is an operator") {
  Random random(242);
  const Matrix a = gaussian_matrix(50, 30, random);
  const Vector planted = gaussian(30, random, 0.1);
  Vector sides = times(a, planted);
  for (double& side : sides) side = std::sinh(side);
  CompositeProblem problem{.variables = 30};
  problem.function = [&](std::span<const double> x, Vector& values) {
    values = times(a, x);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = std::sinh(values[i]) - sides[i];
  };
  problem.jacobian_operator = [&](std::span<const double> x) {
    Rows rows = to_rows(a);
    for (Vector& row : rows) row = plus(row, std::cosh(inner(row, x)) - 1, row);
    return std::make_shared<OwnOperator>(Matrix::from_rows(rows));
  };
  CHECK_LE(check_jacobian(problem, planted).error, 1e-6);
  for (const ConvexFunctionPtr& outer : {convex::half_squared_norm(), convex::l1()}) {
    problem.outer = outer;
    const CompositeResult result = composite(problem);
    CHECK_EQ(result.status, Status::solved);
    CHECK_LE(difference(result.x, planted), 1e-8);
    CHECK_EQ(result.factorizations, 0);
  }
}

TEST_CASE("an operator in single precision ends each solve at its noise") {
  Random random(243);
  const Matrix a = gaussian_matrix(30, 50, random);
  const Vector b = gaussian(30, random), point = gaussian(50, random);
  const auto rough = std::make_shared<RoughOperator>(a, a);
  const auto check = [&](const auto& result, const Vector& expected) {
    CHECK((result.status == Status::solved || result.status == Status::stalled));
    CHECK_LE(std::exchange(rough->products, 0), 20'000);
    if (!expected.empty()) CHECK_LE(difference(result.x, expected), 1e-3);
  };
  constexpr std::int64_t many = 50'000;
  for (const SetPtr& set : {sets::ball(1, 2, b), sets::box(b, b)}) {
    const std::vector<Constraint> constraints{{.set = set, .matrix_free = rough}};
    check(project({.point = point, .constraints = constraints},
                  {.tolerance = 1e-11, .max_iterations = many}),
          project({.point = point, .constraints = {{a, set}}}).x);
    check(feasible({.constraints = constraints}, {.tolerance = 1e-11, .max_iterations = many}), {});
  }
  for (const ConvexFunctionPtr& penalty : {convex::l1(1), convex::indicator(sets::ball(0.3))}) {
    check(minimize({.b = b, .penalty = penalty, .matrix_free = rough},
                   {.tolerance = 1e-11, .max_iterations = many}),
          minimize({.a = a, .b = b, .penalty = penalty}).x);
  }
  check(composite(linear_fit(a, b, rough), {.max_iterations = many}), {});
}

TEST_CASE("an adjoint that does not match is named") {
  Random random(244);
  const Matrix a = gaussian_matrix(20, 30, random);
  Rows other = to_rows(a);
  other[3][4] += 0.5;
  const auto wrong = std::make_shared<RoughOperator>(a, Matrix::from_rows(other));
  for (const SetPtr& set : {sets::ball(1), sets::box(0, 0)}) {
    const std::vector<Constraint> constraints{{.set = set, .matrix_free = wrong}};
    CHECK_ERROR(project({.point = 1, .constraints = constraints}), "adjoint of constraints[0]");
    CHECK_ERROR(feasible({.constraints = constraints}), "adjoint of constraints[0]");
  }
  CHECK_ERROR(minimize({.b = 1, .matrix_free = wrong}), "adjoint of a does not match");
  CHECK_ERROR(composite(linear_fit(a, Vector(20, 1), wrong)), "adjoint of jacobian");
}

}  // namespace feasor::test
