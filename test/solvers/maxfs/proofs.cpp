#include <bit>

#include "solvers/diagnosis/covering_lp.hpp"
#include "solvers/maxfs/judge.hpp"
#include "test/solvers/maxfs/fixtures.hpp"

namespace feasor::test {

using namespace detail::diagnosis;
using namespace detail::maxfs;

TEST_CASE("rows that are nearly parallel are not said to conflict") {
  for (const double tilt : {1e-7, 1e-9, 1e-11, 1e-13, 1e-14}) {
    const Matrix a = Matrix::from_rows({{1, -1}, {-1, 1 + tilt}});
    CHECK_EQ(checked_maxfs({.a = a, .row_upper = Vector{-1, 0}}).lower_bound, 0);
    CHECK_NE(maxfs({.a = a, .row_upper = Vector{-1, 0}, .weights = infinity}).status,
             Status::infeasible);
  }
}

TEST_CASE("a proof's radius stops short of the points that escape it") {
  // Both rows hold once y ≤ −2⁵², and nowhere nearer.
  const Matrix tilted = Matrix::from_rows({{1, -1}, {-1, 1 + 0x1p-52}});
  const MaxfsResult result = maxfs({.a = tilted, .row_upper = Vector{-1, 0}});
  CHECK_EQ(result.lower_bound, 1);
  CHECK_LE(result.proof_radius, 0x1p52);
  CHECK_GE(result.proof_radius, 0x1p48);
  CHECK_EQ(
      maxfs({.a = tilted, .row_upper = Vector{-1, 0}, .lower = -1e9, .upper = 1e9}).proof_radius,
      infinity);
  // A conflict stands without the bounds that it does not list.
  CHECK_LE(conflict({.a = tilted, .row_upper = Vector{-1, 0}, .lower = 0}).proof_radius, 0x1p52);
  CHECK_LE(maxfs({.a = tilted, .row_upper = Vector{-1, 0}, .lower = 0, .weights = infinity})
               .proof_radius,
           0x1p52);
  const Matrix opposed = Matrix::from_rows({{1, -1}, {-1, 1}});
  CHECK_EQ(maxfs({.a = opposed, .row_upper = Vector{-1, 0}}).proof_radius, infinity);
}

TEST_CASE("a refuted proof is withdrawn, and not clamped into optimal") {
  const Matrix a = Matrix::from_rows({{1, -1}, {-1, 1 + 0x1p-52}, {0, 1}});
  const Vector upper{-1, 0, -1e17};
  const MaxfsOptions options;
  detail::Team alone;
  State state(options, nullptr);
  Search search(state, {.a = a, .row_upper = upper}, options.tolerance, alone);
  state.attach(search.linear_system(), {0, 0});
  const Vector beyond{-0x1p52 - 1, -0x1p52};

  REQUIRE(state.ledger.record(
      detail::linear::CertificateChecker(state.system(), 1e-6).check({{0, 1}, {1, 1}})));
  state.review_quickly();
  CHECK_EQ(state.ledger.bound(), 1);
  REQUIRE(state.best.consider(beyond));
  // The point drops one row, as the bound says, but not one of the conflict.
  CHECK_EQ(judge(search).lower_bound, 0);
  state.review_quickly();
  CHECK_EQ(state.ledger.bound(), 0);

  state.ledger.raise({{Claim::Source::outside_solver, {0, 1, 2}, 2}});
  const MaxfsResult result = judge(search);
  CHECK_EQ(result.violated_weight, 1);
  CHECK_EQ(result.lower_bound, 0);
  CHECK_EQ(result.status, Status::solved);
}

TEST_CASE("claims add up only if their rows are disjoint, and the point bears each out") {
  using detail::diagnosis::proven_bound;
  constexpr auto checked = Claim::Source::certificates;
  const Vector costs{1, 0, 2, 0};
  const auto bound = [&](const Proof& proof, MaxfsGoal goal = MaxfsGoal::count) {
    return proven_bound(proof, costs, goal);
  };
  CHECK_EQ(bound({{checked, {0, 1}, 1}, {checked, {2, 3}, 2}}), 3);
  CHECK_EQ(bound({{checked, {0, 1}, 1}, {checked, {1, 2}, 2}}), 1);
  CHECK_EQ(bound({{checked, {0}, 1}, {checked, {1, 3}, 1}}), 1);
  CHECK_EQ(bound({{checked, {2}, 2.001}}, MaxfsGoal::violation), 2);
  CHECK_EQ(bound({{Claim::Source::outside_solver, {2}, 2.001}}, MaxfsGoal::violation), 0);
}

TEST_CASE("rows that hold only within the tolerance are borderline") {
  for (const double big : {1e6, 1e9}) {
    Builder model;
    const int amount = model.variable(0, infinity);
    const int open = model.variable(0, infinity);
    const int other = model.variable(0, infinity);
    model.row({{amount, 1}}, 0.5, infinity);
    model.row({{amount, 1}, {open, -big}}, -infinity, 0);
    model.row({{other, 3}}, 1, 1);
    model.row({{open, 1}}, -infinity, 0);
    for (const Vector& start : {Vector{0, 0, 0}, Vector{0.5, 0.5 / big, 0.33333334}}) {
      const MaxfsResult result = checked_maxfs(model.problem(), {.start = start});
      CHECK_EQ(result.satisfied, 4);
      REQUIRE_EQ(rows_of(result.borderline), std::vector<std::size_t>{0, 1, 3});
      CHECK_EQ(result.borderline[2].excess, result.x[open]);
    }
    const MaxfsResult strict = maxfs(model.problem(), {.tolerance = 0.01 / big});
    CHECK_EQ(strict.lower_bound, 1);
    CHECK(strict.borderline.empty());
  }
}

TEST_CASE("a row in tiny units is borderline, and so is a bound that may be dropped") {
  const Matrix a = Matrix::from_rows({{1e-8}});
  const MaxfsResult result = maxfs({.a = a, .row_upper = 5e-7, .lower = 100});
  CHECK_EQ(rows_of(result.borderline), std::vector<std::size_t>{0});
  const MaxfsResult loose = maxfs({.a = a, .row_upper = 5e-7, .lower = 100, .bound_weights = 1});
  CHECK_EQ(loose.borderline.size(), 1);
  CHECK_EQ(loose.borderline_bounds.size(), 1);
}

TEST_CASE("hitting sets and their bounds match brute force") {
  Random random(61);
  for (int trial = 0; trial < 50; ++trial) {
    CoverProblem problem{.weights = Vector(10), .tie_break = Vector(10, 1)};
    for (double& weight : problem.weights) weight = random.uniform(0.5, 3);
    std::vector<unsigned> masks(12);
    for (unsigned& mask : masks) {
      mask = 1U << random.index(10) | 1U << random.index(10) | 1U << random.index(10);
      std::vector<std::size_t>& set = problem.sets.emplace_back();
      for (unsigned rest = mask; rest != 0; rest &= rest - 1) set.push_back(std::countr_zero(rest));
    }
    double least = infinity;
    for (unsigned chosen = 0; chosen < 1024; ++chosen) {
      double weight = 0;
      for (unsigned rest = chosen; rest != 0; rest &= rest - 1)
        weight += problem.weights[std::countr_zero(rest)];
      if (std::ranges::all_of(masks, [&](unsigned mask) { return (mask & chosen) != 0; }))
        least = std::min(least, weight);
    }
    const HittingSet found = lightest_hitting_set(problem, 0, infinity, infinity);
    double weight = 0;
    for (const std::size_t element : found.elements) weight += problem.weights[element];
    CHECK(found.complete);
    CHECK_EQ(weight, doctest::Approx(least));
    CHECK_LE(packing_bound(problem), least + 1e-12);
    const FractionalCover cover = solve_covering_lp(problem, [] { return true; });
    CHECK_LE(cover.bound, least + 1e-12);
    CHECK_EQ(cover.bound, doctest::Approx(inner(cover.z, problem.weights)).epsilon(1e-3));
  }
}

TEST_CASE("the covering LP of an odd cycle is half its length") {
  CoverProblem cycle{.sets = {{0, 6}}, .weights = Vector(7, 1), .tie_break = Vector(7, 1)};
  for (std::size_t k = 0; k < 6; ++k) cycle.sets.push_back({k, k + 1});
  CHECK_EQ(packing_bound(cycle), 3);
  CHECK_EQ(solve_covering_lp(cycle, [] { return true; }).bound, doctest::Approx(3.5).epsilon(1e-3));
  CHECK_FALSE(lightest_hitting_set(cycle, 0, infinity, 0).complete);
}

}  // namespace feasor::test
