// maxfs as an estimator.
#include <feasor/generate.hpp>

#include "test/instances/ablation.hpp"
#include "test/solvers/maxfs/fixtures.hpp"

namespace feasor::test {
namespace {

constexpr double band = 0.05;

// `spoil(row, measurement)` turns a right row into an outlier. The iteration limit leaves time for
// the starts alone.
template <class Spoil>
void check_consensus(std::size_t rows, std::size_t cols, std::size_t outliers, Random& random,
                     Spoil spoil) {
  Rows a = to_rows(gaussian_matrix(rows, cols, random));
  Vector lower(rows), upper(rows);
  const Vector planted(cols, 1);
  for (std::size_t i = 0; i < rows; ++i) {
    double measured = inner(a[i], planted) + random.uniform(-band, band);
    if (i < outliers) spoil(a[i], measured);
    lower[i] = measured - band;
    upper[i] = measured + band;
  }
  const Matrix matrix = Matrix::from_rows(a);
  const MaxfsResult result =
      checked_maxfs({.a = matrix, .row_lower = lower, .row_upper = upper}, {.max_iterations = 700});
  CHECK_GE(result.satisfied, rows - outliers);
  CHECK_LT(difference(result.x, planted), band);
}

}  // namespace

TEST_CASE("a regression is found beside a looser rival that holds most rows") {
  Random random(110);
  check_consensus(1000, 3, 600, random, [&](Vector& /*row*/, double& measured) {
    measured = -measured + 0.5 * random.normal();
  });
}

TEST_CASE("random samples find a regression that only a fifth of the rows follow") {
  Random random(113);
  check_consensus(4000, 5, 3200, random, [&](Vector& /*row*/, double& measured) {
    measured = -measured + 2.5 * random.normal();
  });
}

// A sparsity keeps the LPs out, which would scale the columns themselves.
TEST_CASE("smoothing alone finds a regression whose columns span six orders") {
  constexpr std::size_t rows = 1200;
  constexpr std::size_t cols = 60;
  Random random(114);
  Rows a = to_rows(gaussian_matrix(rows, cols, random));
  Vector planted = gaussian(cols, random);
  planted[0] = 0;
  Vector measured = times(Matrix::from_rows(a), planted);
  for (std::size_t i = 0; i < rows; i += 3) measured[i] = 20 * random.normal();
  for (std::size_t j = 0; j < cols; ++j) {
    const double unit = std::pow(10, random.uniform(-3, 3));
    for (Vector& row : a) row[j] *= unit;
  }
  const Matrix matrix = Matrix::from_rows(a);
  const Vector lower = plus(measured, -band, Vector(rows, 1));
  const Vector upper = plus(measured, band, Vector(rows, 1));
  const MaxfsResult result =
      checked_maxfs({.a = matrix, .row_lower = lower, .row_upper = upper, .sparsity = cols - 1});
  CHECK_GE(result.satisfied, 2 * rows / 3);
}

// Rows this short count as a structured model, but its LPs would have a dense factor.
TEST_CASE("short random rows with outliers are smoothed before their slow LPs") {
  const MaxfsInstance instance = generate_maxfs({.family = MaxfsFamily::sparse,
                                                 .rows = 40'000,
                                                 .cols = 4000,
                                                 .planted_share = 0.8,
                                                 .row_nonzeros = 5});
  // One factorization would take several times this work.
  const Trial trial(instance.problem(), Question::count, 4e8);
  CHECK_LE(trial.whole().answer, 40'000 - 0.99 * instance.planted_rows);
}

TEST_CASE("a tall sparse regression gets a bound only if it has outliers") {
  for (const double share : {0.7, 1.0}) {
    const MaxfsInstance instance = generate_maxfs({.family = MaxfsFamily::sparse,
                                                   .rows = 20'000,
                                                   .cols = 2000,
                                                   .planted_share = share,
                                                   .row_nonzeros = 20});
    const MaxfsResult result = maxfs(instance.problem());
    const Vector products = times(instance.a, result.x);
    double worst = 0;
    for (std::size_t i = 0; i < products.size(); ++i) {
      worst = std::max(
          {worst, instance.row_lower[i] - products[i], products[i] - instance.row_upper[i]});
    }
    CHECK_EQ(result.max_violation, doctest::Approx(worst));
    CHECK_GE(result.satisfied, instance.planted_rows);
    CHECK_EQ(result.lower_bound > 0, share < 1);
    CHECK_LE(result.lower_bound, result.violated_weight);
  }
}

TEST_CASE("a regression is found beside a far cluster of leverage points") {
  Random random(111);
  check_consensus(2000, 30, 600, random, [&](Vector& row, double& measured) {
    for (double& entry : row) entry = 10 + 0.3 * entry;
    measured = 5 * random.normal();
  });
}

TEST_CASE("the sparsest solution of hard equations is recovered") {
  constexpr int equations = 50;
  constexpr int variables = 200;
  Random random(112);
  Builder model;
  Vector planted(variables);
  for (int j = 0; j < variables; ++j) {
    model.row({{model.variable(-infinity, infinity), 1}}, 0, 0);
    if (j % 14 == 0) planted[j] = random.normal();
  }
  for (int i = 0; i < equations; ++i) {
    const Vector row = gaussian(variables, random);
    Builder::Terms terms;
    for (int j = 0; j < variables; ++j) terms.emplace_back(j, row[j]);
    model.row(terms, inner(row, planted), inner(row, planted), infinity);
  }
  const MaxfsResult result = checked_maxfs(model.problem(), {.max_iterations = 120});
  CHECK_EQ(result.violated_weight, 15);
  CHECK_LT(difference(result.x, planted), 1e-5);
}

TEST_CASE("outliers at scale are proven to conflict") {
  const MaxfsInstance instance = generate_maxfs({.family = MaxfsFamily::sparse, .rows = 12'000});
  const MaxfsResult result = checked_maxfs(instance.problem());
  CHECK_GE(result.satisfied, instance.planted_rows);
  CHECK_GE(result.lower_bound, 1);
}

}  // namespace feasor::test
