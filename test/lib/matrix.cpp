#include <cmath>

#include <feasor/vector.hpp>

#include "lib/matrix/packed_matrix.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

// Each view below is of the matrix [1 0 2; 0 3 0].
void check_product(const MatrixView& view) {
  Vector product(2);
  detail::PackedMatrix(detail::RowReader(view, "a"), 1).multiply(Vector{1, 10, 100}, product);
  CHECK_EQ(product, Vector{201, 30});
}

using Ints = std::vector<std::int32_t>;
using Longs = std::vector<std::int64_t>;

}  // namespace

TEST_CASE("every layout and index width gives the same matrix") {
  check_product(MatrixView::csr(2, 3, Ints{0, 2, 3}, Ints{0, 2, 1}, Vector{1, 2, 3}));
  check_product(MatrixView::csr(2, 3, Longs{1, 3, 4}, Longs{1, 3, 2}, Vector{1, 2, 3}, 1));
  check_product(MatrixView::csr(2, 3, Longs{0, 3, 4}, Ints{2, 0, 2, 1}, Vector{5, 1, -3, 3}));
  check_product(MatrixView::csc(2, 3, Ints{0, 1, 2, 3}, Ints{0, 1, 0}, Vector{1, 3, 2}));
  check_product(MatrixView::row_major(2, 3, Vector{1, 0, 2, 9, 0, 3, 0}, 4));
  check_product(MatrixView::column_major(2, 3, Vector{1, 0, 0, 3, 2, 0}));
  check_product(Matrix::from_rows({{1, 0, 2}, {0, 3, 0}}));
  check_product(Matrix::from_triplets(2, 3, {{{1, 1, 3}, {0, 2, 1}, {0, 0, 1}, {0, 2, 1}}}));
}

TEST_CASE("a malformed matrix is refused by name") {
  const auto check = [](const Ints& offsets, const Ints& indices, const Vector& values) {
    return detail::check_matrix(MatrixView::csr(2, 3, offsets, indices, values), "a");
  };
  CHECK_ERROR(check({0, 1}, {0}, {1}), "the length of offsets is 2, but must be 3");
  CHECK_ERROR(check({0, 1, 2}, {0, 1}, {1}), "indices has 2 entries, but values has 1");
  CHECK_ERROR(check({0, 2, 1}, {0, 1}, {1, 1}), "a: offsets[2] is 1");
  CHECK_ERROR(check({0, 1, 3}, {0, 1}, {1, 1}), "a: offsets[2] is 3");
  CHECK_ERROR(check({0, 1, 2}, {0, 3}, {1, 1}), "a: row 1 holds the index 3");
  CHECK_ERROR(check({0, 1, 2}, {-1, 0}, {1, 1}), "a: row 0 holds the index -1");
  CHECK_ERROR(check({0, 1, 2}, {0, 2}, {1, NAN}), "a[1, 2] is nan");
  CHECK_ERROR(MatrixView::row_major(2, 3, Vector(5)), "must be at least 6");
  CHECK_ERROR(Matrix::from_rows({{1, 2}, {3}}), "rows[1] has 1 entries");
  CHECK_ERROR(Matrix::from_triplets(1, 1, {{{0, 1, 1}}}), "lies outside");
}

TEST_CASE("views keep a temporary matrix or vector alive") {
  const MatrixView dense = Matrix::from_rows({{1, 2}, {3, 4}});
  const MatrixView turned =
      Matrix::from_triplets(1, 2, std::vector<Triplet>{{0, 1, 5}}).view().transposed();
  const VectorView vector = Vector{6, 7};
  const VectorView array = std::array{8.0, 9.0};
  // These would take the place of anything that had been freed.
  const std::vector<Vector> others{Vector(1, -1), Vector(2, -1), Vector(2, -1), Vector(4, -1)};
  CHECK_EQ(to_rows(dense), Rows{{1, 2}, {3, 4}});
  CHECK_EQ(to_rows(turned), Rows{{0}, {5}});
  CHECK_EQ(vector.value_or(0, 0), 6);
  CHECK_EQ(array.value_or(1, 0), 9);
}

TEST_CASE("a view of a named vector is no copy, and leaves a moved one whole") {
  Vector values{1, 2};
  const VectorView view = values;
  values[0] = 3;
  CHECK_EQ(view.value_or(0, 0), 3);
  const VectorView moved = static_cast<Vector&&>(values);
  CHECK_EQ(moved.size(), values.size());
}

}  // namespace feasor::test
