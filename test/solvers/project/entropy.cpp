// The nearest point in relative entropy, against its optimality conditions and proportional
// fitting.
#include <cmath>

#include <feasor/project.hpp>

#include "test/support/support.hpp"

namespace feasor::test {
namespace {

ProjectResult rake(const ProjectProblem& problem, VectorView multipliers = {}) {
  return project(problem, {.start_multipliers = multipliers, .distance = ProjectDistance::entropy});
}

// A table with a few empty cells, and the margins of another with the same ones.
struct Table {
  static constexpr std::int32_t rows = 7, cols = 5;

  Table() {
    Random random(2);
    std::vector<Triplet> entries;
    Vector other;
    for (std::int32_t k = 0; k < rows * cols; ++k) {
      entries.insert(entries.end(), {{k / cols, k, 1}, {rows + k % cols, k, 1}});
      seen.push_back(k % 11 == 3 ? 0 : std::exp(random.normal()));
      other.push_back(seen.back() * std::exp(random.normal()));
    }
    a = Matrix::from_triplets(rows + cols, seen.size(), entries);
    margins = times(a, other);
  }

  Vector fit_proportionally() const {
    Vector x = seen;
    for (int turn = 0; turn < 1000; ++turn) {
      const Vector sums = times(a, x);
      for (std::size_t k = 0; k < x.size(); ++k) {
        const std::size_t line = turn % 2 == 0 ? k / cols : rows + k % cols;
        x[k] *= margins[line] / sums[line];
      }
    }
    return x;
  }

  Matrix a;
  Vector seen, margins;
};

}  // namespace

TEST_CASE_FIXTURE(Table, "raking finds what proportional fitting does, in any units") {
  const Vector expected = fit_proportionally();
  for (const double unit : {1.0, 1e-15, 1e15}) {
    const Vector point = plus(Vector(seen.size()), unit, seen);
    const ProjectResult result = rake({point, a, margins, margins});
    CHECK_EQ(result.status, Status::solved);
    CHECK_LT(difference(result.x, expected), 1e-7);
    CHECK_EQ(rake({point, a, margins, margins}, result.multipliers).iterations, 0);
  }
}

TEST_CASE_FIXTURE(Table, "margins that disagree give a certificate, unless by rounding") {
  margins[0] *= 1 + 1e-9;
  CHECK_EQ(rake({seen, a, margins, margins}).status, Status::solved);
  margins[0] *= 1.01;
  const ProjectResult result = rake({seen, a, margins, margins});
  REQUIRE_EQ(result.status, Status::infeasible);
  const auto y = std::span(result.multipliers).first(margins.size());
  const Vector slopes = transposed_times(a, y);
  CHECK_LT(inner(y, margins), 0);
  for (std::size_t k = 0; k < seen.size(); ++k) {
    if (seen[k] > 0) CHECK_GE(slopes[k], 1e-6 * inner(y, margins));
  }
}

TEST_CASE(
    "the entropy's answer meets its optimality conditions under any rows, bounds and weights") {
  constexpr std::size_t rows = 5, cols = 9;
  constexpr double slack = 1e-5;
  Random random(4);
  for (int trial = 0; trial < 40; ++trial) {
    CAPTURE(trial);
    const Matrix a = gaussian_matrix(rows, cols, random);
    Vector inside, point, weights, lower, upper;
    for (std::size_t j = 0; j < cols; ++j) {
      for (Vector* drawn : {&inside, &point, &weights}) drawn->push_back(std::exp(random.normal()));
      lower.push_back(j % 2 == 0 ? 0.7 * inside[j] : -infinity);
      upper.push_back(j % 3 == 0 ? 1.2 * inside[j] : infinity);
    }
    const Vector row_lower = plus(times(a, inside), 1, Vector{0, 0, -infinity, -0.1, -0.1});
    const Vector row_upper = plus(times(a, inside), 1, Vector{0, 0, 0.1, infinity, 0.1});
    const ProjectResult result =
        rake({point, a, row_lower, row_upper, lower, upper, {}, {}, weights});
    REQUIRE_EQ(result.status, Status::solved);
    const auto check_complementary = [&](double multiplier, double value, double low, double high) {
      CHECK((value >= low - slack && value <= high + slack));
      if (std::abs(multiplier) > slack)
        CHECK_LT(std::abs(value - (multiplier > 0 ? high : low)), slack);
    };
    const Vector activities = times(a, result.x),
                 pull = transposed_times(a, std::span(result.multipliers).first(rows));
    for (std::size_t i = 0; i < rows; ++i)
      check_complementary(result.multipliers[i], activities[i], row_lower[i], row_upper[i]);
    double entropy = 0;
    for (std::size_t j = 0; j < cols; ++j) {
      const double ratio = std::log(result.x[j] / point[j]);
      check_complementary(-weights[j] * ratio - pull[j], result.x[j], lower[j], upper[j]);
      entropy += weights[j] * (result.x[j] * ratio - result.x[j] + point[j]);
    }
    CHECK_EQ(result.distance, doctest::Approx(entropy));
    CHECK_EQ(result.lower_bound, doctest::Approx(entropy));
  }
}

TEST_CASE("cells that are negligible in the point count where the margins need them") {
  // Two towns that hardly trade.
  const Matrix a = Matrix::from_rows({{1, 1, 0, 0}, {0, 0, 1, 1}, {1, 0, 1, 0}, {0, 1, 0, 1}});
  constexpr double trade = 1e-12;
  const Vector point{1, trade, trade, 1};
  for (const double sent : {0.0, 1e-4, 0.5}) {
    const Vector margins{2 + sent, 3, 2, 3 + sent};
    std::size_t shortest = point.size();
    ProjectOptions options{.distance = ProjectDistance::entropy};
    options.callback = [&](const Progress& progress) {
      shortest = std::min(shortest, progress.x.size());
      return Action::proceed;
    };
    const ProjectResult result = project({point, a, margins, margins}, options);
    CHECK_EQ(result.status, Status::solved);
    CHECK_LT(difference(result.x, {2, sent, 0, 3}), 1e-5);
    // Raking keeps a table's odds ratio.
    const Vector& x = result.x;
    CHECK_EQ(x[1] / trade * x[2] / trade / (x[0] * x[3]), doctest::Approx(1));
    CHECK_EQ(shortest, point.size());
  }
}

TEST_CASE("a huge point comes down to a small bound, and to a bound of zero") {
  const Vector ones{1, 1};
  const MatrixView sum = MatrixView::row_major(1, 2, ones);
  CHECK_LT(difference(rake({1e20, sum, 0, 1}).x, {0.5, 0.5}), 1e-6);
  const ProjectResult none = rake({1, sum, 0, 0});
  CHECK_EQ(none.status, Status::solved);
  CHECK_LT(length(none.x), 1e-10);
}

TEST_CASE_FIXTURE(Table, "the entropy refuses what it cannot take") {
  CHECK_ERROR(rake({-1, a, margins, margins}), "at least 0, for the entropy");
  CHECK_ERROR(rake({.point = seen, .constraints = {{.set = sets::ball(1)}}}), "plain rows");
  CHECK_ERROR(Projector({seen, a}, {.distance = ProjectDistance::entropy}), "project alone");
}

}  // namespace feasor::test
