#include "lib/matrix/csr.hpp"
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

TEST_CASE("a product in single precision has six digits, in any units") {
  Random random(8);
  for (const auto& [rows, cols] : {std::pair(300, 70), std::pair(11, 2500), std::pair(1, 1)}) {
    for (const double unit : {1e-150, 1.0, 1e150}) {
      const Vector entries = gaussian(static_cast<std::size_t>(rows) * cols, random, unit);
      const MatrixView a = MatrixView::row_major(rows, cols, entries);
      Vector y = gaussian(rows, random, 1 / unit);
      for (std::size_t i = 1; i < y.size(); i += 3) y[i] = 0;
      const detail::PackedBlock packed(detail::RowReader(a, "a"), {0, a.rows()});
      const detail::SingleCopy single(packed.block());
      const Vector expected = transposed_times(a, y);
      on_every_simd_target([&] {
        Vector product(expected.size());
        kernels::add_transposed(single.block(), y.data(), product.data());
        CHECK_LE(distance(product, expected), 1e-6 * length(expected));
      });
    }
  }
}

TEST_CASE("a product with two bytes to an entry errs by at most 2^-8 of each term") {
  Random random(10);
  for (const auto& [rows, cols] :
       {std::pair(300, 70), std::pair(11, 4200), std::pair(9, 32), std::pair(1, 1)}) {
    for (const double unit : {1e-150, 1.0, 1e150}) {
      Vector entries = gaussian(static_cast<std::size_t>(rows) * cols, random, unit);
      // A small column keeps its own digits.
      for (std::size_t k = 0; k < entries.size(); k += cols) entries[k] *= 1e-5;
      const MatrixView a = MatrixView::row_major(rows, cols, entries);
      Vector y = gaussian(rows, random, 1 / unit);
      for (std::size_t i = 1; i < y.size(); i += 3) y[i] = 0;
      const detail::PackedBlock packed(detail::RowReader(a, "a"), {0, a.rows()});
      const detail::HalfCopy half(packed.block());
      const Vector expected = transposed_times(a, y);
      Vector terms(expected.size());
      for (std::size_t k = 0; k < entries.size(); ++k)
        terms[k % cols] += std::abs(entries[k] * y[k / cols]);
      on_every_simd_target([&] {
        Vector product(expected.size());
        kernels::add_transposed(half.block(), y.data(), product.data());
        double worst = 0;
        for (std::size_t j = 0; j < terms.size(); ++j)
          worst = std::max(worst, std::abs(product[j] - expected[j]) / terms[j]);
        CHECK_LE(worst, 1.01 * 0x1p-8);
      });
    }
  }
}

TEST_CASE("a normal product agrees with two plain ones, on paired columns too") {
  Random random(9);
  detail::Csr j(40);
  for (std::size_t i = 0; i < 600; ++i) {
    const std::size_t first = i / 40 * 2;
    const std::size_t second = first + 2 + random.index(7);
    for (const std::size_t column : {first, first + 1, second, second + (i % 7 == 0 ? 2 : 1)}) {
      if (i % 11 != 0 || column != second) j.add(column, random.normal());
    }
    j.end_row();
  }
  const Vector x = gaussian(j.cols, random);
  Vector w(j.rows()), image = times(j.view(), x);
  for (std::size_t i = 0; i < w.size(); ++i) image[i] *= w[i] = i % 5 == 0 ? 0 : random.uniform();
  on_every_simd_target([&] {
    Vector product(j.cols);
    kernels::add_normal_product(j.block(), {0, j.rows()}, w.data(), x.data(), product.data());
    CHECK_LE(difference(product, transposed_times(j.view(), image)), 1e-12);
  });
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
