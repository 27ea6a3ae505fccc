#include <algorithm>
#include <cmath>

#include <feasor/minimize.hpp>

#include "test/support/support.hpp"

namespace feasor::test {
namespace {

using Point = std::span<const double>;

// ‖x − prox(x − ∇f)‖, which is zero just at a critical point.
double fixed_point_error(const ConvexFunctionPtr& penalty, const Vector& x,
                         const Vector& gradient) {
  Vector moved = plus(x, -1, gradient);
  penalty->prox(moved, 1);
  return distance(moved, x);
}

// A chain of double wells.
double wells(Point x, std::span<double> gradient) {
  double value = 0;
  for (std::size_t j = 0; j < x.size(); ++j) {
    const double stretch = j > 0 ? x[j] - x[j - 1] : 0;
    value += std::pow(x[j] * x[j] - 1, 2) + stretch * stretch / 2;
    gradient[j] = 4 * x[j] * (x[j] * x[j] - 1) + stretch;
    if (j > 0) gradient[j - 1] -= stretch;
  }
  return value;
}

// 2·I plus the chain's Laplacian, whose least eigenvalue is at least 2.
Matrix chain_metric(int size) {
  std::vector<Triplet> entries;
  for (int j = 0; j < size; ++j) {
    entries.push_back({j, j, 4});
    if (j > 0) entries.insert(entries.end(), {{j, j - 1, -1}, {j - 1, j, -1}});
  }
  return Matrix::from_triplets(size, size, entries);
}

class OwnNorm final : public ConvexFunction {
 public:
  double value(Point y) const override { return length(y); }
  void prox(std::span<double> y, double step) const override {
    const double kept = 1 - step / std::max(length(y), step);
    for (double& entry : y) entry *= kept;
  }
};

}  // namespace

TEST_CASE("every metric reaches a critical point of penalized least squares") {
  Random random(50);
  for (const std::size_t rows : {15, 80}) {
    const Matrix a = sparse_matrix(rows, 30, random, [](auto) { return 8; });
    const Vector b = gaussian(rows, random, 3);
    for (const ConvexFunctionPtr& penalty :
         {convex::l1(0, 0), convex::l1(1.5), convex::l1(0.5, -0.2, 1),
          convex::indicator(sets::ball(1)), convex::indicator(sets::simplex()),
          ConvexFunctionPtr(std::make_shared<OwnNorm>())}) {
      for (const auto method :
           {MinimizeMethod::automatic, MinimizeMethod::scalar, MinimizeMethod::diagonal}) {
        INFO(rows, " rows, method ", static_cast<int>(method));
        const MinimizeResult result =
            minimize({.a = a, .b = b, .penalty = penalty}, {.method = method, .tolerance = 1e-8});
        CHECK_EQ(result.status, Status::solved);
        CHECK_LE(fixed_point_error(penalty, result.x,
                                   transposed_times(a, plus(times(a, result.x), -1, b))),
                 1e-5);
      }
    }
  }
}

TEST_CASE("on a nonconvex f every step decreases enough, and the end is critical") {
  Random random(51);
  const Matrix chain = chain_metric(12);
  const std::vector<std::function<Metric(Point)>> metrics{
      {},
      [](Point x) { return Metric{.diagonal = 2 + x[0] * x[0]}; },
      [&](Point) { return Metric{.matrix = chain}; }};
  const ConvexFunctionPtr penalty = convex::l1(0.3, -0.9, 2);
  for (const auto& metric : metrics) {
    for (const double relaxation : {1.0, 0.6}) {
      // The Hessian is at most 48 in the box, and each metric at least the identity.
      for (const std::optional<double> lipschitz : {std::optional<double>(), std::optional(50.0)}) {
        Vector last = gaussian(12, random, 0.3);
        Vector gradient(12);
        const Vector start = last;
        double least_ratio = infinity;
        const auto watch = [&](const Progress& progress) {
          const double drop = wells(last, gradient) + penalty->value(last) - progress.objective;
          least_ratio =
              std::min(least_ratio, (drop + 1e-14) / std::pow(distance(last, progress.x), 2));
          last.assign(progress.x.begin(), progress.x.end());
          return Action::proceed;
        };
        const MinimizeResult result =
            minimize({.smooth = wells, .penalty = penalty}, {.tolerance = 1e-8,
                                                             .start = start,
                                                             .callback = watch,
                                                             .metric = metric,
                                                             .relaxation = relaxation,
                                                             .lipschitz = lipschitz});
        wells(result.x, gradient);
        CHECK_EQ(result.status, Status::solved);
        CHECK_GE(least_ratio, lipschitz ? 0.5 : 1e-6);
        CHECK_LE(fixed_point_error(penalty, result.x, gradient), 1e-6);
      }
    }
  }
}

TEST_CASE("least squares does not stop on a gradient that only ill conditioning makes small") {
  // The third entry of b is out of reach, and the second only along a direction of slope 1e-6.
  const Matrix a = Matrix::from_rows({{1, 1}, {0, 1e-6}, {0, 0}});
  const MinimizeResult result = minimize({.a = a, .b = Vector{1, 0.5, 0.1}});
  CHECK_EQ(result.status, Status::solved);
  CHECK_EQ(result.objective, doctest::Approx(0.005));
}

TEST_CASE("a relaxed step with a known constant is iteration (41)") {
  const Matrix a = Matrix::from_rows({{2}});
  const MinimizeResult result = minimize(
      {.a = a, .b = 8, .penalty = convex::l1(4)},
      {.method = MinimizeMethod::scalar, .max_iterations = 1, .relaxation = 0.5, .lipschitz = 4});
  // y = soft(0 + 16γ, 4γ) with γ just under 1/4.
  CHECK_EQ(result.x[0], doctest::Approx(0.5 * 12 * 0.999 / 4));
}

TEST_CASE("the entropy core minimizes on the simplex") {
  const Matrix identity = Matrix::from_rows({{1, 0, 0}, {0, 1, 0}, {0, 0, 1}});
  const MinimizeResult result = minimize({.a = identity, .b = Vector{2, 1, -3}},
                                         {.tolerance = 1e-9, .core = entropy_core(2)});
  CHECK_EQ(result.status, Status::solved);
  CHECK_LE(difference(result.x, {1.5, 0.5, 0}), 1e-7);
  CHECK_ERROR(minimize({.a = identity, .b = 1, .penalty = convex::l1()}, {.core = entropy_core()}),
              "a penalty or a core");
  CHECK_ERROR(minimize({.a = identity}), "a and b together");
}

TEST_CASE("minimize refuses bad input, and reports a NaN") {
  const Matrix indefinite = Matrix::from_rows({{-90, 0}, {0, 100}});
  CHECK_ERROR(minimize({.smooth = wells}), "set variables");
  CHECK_ERROR(minimize({.a = indefinite, .b = Vector{1}}), "b has 1 entries");
  CHECK_ERROR(minimize({.a = indefinite, .b = 1}, {.relaxation = 0}), "relaxation is 0");
  CHECK_ERROR(minimize({.a = indefinite, .b = 1},
                       {.metric = [&](Point) { return Metric{.matrix = indefinite}; }}),
              "not positive definite");
  CHECK_ERROR(convex::indicator(sets::sphere(1)), "needs a convex set");
  CHECK_EQ(minimize({.smooth = [](Point, auto) { return NAN; }, .variables = 1}).status,
           Status::not_finite);
}

TEST_CASE("small boxed least squares are solved, also at a corner and in mixed units") {
  Random random(71);
  for (std::size_t trial = 0; trial < 120; ++trial) {
    const std::size_t size = 1 + trial % 4;
    Rows rows;
    for (int i = 0; i < 8; ++i) rows.push_back(gaussian(size, random));
    for (Vector& row : rows) row[0] *= trial % 3 == 0 ? 1e3 : 1;
    const Matrix a = Matrix::from_rows(rows);
    const Vector b = gaussian(8, random);
    const auto box = convex::indicator(sets::box(trial % 2 == 0 ? 1 : 0, 2));
    const MinimizeResult result = minimize({.a = a, .b = b, .penalty = box}, {.tolerance = 1e-10});
    CHECK_EQ(result.status, Status::solved);
    Vector gradient(size);
    for (std::size_t i = 0; i < 8; ++i)
      gradient = plus(gradient, inner(rows[i], result.x) - b[i], rows[i]);
    CHECK_LE(fixed_point_error(box, result.x, gradient), 1e-5);
  }
}

}  // namespace feasor::test
