#include "lib/newton/lapack.hpp"

#include <omp.h>

#include <algorithm>
#include <exception>
#include <mutex>

#include "lib/control/machine.hpp"
#include "lib/sets/scratch.hpp"

// Fortran's names. The trailing arguments are the lengths of the character arguments.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
void dpotrf_(const char*, const int*, double*, const int*, int*, std::size_t);
void dpotrs_(const char*, const int*, const int*, const double*, const int*, double*, const int*,
             int*, std::size_t);
void dgetrf_(const int*, const int*, double*, const int*, int*, int*);
void dgetri_(const int*, double*, const int*, const int*, double*, const int*, int*);
void dsyevd_(const char*, const char*, const int*, double*, const int*, double*, double*,
             const int*, int*, const int*, int*, std::size_t, std::size_t);
void dsyrk_(const char*, const char*, const int*, const int*, const double*, const double*,
            const int*, const double*, double*, const int*, std::size_t, std::size_t);
}
// NOLINTEND(readability-identifier-naming)

namespace feasor::detail {
namespace {

// OpenBLAS never gives up on a buffer that it cannot have.
constexpr std::size_t blas_buffer = std::size_t{132} << 20U;

// It keeps the buffer, so this makes it take one before anything else fills the room.
void reserve_blas_buffer() {
  thread_local bool reserved = false;
  if (reserved) return;
  if (address_space_is_limited()) {
    if (!has_address_space(blas_buffer)) throw std::bad_alloc();
    const int order = 1;
    double entry = 1;
    int info = 0;
    dpotrf_("L", &order, &entry, &order, &info, 1);
  }
  reserved = true;
}

}  // namespace

// OpenBLAS follows the thread count, and would hang on a smaller team than that. CHOLMOD 3 asks for
// four threads regardless, which only a thread limit or a ban on parallel regions can refuse. Only
// a teams region sets such a limit; OpenBLAS's queries in it are beyond the standard, but both
// GCC's and LLVM's runtimes answer them.
void with_library_threads(int threads, const std::function<void()>& work) {
  const int count_before = omp_get_max_threads();
  const int levels_before = omp_get_max_active_levels();
  std::exception_ptr failure;
  const auto guarded = [&] {
    try {
      reserve_blas_buffer();
      work();
    } catch (...) {
      failure = std::current_exception();
    }
  };
  threads = std::min(threads, omp_get_thread_limit());
  if (threads > 1 && address_space_is_limited() && !has_address_space(2 * blas_buffer * threads))
    threads = 1;
  if (threads == 1 || omp_get_level() > 0 || omp_get_dynamic() != 0) {
    omp_set_num_threads(1);
    omp_set_max_active_levels(0);
    guarded();
    omp_set_max_active_levels(levels_before);
  } else {
    // OpenBLAS has one set of buffers for its threads, and resizes it to each caller's count.
    static std::mutex threaded_call;
    const std::scoped_lock lock(threaded_call);
    omp_set_num_threads(threads);
#pragma omp teams num_teams(1) thread_limit(threads)
    guarded();
  }
  omp_set_num_threads(count_before);
  if (failure) std::rethrow_exception(failure);
}

namespace {

// Takes `work` by reference, so that no call allocates.
template <class Work>
void call_library(int threads, const Work& work) {
  with_library_threads(threads, std::cref(work));
}

}  // namespace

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
  struct Workspace;
  const std::span<double> reals = scratch<Workspace>(1 + 70 * order + 2 * order * order);
  const std::span<int> integers = scratch<Workspace, int>(3 + 5 * order);
  const int n = static_cast<int>(order);
  const int real_count = static_cast<int>(reals.size());
  const int integer_count = static_cast<int>(integers.size());
  int info = 0;
  call_library(order < 200 ? 1 : threads, [&] {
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
  call_library(order < 200 ? 1 : threads, [&] {
    dsyrk_("L", "N", &n, &count, &one, v.data(), &n, &one, out.data(), &n, 1, 1);
  });
}

}  // namespace feasor::detail
