#include "test/solvers/maxfs/fixtures.hpp"

namespace feasor::test {

TEST_CASE("auto satisfies more rows than eas on the paper's families") {
  for (const MaxfsFamily family : {MaxfsFamily::halfspaces, MaxfsFamily::unions}) {
    const MaxfsInstance instance = generate_maxfs({.family = family, .rows = 600, .seed = 1});
    const MaxfsResult published = checked_maxfs(instance.problem(), {.method = MaxfsMethod::eas});
    const MaxfsResult result = checked_maxfs(instance.problem());
    CHECK_GE(result.satisfied, published.satisfied + 30);
    CHECK_GE(result.satisfied, (family == MaxfsFamily::unions ? 0.92 : 0.72) * 600);
  }
}

TEST_CASE("a side at 1e30 is searched as an open one") {
  const MaxfsInstance instance = generate_maxfs({.rows = 600, .seed = 2});
  MaxfsProblem problem = instance.problem();
  const std::size_t open = checked_maxfs(problem).satisfied;
  problem.row_lower = -1e30;
  CHECK_EQ(checked_maxfs(problem).satisfied, open);
}

TEST_CASE("auto finds a planted point where that is best") {
  for (const std::uint64_t seed : {1, 2, 3}) {
    for (const MaxfsRecipe& recipe :
         {MaxfsRecipe{.rows = 800, .planted_share = 0.85, .seed = seed},
          MaxfsRecipe{.rows = 800, .planted_share = 0.7, .radius = 2, .seed = seed},
          MaxfsRecipe{.family = MaxfsFamily::sparse, .rows = 3000, .seed = seed}}) {
      const MaxfsInstance instance = generate_maxfs(recipe);
      const Vector at_planted = violations(instance.problem(), instance.planted);
      CHECK_GE(std::ranges::count(at_planted, 0.0), instance.planted_rows);
      // The first stage finds it, so the later ones need not run.
      CHECK_GE(
          checked_maxfs(instance.problem(), {.max_iterations = recipe.rows == 3000 ? 150 : 1000})
              .satisfied,
          instance.planted_rows);
    }
  }
}

TEST_CASE("leaving out the outliers of a large sparse fit loses no planted or hard row") {
  const MaxfsInstance instance =
      generate_maxfs({.family = MaxfsFamily::sparse, .rows = 6000, .cols = 400, .seed = 5});
  MaxfsProblem problem = instance.problem();
  const MaxfsOptions options{.max_iterations = 250};
  CHECK_GE(checked_maxfs(problem, options).satisfied, instance.planted_rows);

  const Vector at_planted = violations(problem, instance.planted);
  const auto farthest =
      static_cast<std::size_t>(std::ranges::max_element(at_planted) - at_planted.begin());
  Vector weights(at_planted.size(), 1);
  weights[farthest] = infinity;
  problem.weights = weights;
  CHECK_LE(violations(problem, checked_maxfs(problem, options).x)[farthest], options.tolerance);
}

TEST_CASE("auto recovers equations among outliers, whatever the units") {
  Random random(9);
  for (const double spread : {0.0, 4.0}) {
    Rows rows = to_rows(gaussian_matrix(300, 20, random));
    Vector planted = gaussian(20, random);
    for (std::size_t j = 0; j < 20; ++j) {
      const double unit = std::pow(10, random.uniform(-spread, spread));
      for (Vector& row : rows) row[j] *= unit;
      planted[j] /= unit;
    }
    const Matrix a = Matrix::from_rows(rows);
    Vector b = times(a, planted);
    for (std::size_t i = 200; i < 300; ++i) b[i] += random.uniform(1, 9);
    CHECK_EQ(checked_maxfs({.a = a, .row_lower = b, .row_upper = b}).satisfied, 200);
  }
}

TEST_CASE("weights decide between conflicting rows") {
  const Matrix a = Matrix::from_rows({{1}, {1}, {1}});
  const Vector lower{-infinity, -infinity, 5};
  const Vector upper{1, 2, infinity};
  MaxfsProblem problem{.a = a, .row_lower = lower, .row_upper = upper};
  const MaxfsResult plain = checked_maxfs(problem);
  REQUIRE_EQ(plain.violated.size(), 1);
  CHECK_EQ(plain.violated[0].row, 2);
  CHECK_EQ(plain.violated[0].excess, plain.x[0] - 5);
  const Vector weights{1, 1, 3};
  problem.weights = weights;
  CHECK_EQ(checked_maxfs(problem).violated_weight, 2);
}

TEST_CASE("a feasible system is solved to optimality") {
  const MaxfsInstance instance = generate_maxfs({.rows = 400, .sparsity = 80, .planted_share = 1});
  const MaxfsResult result = checked_maxfs(instance.problem());
  CHECK_EQ(result.status, Status::optimal);
  CHECK_EQ(result.satisfied, 400);
}

TEST_CASE("a point far out on a ray is pulled in as far as keeps the count") {
  const MaxfsInstance instance = generate_maxfs({.rows = 500, .seed = 5});
  const MaxfsResult result = checked_maxfs(instance.problem());
  const Vector nearer = violations(instance.problem(), plus(result.x, -0.7, result.x));
  CHECK_LT(std::ranges::count(nearer, 0.0), result.satisfied);
  CHECK_LT(length(result.x), 1e5);
}

TEST_CASE("auto takes a user's own sets and domain, beside matrix rows") {
  // On the unit circle, only (0.6, 0.8) is on both spheres, and it satisfies the first row.
  const Matrix a = Matrix::from_rows({{-1, 0}, {0, 1}});
  const Vector b{0, -2};
  const MaxfsResult result = maxfs({.a = a,
                                    .row_upper = b,
                                    .sets = {std::make_shared<OwnSphere>(Vector{0.6, 1.8}, 1),
                                             std::make_shared<OwnSphere>(Vector{2.6, 0.8}, 2)},
                                    .domain = std::make_shared<OwnSphere>(Vector{0, 0}, 1)},
                                   {.starts = 4});
  CHECK_EQ(result.satisfied, 3);
  CHECK_LE(difference(result.x, {0.6, 0.8}), 1e-5);
}

}  // namespace feasor::test
