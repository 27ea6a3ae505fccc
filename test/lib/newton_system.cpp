#include <algorithm>

#include "lib/matrix/spectral_bound.hpp"
#include "lib/newton/changing_system.hpp"
#include "lib/newton/saddle_system.hpp"
#include "test/support/shapes.hpp"

namespace feasor::test {
namespace {

detail::Csr to_csr(const Matrix& a) {
  detail::Csr csr(a.cols());
  csr.append(detail::RowReader(a, "a"));
  return csr;
}

Vector positive(std::size_t size, Random& random) {
  Vector values(size);
  for (double& value : values) value = random.uniform(0.1, 2);
  return values;
}

Vector entrywise(Vector x, const Vector& y) {
  for (std::size_t i = 0; i < x.size(); ++i) x[i] *= y[i];
  return x;
}

}  // namespace

TEST_CASE("a Newton system's factor solves it, with dense rows and new values too") {
  Random random(26);
  // Simplicial, supernodal, and with a border.
  for (const Matrix& j :
       {sparse_matrix(50, 40, random, [](auto) { return 3; }),
        sparse_matrix(900, 300, random, [](auto) { return 12; }),
        sparse_matrix(2000, 1500, random, [](auto i) { return i < 3 ? 3000 : i % 2; })}) {
    detail::NewtonSystem system(to_csr(j), 3);
    const Vector d = positive(j.cols(), random);
    const Vector w = positive(j.rows(), random);
    const Vector x = gaussian(j.cols(), random);
    const Vector b = plus(entrywise(x, d), 4, transposed_times(j, entrywise(times(j, x), w)));
    system.matrix().set_values(plus(system.j().values, 1, system.j().values));
    system.set_weights(d, w);
    Vector iterated = b;
    system.solve(iterated, 1e-9, 5000);
    CHECK_LE(difference(iterated, x), 1e-7);
    REQUIRE(system.factor());
    Vector direct = b;
    system.apply_factor(direct);
    CHECK_LE(difference(direct, x), 1e-7);
    Vector unit(j.cols());
    unit[7] = 1;
    system.apply_factor(unit);
    CHECK_EQ(system.inverse_diagonal()[7], doctest::Approx(unit[7]).epsilon(1e-9));
    CHECK_LE(system.factor_bytes(), 1e7);
  }
}

TEST_CASE("the diagonal blocks of an inverse are those that solves give") {
  Random random(26);
  constexpr std::size_t blocks = 70;
  detail::Csr j(3 * blocks);
  for (std::size_t row = 0; row <= 4 * blocks; ++row) {
    const std::size_t first = row % (blocks - 1);
    const std::size_t second = first + 1 + random.index(blocks - first - 1);
    // The last row is dense, and goes into the border.
    for (std::size_t col = 0; col < 3 * blocks; ++col) {
      if (col / 3 == first || col / 3 == second || row == 4 * blocks) j.add(col, random.normal());
    }
    j.end_row();
  }
  detail::NewtonSystem system(std::move(j), 1);
  system.set_weights(Vector(3 * blocks, 0.1), Vector(4 * blocks + 1, 1));
  REQUIRE(system.factor());
  const Vector found = system.inverse_diagonal(3);
  for (std::size_t i = 0; i < 3 * blocks; ++i) {
    Vector column(3 * blocks);
    column[i] = 1;
    system.apply_factor(column);
    CHECK_LE(distance(std::span(found).subspan(3 * i, 3), std::span(column).subspan(i - i % 3, 3)),
             1e-9);
  }
}

TEST_CASE("a Newton system's product matches plain loops on every shape and thread count") {
  Random random(25);
  for (const Shape& shape : awkward_shapes(random)) {
    const Matrix& j = shape.a;
    const Vector d = positive(j.cols(), random);
    Vector w = positive(j.rows(), random);
    for (double& weight : w) weight = weight < 0.5 ? 0 : weight;
    const Vector x = gaussian(j.cols(), random);
    const Vector b = plus(entrywise(x, d), 1, transposed_times(j, entrywise(times(j, x), w)));
    for (const int threads : {1, 16}) {
      INFO(shape.name, " on ", threads, " threads");
      detail::NewtonSystem system(to_csr(j), threads);
      system.set_weights(d, w);
      Vector product(x.size(), 7);
      system.multiply(x, product);
      CHECK_LE(difference(product, b), 1e-9);
    }
  }
}

TEST_CASE("a long band is factored, although conjugate gradients would get there") {
  constexpr int size = 10'000;
  std::vector<Triplet> differences;
  for (int i = 0; i + 1 < size; ++i)
    differences.insert(differences.end(), {{i, i, 1}, {i, i + 1, -1}});
  const Matrix j = Matrix::from_triplets(size - 1, size, differences);
  detail::ChangingSystem changing(3);
  changing.set_matrix(j, "j");
  // Each column but the first has height 2, and each row gives three products.
  CHECK_EQ(changing.system().envelope_work(), 1 + (4 + 10 * 3) * (size - 1));
  changing.system().set_weights(Vector(size, 0.05), Vector(size - 1, 1.0));
  Random random(3);
  const Vector b = gaussian(size, random);
  Vector x = b;
  changing.solve(x, 1e-8);
  CHECK_EQ(changing.factorizations(), 1);
  CHECK_LE(difference(plus(transposed_times(j, times(j, x)), 0.05, x), b), 1e-8);
}

TEST_CASE("a saddle system is solved from either side") {
  Random random(27);
  for (const Matrix& a : {gaussian_matrix(8, 30, random), gaussian_matrix(400, 60, random)}) {
    detail::SaddleSystem system(to_csr(a), 1e9, 1);
    const Vector d = positive(a.cols(), random);
    const Vector e = positive(a.rows(), random);
    const Vector x = gaussian(a.cols(), random);
    const Vector y = gaussian(a.rows(), random);
    Vector f = plus(entrywise(x, d), 1, transposed_times(a, y));
    Vector g = plus(times(a, x), -1, entrywise(y, e));
    REQUIRE(system.factor(d, e));
    system.solve(f, g, 1e-12);
    CHECK_LE(difference(f, x), 1e-9);
    CHECK_LE(difference(g, y), 1e-9);
    CHECK_EQ(detail::SaddleSystem(to_csr(a), 100, 1).factor_work(), infinity);
  }
}

TEST_CASE("long columns are solved in the augmented form") {
  Random random(28);
  std::vector<Triplet> entries;
  for (int i = 0; i < 300; ++i) {
    for (const int j : {0, 1, 2 + i, 3 + i}) entries.push_back({i, j, random.normal() / 2});
  }
  const Matrix a = Matrix::from_triplets(300, 303, entries);
  detail::SaddleSystem system(to_csr(a), 1e9, 1, detail::SaddleSystem::Choice::any_form);
  CHECK(system.form() == detail::SaddleSystem::Form::augmented);
  const Vector d = positive(a.cols(), random), e(a.rows(), 1e-7);
  const Vector x = gaussian(a.cols(), random), y = gaussian(a.rows(), random);
  Vector f = plus(entrywise(x, d), 1, transposed_times(a, y));
  Vector g = plus(times(a, x), -1, entrywise(y, e));
  REQUIRE(system.factor(d, e));
  system.solve(f, g, 1e-13);
  CHECK_LE(difference(f, x), 1e-8);
  CHECK_LE(difference(g, y), 1e-8);
}

TEST_CASE("an indefinite matrix is not factored") {
  detail::Cholesky cholesky({{0, 1, 3}, {0, 0, 1}}, 1);
  std::ranges::copy(Vector{1, 2, 1}, cholesky.values().begin());
  CHECK_FALSE(cholesky.factor());
  cholesky.values()[2] = 5;
  CHECK(cholesky.factor());
}

TEST_CASE("the eigenvalue bound lies just above the largest eigenvalue") {
  Random random(28);
  for (const std::size_t size : {1, 2, 7, 30, 5000}) {
    const Vector spectrum = positive(size, random);
    const auto multiply = [&](std::span<const double> x, std::span<double> out) {
      std::ranges::copy(entrywise({x.begin(), x.end()}, spectrum), out.begin());
    };
    const double ratio =
        detail::largest_eigenvalue_bound(size, multiply, random, 1) / std::ranges::max(spectrum);
    CHECK_GE(ratio, 1 - 1e-15);
    CHECK_LE(ratio, 1.0501);
  }
}

}  // namespace feasor::test
