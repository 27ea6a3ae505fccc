#include "lib/newton/coarse_space.hpp"
#include "lib/newton/newton_system.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

using Split = detail::Cholesky::Split;

// Differences along the edges of a grid, and a hub that every tenth node is joined to.
detail::Csr grid_differences(std::size_t width, std::size_t height, bool with_hub) {
  const std::size_t nodes = width * height;
  detail::Csr j(nodes + (with_hub ? 1 : 0));
  const auto join = [&](std::size_t first, std::size_t second) {
    j.add(first, 1);
    j.add(second, -1);
    j.end_row();
  };
  for (std::size_t row = 0, node = 0; row < height; ++row) {
    for (std::size_t column = 0; column < width; ++column, ++node) {
      if (column + 1 < width) join(node, node + 1);
      if (row + 1 < height) join(node, node + width);
      if (with_hub && node % 10 == 0) join(node, nodes);
    }
  }
  return j;
}

Vector shifted_normal_product(const detail::Csr& j, double shift, const Vector& x) {
  return plus(transposed_times(j.view(), times(j.view(), x)), shift, x);
}

// The solutions of M·x = b for two right sides at once, with M = shift·I + JᵀJ.
double error_of_split_solve(const detail::Csr& j, double shift, int threads, bool& was_split,
                            Split split = Split::where_it_pays) {
  detail::FixedPattern matrix(j, 1);
  detail::NormalMatrix normal(matrix, 1);
  detail::Cholesky cholesky(normal.find_pattern(), threads, split);
  normal.assemble(Vector(j.rows(), 1), cholesky.pattern(), cholesky.values());
  for (std::size_t k = 0; k < j.cols; ++k)
    cholesky.values()[cholesky.pattern().offsets[k + 1] - 1] += shift;
  was_split = cholesky.is_split();
  if (!cholesky.factor()) return infinity;
  Random random(3);
  Vector expected, sides;
  for (int side = 0; side < 2; ++side) {
    const Vector x = gaussian(j.cols, random);
    const Vector b = shifted_normal_product(j, shift, x);
    expected.insert(expected.end(), x.begin(), x.end());
    sides.insert(sides.end(), b.begin(), b.end());
  }
  cholesky.solve(sides);
  return difference(sides, expected);
}

}  // namespace

TEST_CASE("subdomains on their own threads solve a band, a mesh, and a mesh with a hub") {
  for (const detail::Csr& j :
       {grid_differences(3, 12'000, false), grid_differences(150, 200, false),
        grid_differences(100, 200, true)}) {
    for (const int threads : {1, 2, 3, 16}) {
      INFO(j.cols, " columns on ", threads, " threads");
      for (const Split split : {Split::where_it_pays, Split::for_many_solves}) {
        bool was_split = false;
        CHECK_LE(error_of_split_solve(j, 0.01, threads, was_split, split), 1e-10);
        CHECK_EQ(was_split, threads > 1);
      }
    }
  }
}

TEST_CASE("a matrix that only its interface makes indefinite is not factored") {
  // The grid's least eigenvalue is 0, and that of each half with its cut held is about 2.5e-4.
  bool was_split = false;
  CHECK_EQ(error_of_split_solve(grid_differences(150, 200, false), -1e-6, 2, was_split), infinity);
  CHECK(was_split);
}

TEST_CASE("a graph without short cuts is not split") {
  Random random(5);
  const Matrix a = sparse_matrix(9000, 3200, random, [](auto /*row*/) { return 3; });
  bool was_split = true;
  CHECK_LE(error_of_split_solve(detail::Csr::with_pattern_of(a, "a"), 1, 2, was_split), 1e-10);
  CHECK_FALSE(was_split);
}

TEST_CASE("a coarse space keeps the steps of conjugate gradients from growing with the mesh") {
  constexpr std::size_t cell = 4;
  constexpr double shift = 1e-6;
  const auto steps_on = [&](std::size_t side, bool coarse) {
    const detail::Csr j = grid_differences(side, side, false);
    detail::CoarseSpace space{
        .groups = side * side / cell / cell, .modes = 1, .shapes = Vector(j.cols, 1)};
    for (std::size_t node = 0; node < j.cols; ++node)
      space.group_of.push_back(
          static_cast<std::uint32_t>(node / side / cell * (side / cell) + node % side / cell));
    const Vector d(j.cols, shift);
    Vector diagonal = d;
    for (const std::size_t node : j.indices) ++diagonal[node];
    detail::CoarseCorrection correction(space, d, 2, 2, [&](std::size_t shard, auto& sums) {
      using Image = detail::CoarseSums::Image<1>;
      for (std::size_t i = shard; i < j.rows(); i += 2)
        sums.add_row(Image{space.group_of[j.indices[2 * i]], {1}},
                     Image{space.group_of[j.indices[2 * i + 1]], {-1}});
    });
    detail::NewtonSystem system(j, 2);
    system.set_weights(d, Vector(j.rows(), 1));
    Random random(7);
    const Vector b = gaussian(j.cols, random);
    Vector x = b;
    const auto multiply = [&](auto p, auto out) { system.multiply(p, out); };
    const auto precondition = [&](auto r) { correction.precondition(diagonal, r); };
    const double accuracy = 1e-6 * length(b);
    detail::ConjugateGradients gradients(j.cols, 2);
    const int steps = coarse ? gradients.solve(x, accuracy, 5000, multiply, precondition).steps
                             : system.solve(x, accuracy, 5000).steps;
    CHECK_LE(distance(shifted_normal_product(j, shift, x), b), 2e-6 * length(b));
    return steps;
  };
  CHECK_LE(steps_on(128, true), 1.3 * steps_on(32, true));
  CHECK_LE(8 * steps_on(128, true), steps_on(128, false));
}

}  // namespace feasor::test
