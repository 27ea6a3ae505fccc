#include "kernels/power.hpp"

#include <cmath>

#include "test/support/support.hpp"

namespace feasor::test {

TEST_CASE("the power kernels match the standard library") {
  Random random(20);
  const Vector x = gaussian(23, random);
  on_every_simd_target([&] {
    Vector logs(x.size());
    Vector roots(x.size(), infinity);
    Vector cubes = x;
    kernels::log_magnitudes(x, 4, logs);
    kernels::signed_powers(logs, 3, 64, cubes);
    const auto sums = kernels::solve_power_equations({0.3, 2, 2.5}, 1e-8, x, 4, logs, roots);
    double squares = 0;
    double root_powers = 0;
    for (std::size_t j = 0; j < x.size(); ++j) {
      const double t = std::exp(roots[j]);
      CHECK_EQ(cubes[j], doctest::Approx(x[j] * x[j] * x[j]).epsilon(1e-13));
      CHECK_EQ(0.3 * t + 2 * std::pow(t, 2.5), doctest::Approx(std::abs(x[j]) / 4).epsilon(1e-14));
      squares += x[j] * x[j] / 16;
      root_powers += std::pow(t, 3.5);
    }
    CHECK_EQ(kernels::sum_of_powers(logs, 2), doctest::Approx(squares).epsilon(1e-14));
    CHECK_EQ(sums.sum, doctest::Approx(root_powers).epsilon(1e-14));
  });
}

}  // namespace feasor::test
