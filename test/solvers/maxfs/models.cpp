#include "test/solvers/maxfs/fixtures.hpp"

namespace feasor::test {
namespace {

// Rows of every kind in the plane, within a box.
struct Plane {
  Plane(std::size_t count, Random& random)
      : a(gaussian_matrix(count, 2, random)),
        lower(gaussian(count, random)),
        upper(lower),
        weights(count) {
    for (std::size_t i = 0; i < count; ++i) {
      upper[i] += i % 3 == 0 ? infinity : (i % 5 == 1 ? 0 : random.uniform());
      weights[i] = static_cast<double>(1 + random.index(4));
    }
  }

  MaxfsProblem problem() const {
    return {.a = a,
            .row_lower = lower,
            .row_upper = upper,
            .lower = -2,
            .upper = 2,
            .weights = weights};
  }

  // Some best point lies where two boundaries cross.
  double least_weight() const {
    Rows lines{{1, 0, 2}, {1, 0, -2}, {0, 1, 2}, {0, 1, -2}};
    const Rows rows = to_rows(a);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      for (const double bound : {lower[i], upper[i]})
        lines.push_back({rows[i][0], rows[i][1], bound});
    }
    double least = infinity;
    for (const Vector& p : lines) {
      for (const Vector& q : lines) {
        const double det = p[0] * q[1] - p[1] * q[0];
        const Vector x{(p[2] * q[1] - p[1] * q[2]) / det, (p[0] * q[2] - p[2] * q[0]) / det};
        if (!(std::abs(x[0]) <= 2 + 1e-9 && std::abs(x[1]) <= 2 + 1e-9)) continue;
        const Vector missed = violations(problem(), x);
        double weight = 0;
        for (std::size_t i = 0; i < missed.size(); ++i) weight += missed[i] > 1e-9 ? weights[i] : 0;
        least = std::min(least, weight);
      }
    }
    return least;
  }

  // Whether just these rows can hold in the box.
  bool can_hold(const std::vector<std::size_t>& chosen) const {
    Plane part = *this;
    std::ranges::fill(part.weights, 0.0);
    for (const std::size_t i : chosen) part.weights[i] = 1;
    return part.least_weight() == 0;
  }

  void check_irreducible(const Conflict& conflict) const {
    CHECK_FALSE(can_hold(conflict.rows));
    for (std::size_t k = 0; k < conflict.rows.size(); ++k) {
      std::vector<std::size_t> rest = conflict.rows;
      rest.erase(rest.begin() + static_cast<std::ptrdiff_t>(k));
      // A bound that the conflict does not list may make a smaller one.
      if (conflict.rows.size() + conflict.lower_bounds.size() + conflict.upper_bounds.size() > 3)
        CHECK(can_hold(rest));
    }
  }

  Matrix a;
  Vector lower, upper, weights;
};

}  // namespace

TEST_CASE("auto matches brute force on small weighted systems, with hard rows too") {
  Random random(60);
  for (int trial = 0; trial < 40; ++trial) {
    INFO("trial ", trial);
    Plane plane(6 + trial % 9, random);
    for (int k = 0; k < trial % 4; ++k) plane.weights[random.index(6)] = infinity;
    const double least = plane.least_weight();
    const MaxfsResult result = maxfs(plane.problem(), {.threads = 1 + trial % 3});
    CHECK_EQ(result.violated_weight, least);
    if (least == infinity) {
      CHECK_EQ(result.status, Status::infeasible);
      plane.check_irreducible(result.conflict);
      continue;
    }
    check_account(plane.problem(), result);
    CHECK_EQ(result.status, Status::optimal);
    if (result.violated.empty()) continue;
    const auto conflict = explain_row(plane.problem(), result.x, result.violated[0].row);
    REQUIRE(conflict);
    CHECK(std::ranges::binary_search(conflict->rows, result.violated[0].row));
    plane.check_irreducible(*conflict);
  }
}

TEST_CASE("a feasible chain of growing variables is never refuted") {
  // x₁ ≥ 1 and xᵢ₊₁ ≥ growth·xᵢ, all of them hard.
  for (const auto& [size, growth] : {std::pair{6, 1000.0}, {13, 10.0}, {40, 2.0}}) {
    Rows rows(size, Vector(size));
    Vector least(size);
    least[0] = 1;
    for (int i = 0; i < size; ++i) {
      rows[i][i] = 1;
      if (i > 0) rows[i][i - 1] = -growth;
    }
    const Matrix chain = Matrix::from_rows(rows);
    CHECK_NE(maxfs({.a = chain, .row_lower = least, .weights = infinity}).status,
             Status::infeasible);
  }
}

TEST_CASE("a huge bound does not prevent a proof") {
  const Matrix opposed = Matrix::from_rows({{1, 1}, {-1, -1}});
  CHECK_EQ(maxfs({.a = opposed, .row_upper = -1, .upper = 1e30}).status,
           maxfs({.a = opposed, .row_upper = -1}).status);
}

TEST_CASE("a conflict smaller than the tolerance proves nothing") {
  const Matrix a = Matrix::from_rows({{1}, {1}});
  const Vector upper{infinity, 0};
  for (const double gap : {1.5e-6, 1e-5}) {
    const MaxfsResult result =
        maxfs({.a = a, .row_lower = Vector{gap, -infinity}, .row_upper = upper});
    CHECK_EQ(result.violated.size(), gap < 2e-6 ? 0 : 1);
    CHECK_EQ(result.lower_bound, gap > 2e-6 ? 1 : 0);
  }
}

TEST_CASE("a bound is dropped where that is cheaper than its rows") {
  const Matrix a = Matrix::from_rows({{1, 0}, {1, 0}, {0, 1}});
  MaxfsProblem problem{.a = a, .row_lower = 3, .upper = 1};
  CHECK_EQ(checked_maxfs(problem).violated_weight, 3);
  problem.bound_weights = 1.5;
  const MaxfsResult result = maxfs(problem);
  CHECK_EQ(result.violated_weight, 2.5);
  CHECK_EQ(result.satisfied, 2);
  REQUIRE_EQ(result.violated_bounds.size(), 1);
  CHECK_EQ(result.violated_bounds[0].excess, result.x[0] - 1);
  CHECK_EQ(explain_row(problem, result.x, 2).value().upper_bounds, std::vector<std::size_t>{1});
  CHECK_FALSE(explain_row(problem, result.x, 0));
}

TEST_CASE("a planted coverage plan is found through twelve orders of magnitude") {
  Random random(62);
  Vector power(200);
  for (double& entry : power) entry = std::pow(10, random.uniform(-4, 0));
  std::vector<Triplet> gains;
  Vector noise(600);
  for (int i = 0; i < 600; ++i) {
    const int server = static_cast<int>(random.index(200));
    const double signal = std::pow(10, random.uniform(0, 12));
    gains.push_back({i, server, signal / power[server]});
    for (int k = 1; k <= 5; ++k) {
      const int other = (server + k * 17) % 200;
      gains.push_back({i, other, -signal * random.uniform(0, i < 540 ? 0.15 : 30) / power[other]});
    }
    noise[i] = 0.1 * signal;
  }
  const Matrix a = Matrix::from_triplets(600, 200, gains);
  CHECK_GE(maxfs({.a = a, .row_lower = noise, .lower = 0, .upper = 1}).satisfied, 540);
}

}  // namespace feasor::test
