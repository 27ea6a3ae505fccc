#include "lib/matrix/packed_matrix.hpp"
#include "test/support/shapes.hpp"

namespace feasor::test {

TEST_CASE("products match plain loops on every target, shape and thread count") {
  Random random(1);
  for (const Shape& shape : awkward_shapes(random)) {
    const Vector x = gaussian(shape.a.cols(), random);
    Vector y = gaussian(shape.a.rows(), random);
    for (double& entry : y) entry = random.uniform() < 0.4 ? 0 : entry;
    const Vector ax = times(shape.a, x);
    const Vector aty = transposed_times(shape.a, y);
    for (const int threads : {1, 2, 16}) {
      INFO(shape.name, " on ", threads, " threads");
      detail::PackedMatrix packed(detail::RowReader(shape.a, "a"), threads);
      on_every_simd_target([&] {
        Vector product(ax.size(), 7);
        Vector back(aty.size(), 7);
        packed.multiply(x, product);
        packed.multiply_transposed(y, back);
        CHECK_LE(difference(product, ax), 1e-11);
        CHECK_LE(difference(back, aty), 1e-11);
      });
    }
  }
}

TEST_CASE("shards balance nonzeros, not rows, and small matrices stay serial") {
  Random random(2);
  const Matrix skewed =
      sparse_matrix(4000, 50'000, random, [](auto i) { return i < 400 ? 500 : 1; });
  const detail::RowReader a(skewed, "a");
  const auto shards = detail::shard_rows({&a, 1}, 4);
  REQUIRE_EQ(shards.size(), 4);
  for (const kernels::Range& rows : shards) {
    CHECK_LE(a.nonzeros_before(rows.end) - a.nonzeros_before(rows.begin), 0.3 * a.nonzeros());
  }
  const Matrix small = gaussian_matrix(50, 50, random);
  CHECK_EQ(detail::PackedMatrix(detail::RowReader(small, "a"), 4).shards().size(), 1);
}

}  // namespace feasor::test
