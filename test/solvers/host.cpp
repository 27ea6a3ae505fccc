// A solve within a host program: its floating-point traps, and its request to stop.
#include <omp.h>

#include <cfenv>
#include <stdexcept>

#include <feasor/composite.hpp>
#include <feasor/feasible.hpp>
#include <feasor/generate.hpp>
#include <feasor/localize.hpp>
#include <feasor/maxfs.hpp>
#include <feasor/minimize.hpp>
#include <feasor/project.hpp>

#include "kernels/stopping.hpp"
#include "lib/newton/cholesky.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

// One solve of each family, large enough for threads. Returns their statuses.
std::vector<Status> solve_each_family(const Matrix& a, const ShouldStop& stop) {
  const auto with_stop = [&](auto options) {
    options.threads = 2;
    options.should_stop = stop;
    return options;
  };
  const NetworkInstance network = generate_network({.sensors = 60, .anchors = 6});
  const auto square_less_two = [](std::span<const double> x, std::vector<double>& values) {
    values = {x[0] * x[0] - 2};
  };
  const Vector sides = plus(times(a, Vector(a.cols(), 3)), 0.5, Vector(a.rows(), 1));
  double slope = 0;
  const auto derivative = [&](std::span<const double> x) {
    slope = 2 * x[0];
    return MatrixView::column_major(1, 1, {&slope, 1});
  };
  return {
      project({.point = 1, .a = a, .row_upper = sides}, with_stop(ProjectOptions())).status,
      project({.point = Vector{3, 1, -1}, .constraints = {{.set = sets::cone()}}},
              with_stop(ProjectOptions()))
          .status,
      feasible({.a = a, .row_upper = sides}, with_stop(FeasibleOptions{.start = 1})).status,
      maxfs({a, sides, sides}, with_stop(MaxfsOptions{.start = 1})).status,
      conflict({.a = a, .row_upper = sides}, with_stop(ConflictOptions{.start = 1})).status,
      minimize({.a = a, .b = 1}, with_stop(MinimizeOptions())).status,
      composite({1, square_less_two, derivative}, with_stop(CompositeOptions{.start = 1})).status,
      localize(network.network.problem(), with_stop(LocalizeOptions())).status};
}

Matrix banded_rows() {
  Random random(92);
  std::vector<Triplet> entries;
  for (int i = 0; i < 6000; ++i) {
    for (int k = 0; k < 6; ++k) entries.push_back({i, i / 2 + k, random.normal()});
  }
  return Matrix::from_triplets(6000, 3005, entries);
}

}  // namespace

#if defined(__GLIBC__) && defined(__x86_64__)
TEST_CASE("no trap of the host fires, and its arithmetic is as before") {
  constexpr int traps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;
  const Matrix a = banded_rows();
  const std::vector<Status> plain = solve_each_family(a, {});
  const auto set_everywhere = [](int wanted, int rounding) {
    const auto set = [&] {
      std::fesetenv(FE_DFL_ENV);
      feenableexcept(wanted);
      std::fesetround(rounding);
    };
    int as_before = 0;
#pragma omp parallel num_threads(2) reduction(+ : as_before)
    {
      as_before += fegetexcept() == traps && std::fegetround() == FE_UPWARD ? 1 : 0;
      set();
    }
    // LLVM's runtime gives the first thread its old modes back after a region.
    set();
    return as_before;
  };
  set_everywhere(traps, FE_UPWARD);
  const std::vector<Status> trapped = solve_each_family(a, {});
  const int raised = std::fetestexcept(traps);
  CHECK_EQ(set_everywhere(0, FE_TONEAREST), 2);
  CHECK_EQ(raised, 0);
  CHECK_EQ(trapped, plain);
  solve_each_family(a, {});
  CHECK_EQ(std::fetestexcept(traps), 0);
}

TEST_CASE("no trap fires in a set's own projection") {
  Random random(93);
  const std::array all{sets::box(0),       sets::halfspace(1, 0),    sets::ball(1, 1.5),
                       sets::ball(1, 1),   sets::ball(1, infinity),  sets::cone(3),
                       sets::cone(),       sets::exponential_cone(), sets::power_cone(0.3),
                       sets::simplex(),    sets::rotated_cone(),     sets::sphere(1),
                       sets::sparse(1, 0), sets::cone(infinity),     sets::cone(1)};
  for (int trial = 0; trial < 200; ++trial) {
    Vector point = gaussian(3, random, std::pow(10.0, trial % 7 - 3));
    for (double& entry : point) entry = random.index(3) == 0 ? 0 : entry;
    for (const SetPtr& set : all) {
      Vector plain = point, trapped = point;
      set->project(plain);
      std::feclearexcept(FE_ALL_EXCEPT);
      feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
      set->project(trapped);
      std::fesetenv(FE_DFL_ENV);
      CHECK_EQ(trapped, plain);
    }
  }
}
#endif

TEST_CASE("should_stop ends every family as interrupted, and what it throws reaches the caller") {
  const Matrix a = banded_rows();
  for (const Status status : solve_each_family(a, [] { return true; }))
    CHECK_EQ(std::string(to_string(status)), "interrupted");
  CHECK_THROWS_AS(solve_each_family(a, []() -> bool { throw std::domain_error("mine"); }),
                  std::domain_error);
}

TEST_CASE("a long analysis and a long factorization stop when asked, and can be done again") {
  constexpr std::uint32_t order = 1200;
  detail::Triangle full;
  for (std::uint32_t j = 0; j < order; ++j) {
    for (std::uint32_t i = 0; i <= j; ++i) full.values.push_back(i);
    full.offsets.push_back(full.values.size());
  }
  std::atomic<bool> stop = true;
  const kernels::StopQuestion question = [&] { return stop.load(); };
  const kernels::StopScope scope(&question);
  CHECK_EQ(detail::Cholesky(full, 2).flops(), infinity);
  stop = false;
  detail::Cholesky cholesky(full, 2);
  for (std::size_t k = 0; k < full.values.size(); ++k) cholesky.values()[k] = 1 + full.values[k];
  for (const bool asked : {false, true, false}) {
    stop = asked;
    CHECK_EQ(cholesky.factor(), !asked);
  }
  // The inverse of min(i, j) takes the vector of ones to the first unit vector.
  Vector solution(order, 1), expected(order);
  expected[0] = 1;
  cholesky.solve(solution);
  CHECK_LE(difference(solution, expected), 1e-8);
}

}  // namespace feasor::test
