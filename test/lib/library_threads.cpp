#include "lib/dense/library_threads.hpp"

#include <omp.h>

#include <cmath>
#include <stdexcept>

#include "lib/dense/blas.hpp"
#include "lib/dense/lapack.hpp"
#include "lib/newton/cholesky.hpp"
#include "test/support/support.hpp"

namespace feasor::test {
namespace {

// Large enough for the BLAS and CHOLMOD to use their threads.
constexpr std::size_t threaded_order = 300;
constexpr std::size_t costly_order = 900;

// One thread, two, and more than the runtime gives a teams region or the machine has.
std::vector<int> thread_requests() { return {1, 2, 3, 4 * omp_get_num_procs() + 1}; }

// The BLAS's own count, or 0 if it has none.
int blas_count() {
  const detail::Blas& blas = detail::loaded_blas();
  const auto exchange =
      blas.exchange_own_count != nullptr ? blas.exchange_own_count : blas.exchange_shared_count;
  if (exchange == nullptr) return 0;
  const int count = exchange(1);
  exchange(count);
  return count;
}

}  // namespace

TEST_CASE("toolchain: a library's request for four threads is held to the call's number") {
  const int before = omp_get_max_threads();
  const int blas_before = blas_count();
  for (const int threads : thread_requests()) {
    int team = 0;
    int reported = 0;
    int blas_inside = 0;
    detail::with_library_threads(threads, [&] {
      reported = omp_get_max_threads();
      blas_inside = blas_count();
#pragma omp parallel num_threads(4) reduction(+ : team)
      team += 1;
    });
    const int usable = detail::loaded_blas().threads_are_safe ? std::min(threads, before) : 1;
    CHECK_GE(reported, std::min(usable, omp_get_num_procs()));
    CHECK_LE(reported, threads);
    CHECK_EQ(team, std::min(reported, 4));
    if (blas_inside != 0) CHECK_EQ(blas_inside, reported);
  }
  CHECK_THROWS_AS(detail::with_library_threads(2, [] { throw std::domain_error("mine"); }),
                  std::domain_error);
  CHECK_EQ(omp_get_max_threads(), before);
  CHECK_EQ(blas_count(), blas_before);
  CHECK_GE(omp_get_max_active_levels(), 1);
}

// The matrix min(i, j) has the eigenvalues 1/(4·sin²((2k − 1)π/(4n + 2))).
TEST_CASE("toolchain: threaded LAPACK agrees with serial LAPACK and a closed form") {
  constexpr std::size_t n = threaded_order;
  Vector matrix(n * n), spectrum(n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) matrix[i + n * j] = static_cast<double>(1 + std::min(i, j));
    spectrum[n - 1 - i] = 0.25 / std::pow(std::sin(M_PI * (2.0 * i + 1) / (4.0 * n + 2)), 2);
  }
  Vector serial;
  for (const int threads : thread_requests()) {
    INFO(threads, " threads");
    Vector vectors = matrix, values(n), rebuilt(n * n);
    REQUIRE(detail::symmetric_eigen(n, vectors, values, threads));
    CHECK_LE(difference(values, spectrum), 1e-9);
    for (std::size_t k = 0; k < vectors.size(); ++k) vectors[k] *= std::sqrt(values[k / n]);
    detail::add_outer_products(n, vectors, rebuilt, threads);
    if (threads == 1) serial = rebuilt;
    CHECK_LE(difference(rebuilt, serial), 1e-9);
    CHECK_EQ(rebuilt.back(), doctest::Approx(n));
  }
}

// The inverse of min(i, j) is tridiagonal, and takes the vector of ones to the first unit vector.
TEST_CASE("toolchain: a threaded sparse factor solves as a closed form does") {
  detail::Triangle full;
  for (std::uint32_t j = 0; j < costly_order; ++j) {
    for (std::uint32_t i = 0; i <= j; ++i) full.values.push_back(i);
    full.offsets.push_back(full.values.size());
  }
  Vector expected(costly_order);
  expected[0] = 1;
  for (const int threads : thread_requests()) {
    detail::Cholesky cholesky(full, threads);
    for (std::size_t k = 0; k < full.values.size(); ++k) cholesky.values()[k] = 1 + full.values[k];
    REQUIRE(cholesky.factor());
    Vector solution(costly_order, 1);
    cholesky.solve(solution);
    CHECK_LE(difference(solution, expected), 1e-8);
  }
}

}  // namespace feasor::test
