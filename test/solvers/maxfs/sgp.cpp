#include "test/solvers/maxfs/fixtures.hpp"

namespace feasor::test {
namespace {

struct Psi {
  double value = 0;
  double slope_sum = 0;  // Σ ψ'(d²)
};

Psi psi(const std::vector<SetPtr>& sets, MaxfsLoss loss, double e, const Vector& x) {
  Psi total;
  for (const SetPtr& set : sets) {
    Vector nearest = x;
    set->project(nearest);
    const double s = std::pow(distance(x, nearest), 2);
    const bool log = loss == MaxfsLoss::logarithmic;
    total.value += log ? std::log(s + e) - std::log(e) : s / (s + e) + e * s;
    total.slope_sum += log ? 1 / (s + e) : e / ((s + e) * (s + e)) + e;
  }
  return total;
}

std::vector<SetPtr> random_spheres(std::size_t count, std::size_t size, Random& random) {
  std::vector<SetPtr> spheres(count);
  for (SetPtr& sphere : spheres) {
    sphere = std::make_shared<OwnSphere>(gaussian(size, random), random.uniform(1, 3));
  }
  return spheres;
}

std::vector<SetPtr> as_sets(const MaxfsInstance& instance) {
  std::vector<SetPtr> sets;
  for (const Vector& row : to_rows(instance.a)) {
    sets.push_back(std::make_shared<OwnHalfspace>(row, instance.row_upper[sets.size()]));
  }
  return sets;
}

}  // namespace

TEST_CASE("a step obeys the descent bound of Proposition 4.1") {
  Random random(7);
  for (int trial = 0; trial < 80; ++trial) {
    const bool convex = trial % 2 == 0;
    const MaxfsLoss loss = trial % 4 < 2 ? MaxfsLoss::logarithmic : MaxfsLoss::rational;
    const MaxfsProblem problem{.sets = random_spheres(12, 6, random),
                               .domain = convex ? sets::box(-1, 1) : sets::sparse(3, -1, 1),
                               .variables = 6};
    Vector x = gaussian(6, random);
    problem.domain->project(x);
    const Psi before = psi(problem.sets, loss, 0.5, x);
    // Short enough for the bound to promise a decrease, so the line search takes it as it is.
    const double alpha = random.uniform(0.05, 0.49) / before.slope_sum;
    const SgpResult after = sgp(problem, {.max_iterations = 1,
                                          .start = x,
                                          .loss = loss,
                                          .epsilon = 0.5,
                                          .steps = {.first_step = alpha, .memory = 0}});
    const double bound =
        (before.slope_sum - 1 / (convex ? alpha : 2 * alpha)) * std::pow(distance(after.x, x), 2);
    CHECK_LT(bound, 0);
    CHECK_EQ(after.objective, doctest::Approx(psi(problem.sets, loss, 0.5, after.x).value));
    CHECK_LE(after.objective - before.value, bound + 1e-12);
  }
}

TEST_CASE("sGP_ls reduces to averaged projections, as in Proposition 4.4") {
  Random random(8);
  const MaxfsProblem problem{.sets = random_spheres(5, 4, random), .variables = 4};
  const Vector start = gaussian(4, random, 5);
  Vector x = start;
  const auto compare = [&](const Progress& progress) {
    Vector mean(4);
    for (const SetPtr& set : problem.sets) {
      Vector nearest = x;
      set->project(nearest);
      mean = plus(mean, 0.2, nearest);
    }
    x = mean;
    CHECK_LE(difference(progress.x, x), 1e-12);
    return Action::proceed;
  };
  const SgpResult result =
      sgp(problem, {.max_iterations = 12,
                    .start = start,
                    .callback = compare,
                    .loss = MaxfsLoss::mean_square,
                    .steps = {.min_step = 0.5, .max_step = 0.5, .sufficient_decrease = 2}});
  CHECK_EQ(result.iterations, 12);
}

TEST_CASE("with M = 0 the value falls at every step, and with M = 9 it need not") {
  const MaxfsInstance instance = generate_maxfs({.rows = 200, .seed = 1});
  const auto rises = [&](int memory) {
    int count = 0;
    double last = infinity;
    const auto watch = [&](const Progress& progress) {
      count += progress.merit > std::exchange(last, progress.merit) ? 1 : 0;
      return Action::proceed;
    };
    const SgpOptions options{.callback = watch, .epsilon = 0.01, .steps = {.memory = memory}};
    CHECK_EQ(sgp(instance.problem(), options).status, Status::solved);
    return count;
  };
  CHECK_EQ(rises(0), 0);
  CHECK_GT(rises(9), 0);
}

TEST_CASE("matrix rows and a user's own halfspaces give the same iterates") {
  const MaxfsInstance instance = generate_maxfs({.rows = 300, .seed = 2});
  const MaxfsProblem own{.sets = as_sets(instance),
                         .domain = sets::sparse(12, -1e8, 1e8),
                         .variables = instance.a.cols()};
  for (const MaxfsLoss loss : {MaxfsLoss::logarithmic, MaxfsLoss::rational}) {
    const SgpOptions options{.max_iterations = 15, .threads = 2, .loss = loss};
    CHECK_LE(difference(sgp(instance.problem(), options).x, sgp(own, options).x), 1e-8);
  }
}

TEST_CASE("eas is sGP_ls on the schedule of section 6") {
  const MaxfsInstance instance = generate_maxfs({.rows = 150, .planted_share = 0.7, .seed = 3});
  Vector x(30, 1.0);
  const MaxfsResult whole =
      checked_maxfs(instance.problem(), {.method = MaxfsMethod::eas, .start = x});
  std::int64_t steps = 0;
  double epsilon = 0.9;
  for (int k = 0; k < 6; ++k, epsilon *= 0.1) {
    const SgpResult stage = sgp(
        instance.problem(),
        {.step_tolerance = std::max(1e-5 / std::pow(3, k), 1e-7), .start = x, .epsilon = epsilon});
    x = stage.x;
    steps += stage.iterations;
  }
  CHECK_EQ(whole.x, x);
  CHECK_EQ(whole.iterations, steps);
}

TEST_CASE("eas nearly satisfies the planted rows, and more starts never hurt") {
  const MaxfsInstance instance = generate_maxfs({.rows = 1000, .planted_share = 0.8, .seed = 4});
  const MaxfsResult one = checked_maxfs(instance.problem(), {.method = MaxfsMethod::eas});
  const MaxfsResult three =
      checked_maxfs(instance.problem(), {.method = MaxfsMethod::eas, .starts = 3});
  const Vector violation = violations(instance.problem(), one.x);
  CHECK_GE(std::ranges::count_if(violation, [](double v) { return v < 0.0025; }), 800);
  CHECK_GE(three.satisfied, one.satisfied);
  CHECK_GT(three.iterations, one.iterations);
}

}  // namespace feasor::test
