#include "lib/control/monitor.hpp"

#include <omp.h>

#include <algorithm>
#include <utility>

#include "kernels/parallel.hpp"
#include "lib/control/checks.hpp"

namespace feasor::detail {

int resolve_threads(int requested) {
  require(requested >= 0 && requested <= kernels::max_threads, "threads", requested,
          "from 0 to 1024");
  if (omp_get_active_level() >= omp_get_max_active_levels()) return 1;
  if (requested > 0) return requested;
  if (omp_in_parallel() != 0) return 1;
  return std::min({omp_get_max_threads(), omp_get_thread_limit(), kernels::max_threads});
}

Monitor::Monitor(Seconds time_limit, std::int64_t max_iterations, int threads, Callback callback)
    : time_limit_(time_limit),
      max_iterations_(max_iterations),
      threads_(resolve_threads(threads)),
      callback_(std::move(callback)) {
  require(time_limit.count() >= 0, "time_limit", time_limit.count(), "at least 0");
  require_nonnegative("max_iterations", static_cast<double>(max_iterations));
}

bool Monitor::step(Progress progress) {
  progress.iteration = ++iterations_;
  progress.seconds = seconds();
  if (callback_ && callback_(progress) == Action::stop) wish_ = Status::interrupted;
  return running();
}

bool Monitor::running() {
  if (!wish_ && seconds_left() <= 0) wish_ = Status::time_limit;
  if (wish_ && !deferred_) stop(*wish_);
  if (iterations_ >= max_iterations_) stop(Status::iteration_limit);
  return !stop_;
}

double Monitor::seconds() const {
  return Seconds(std::chrono::steady_clock::now() - began_).count();
}

}  // namespace feasor::detail
