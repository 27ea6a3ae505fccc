#include "lib/dense/library_threads.hpp"

#include <omp.h>

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <new>

#include "kernels/floating_point.hpp"
#include "lib/control/machine.hpp"
#include "lib/dense/blas.hpp"
#include "lib/dense/lapack_routines.hpp"

namespace feasor::detail {
namespace {

// OpenBLAS takes a buffer of this size for each thread, and never gives up on one.
constexpr std::size_t blas_buffer = std::size_t{132} << 20U;
// CHOLMOD asks for this many threads, whatever OpenMP's number is.
constexpr int cholmod_team = 4;

// OpenBLAS keeps its buffer, so this makes it take one before anything else fills the room.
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

// A thread count for the whole process. Serial calls share it, and a threaded call has it alone.
// The last to leave puts the caller's count back.
class SharedCount {
 public:
  void enter(int count, Blas::ExchangeCount exchange) {
    std::unique_lock lock(mutex_);
    vacated_.wait(lock, [&] { return users_ == 0 || (count == 1 && count_ == 1); });
    if (users_++ > 0) return;
    count_ = count;
    callers_count_ = exchange(count);
  }

  void leave(Blas::ExchangeCount exchange) {
    const std::scoped_lock lock(mutex_);
    if (--users_ > 0) return;
    exchange(callers_count_);
    vacated_.notify_all();
  }

 private:
  std::mutex mutex_;
  std::condition_variable vacated_;
  int users_ = 0;
  int count_ = 0;
  int callers_count_ = 0;
};

// Runs `work` with the BLAS's own count set, and returns what it throws: no exception may leave an
// OpenMP region.
std::exception_ptr run_with_blas_count(int threads, const std::function<void()>& work) {
  static SharedCount shared;
  const Blas& blas = loaded_blas();
  const int own_before = blas.exchange_own_count != nullptr ? blas.exchange_own_count(threads) : 0;
  if (blas.exchange_shared_count != nullptr) shared.enter(threads, blas.exchange_shared_count);
  std::exception_ptr failure;
  try {
    reserve_blas_buffer();
    work();
  } catch (...) {
    failure = std::current_exception();
  }
  if (blas.exchange_shared_count != nullptr) shared.leave(blas.exchange_shared_count);
  if (blas.exchange_own_count != nullptr) blas.exchange_own_count(own_before);
  return failure;
}

// Only a ban on parallel regions, or a thread limit, can refuse CHOLMOD's request.
std::exception_ptr run_serially(const std::function<void()>& work) {
  const int levels_before = omp_get_max_active_levels();
  omp_set_num_threads(1);
  omp_set_max_active_levels(0);
  std::exception_ptr failure = run_with_blas_count(1, work);
  omp_set_max_active_levels(levels_before);
  return failure;
}

// OpenBLAS takes OpenMP's number on trust, and waits for ever on a smaller team. A runtime may
// grant fewer threads than it reports, so a trial region counts them.
std::exception_ptr run_on_granted_team(int threads, const std::function<void()>& work) {
  int granted = 0;
#pragma omp parallel num_threads(threads) reduction(+ : granted)
  granted += 1;
  omp_set_num_threads(granted);
  return run_with_blas_count(granted, work);
}

// Only a teams region sets a thread limit. The library calls in it are beyond the standard, but
// GCC's and LLVM's runtimes answer them. LLVM's caps it at OMP_NUM_THREADS, so it is used only
// where CHOLMOD needs the limit.
std::exception_ptr run_threaded(int threads, const std::function<void()>& work) {
  // OpenBLAS has one set of buffers for its threads, and resizes it to each caller's count.
  static std::mutex threaded_call;
  const std::scoped_lock lock(threaded_call);
  if (threads >= cholmod_team) return run_on_granted_team(threads, work);
  std::exception_ptr failure;
#pragma omp teams num_teams(1) thread_limit(threads)
  failure = run_on_granted_team(threads, work);
  return failure;
}

// The BLAS would run on the host's pool of threads, with the host's traps.
int usable_threads(int threads) {
  if (threads == 1 || kernels::DefaultArithmetic::host_modes() != nullptr || omp_get_level() > 0 ||
      omp_get_max_active_levels() == 0 || omp_get_dynamic() != 0 || !loaded_blas().threads_are_safe)
    return 1;
  threads = std::min({threads, omp_get_thread_limit(), omp_get_num_procs()});
  return address_space_is_limited() && !has_address_space(2 * blas_buffer * threads) ? 1 : threads;
}

}  // namespace

void with_library_threads(int threads, const std::function<void()>& work) {
  const int count_before = omp_get_max_threads();
  threads = usable_threads(threads);
  const std::exception_ptr failure =
      threads == 1 ? run_serially(work) : run_threaded(threads, work);
  omp_set_num_threads(count_before);
  if (failure) std::rethrow_exception(failure);
}

}  // namespace feasor::detail
