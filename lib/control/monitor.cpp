#include "lib/control/monitor.hpp"

#include <omp.h>

#include <algorithm>
#include <utility>

#include "kernels/parallel.hpp"
#include "lib/control/checks.hpp"

namespace feasor::detail {
namespace {

constexpr double seconds_between_questions = 1e-3;
// After the deadline, a step that is under way gets this long to end. One that judges the answer
// gets the longer time, and this share of a time limit.
constexpr double step_grace = 0.1;
constexpr double closing_grace = 0.3;
constexpr double closing_share = 0.08;

}  // namespace

int resolve_threads(int requested) {
  require(requested >= 0 && requested <= kernels::max_threads, "threads", requested,
          "from 0 to 1024");
  if (omp_get_active_level() >= omp_get_max_active_levels()) return 1;
  if (requested > 0) return requested;
  if (omp_in_parallel() != 0) return 1;
  return std::min({omp_get_max_threads(), omp_get_thread_limit(), kernels::max_threads});
}

Monitor::Monitor(Seconds time_limit, std::int64_t max_iterations, int threads, Callback callback,
                 ShouldStop should_stop)
    : deadline_(time_limit.count()),
      max_iterations_(max_iterations),
      threads_(resolve_threads(threads)),
      callback_(std::move(callback)),
      should_stop_(std::move(should_stop)) {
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
  if (!wish_ && seconds_left() <= 0) wish_ = reason();
  if (wish_ && !deferred_) stop(*wish_);
  if (iterations_ >= max_iterations_) stop(Status::iteration_limit);
  return !stop_;
}

void Monitor::ask_caller(double now) const {
  if (now < next_question_ || now >= deadline_) return;
  next_question_ = now + seconds_between_questions;
  try {
    if (!should_stop_()) return;
  } catch (...) {
    failure_ = std::current_exception();
  }
  asked_to_stop_ = true;
  deadline_ = now;
}

double Monitor::seconds_left() const {
  const double now = seconds();
  if (should_stop_ && std::this_thread::get_id() == callers_thread_) ask_caller(now);
  return deadline_ - now;
}

// The processes of a team must take the same steps, so none is cut short by one's own clock.
bool Monitor::is_overdue() {
  const double late = -seconds_left();
  const double grace =
      is_closing_ ? closing_grace + (asked_to_stop_ ? 0 : closing_share * deadline_) : step_grace;
  if (!deferred_ && late > grace) cut_short_ = true;
  return cut_short_;
}

void Monitor::begin_closing() {
  if (cut_short_.exchange(false)) stop(reason());
  is_closing_ = true;
}

double Monitor::seconds() const {
  return Seconds(std::chrono::steady_clock::now() - began_).count();
}

}  // namespace feasor::detail
