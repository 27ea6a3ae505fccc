#include "kernels/vector.hpp"

#include <stdexcept>

#include "kernels/parallel.hpp"
#include "test/support/support.hpp"

namespace feasor::test {

TEST_CASE("vector kernels match plain loops") {
  Random random(3);
  for (const std::size_t size : {0, 1, 3, 15, 16, 17, 100, 70'003}) {
    const Vector x = gaussian(size, random);
    const Vector y = gaussian(size, random);
    on_every_simd_target([&] {
      CHECK_EQ(kernels::dot(x, y, 3), doctest::Approx(inner(x, y)).epsilon(1e-11));
      Vector sum = x;
      kernels::add_scaled(-2.5, y, sum, 3);
      CHECK_LE(difference(sum, plus(x, -2.5, y)), 1e-15);
    });
  }
}

TEST_CASE("the norm neither overflows nor underflows") {
  for (const double unit : {1e-300, 1.0, 1e300}) {
    CHECK_EQ(kernels::norm(Vector{3 * unit, -4 * unit}) / unit, doctest::Approx(5).epsilon(1e-15));
  }
}

TEST_CASE("an exception leaves a parallel region, the lowest shard's first") {
  const auto fail_late_shards = [](std::size_t shard) {
    if (shard >= 2) throw std::runtime_error(std::to_string(shard));
  };
  CHECK_THROWS_WITH(kernels::for_each_shard(5, fail_late_shards), "2");
}

}  // namespace feasor::test
