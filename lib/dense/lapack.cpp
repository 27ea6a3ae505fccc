#include "lib/dense/lapack.hpp"

#include <array>

#include "lib/control/scratch.hpp"
#include "lib/dense/lapack_routines.hpp"
#include "lib/dense/library_threads.hpp"

namespace feasor::detail {
namespace {

// Below this order, threads cost more than they save.
constexpr std::size_t least_threaded_order = 200;

template <class... Sizes>
std::array<int, sizeof...(Sizes)> as_ints(Sizes... sizes) {
  return {static_cast<int>(sizes)...};
}

// Takes `work` by reference, so that no call allocates.
template <class Work>
void call_library(int threads, const Work& work) {
  with_library_threads(threads, std::cref(work));
}

}  // namespace

void multiply_transposed(double factor, DenseBlock a, DenseBlock b, double keep, DenseBlock out) {
  const auto [m, n, k, a_stride, b_stride, out_stride] =
      as_ints(a.rows, b.rows, a.cols, a.stride, b.stride, out.stride);
  dgemm_("N", "T", &m, &n, &k, &factor, a.values, &a_stride, b.values, &b_stride, &keep, out.values,
         &out_stride, 1, 1);
}

bool dense_cholesky(std::size_t order, std::span<double> a) {
  const int n = static_cast<int>(order);
  int info = 0;
  if (n > 0) call_library(1, [&] { dpotrf_("L", &n, a.data(), &n, &info, 1); });
  return info == 0;
}

void dense_cholesky_solve(std::size_t order, std::span<const double> factor, std::span<double> b) {
  const int n = static_cast<int>(order);
  const int one = 1;
  int info = 0;
  if (n == 0) return;
  call_library(1, [&] { dpotrs_("L", &n, &one, factor.data(), &n, b.data(), &n, &info, 1); });
}

bool dense_inverse(std::size_t order, std::span<double> a) {
  if (order == 0) return true;
  constexpr std::size_t block_size = 64;
  struct Workspace;
  const std::span<double> reals = scratch<Workspace>(block_size * order);
  const std::span<int> pivots = scratch<Workspace, int>(order);
  const int n = static_cast<int>(order);
  const int real_count = static_cast<int>(reals.size());
  int info = 0;
  call_library(1, [&] {
    dgetrf_(&n, &n, a.data(), &n, pivots.data(), &info);
    if (info == 0) dgetri_(&n, a.data(), &n, pivots.data(), reals.data(), &real_count, &info);
  });
  return info == 0;
}

bool symmetric_eigen(std::size_t order, std::span<double> a, std::span<double> eigenvalues,
                     int threads) {
  if (order == 0) return true;
  // The sizes that dsyevd documents, with room for blocks of 64 columns.
  struct Workspace;
  const std::span<double> reals = scratch<Workspace>(1 + 70 * order + 2 * order * order);
  const std::span<int> integers = scratch<Workspace, int>(3 + 5 * order);
  const int n = static_cast<int>(order);
  const int real_count = static_cast<int>(reals.size());
  const int integer_count = static_cast<int>(integers.size());
  int info = 0;
  call_library(order < least_threaded_order ? 1 : threads, [&] {
    dsyevd_("V", "L", &n, a.data(), &n, eigenvalues.data(), reals.data(), &real_count,
            integers.data(), &integer_count, &info, 1, 1);
  });
  return info == 0;
}

void add_outer_products(std::size_t order, std::span<const double> v, std::span<double> out,
                        int threads) {
  if (v.empty()) return;
  const int n = static_cast<int>(order);
  const int count = static_cast<int>(v.size() / order);
  const double one = 1;
  call_library(order < least_threaded_order ? 1 : threads, [&] {
    dsyrk_("L", "N", &n, &count, &one, v.data(), &n, &one, out.data(), &n, 1, 1);
  });
}

}  // namespace feasor::detail
