#pragma once

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <exception>
#include <optional>
#include <thread>

#include <feasor/control.hpp>

#include "kernels/stopping.hpp"

namespace feasor::detail {

/// The clock, the iteration count, the limits and the callback of one solve. Convergence is the
/// solver's own business. While it lives, `kernels::must_stop` on its thread is true from shortly
/// after its time is up, so it must live on the stack.
class Monitor {
 public:
  /// By default it stops with the solve that it is part of.
  Monitor(Seconds time_limit, std::int64_t max_iterations, int threads, Callback callback,
          ShouldStop should_stop = kernels::enclosing_stop());
  template <class Options>
  explicit Monitor(const Options& options)
      : Monitor(options.time_limit, options.max_iterations, options.threads, options.callback,
                options.should_stop) {}
  Monitor(const Monitor&) = delete;
  Monitor& operator=(const Monitor&) = delete;

  bool has_callback() const { return static_cast<bool>(callback_); }
  void set_callback(Callback callback) { callback_ = std::move(callback); }

  /// Counts an iteration and reports it; `iteration` and `seconds` are filled in here. Returns
  /// `running()`.
  bool step(Progress progress);

  /// Whether another iteration may begin. Once false, it stays false.
  bool running();

  /// Among several processes, the clock and the callback only raise a `wish`, and the run ends when
  /// all of them call `stop`.
  void defer_stops() { deferred_ = true; }
  std::optional<Status> wish() const { return wish_; }
  void stop(Status reason) { stop_ = stop_.value_or(reason); }

  /// Why there is no time left.
  Status reason() const { return asked_to_stop_ ? Status::interrupted : Status::time_limit; }
  /// The limit that ended the run, or `finished` if none did.
  Status status_or(Status finished) const {
    return stop_.value_or(cut_short_ ? reason() : finished);
  }

  /// For the judging that ends a solve: from now on, steps get all the overrun that a time limit
  /// allows. `was_cut_short` then tells whether even that was too little.
  void begin_closing();
  bool was_cut_short() const { return cut_short_; }

  double seconds() const;
  /// Until the time limit, or since `should_stop` said so. Any thread may ask.
  double seconds_left() const;
  /// The time limit for a solver that this one calls.
  Seconds time_left() const { return Seconds(std::max(seconds_left(), 0.0)); }
  std::int64_t iterations() const { return iterations_; }
  /// 0 once the run has stopped.
  std::int64_t iterations_left() const { return stop_ ? 0 : max_iterations_ - iterations_; }
  int threads() const { return threads_; }

  /// Throws what `should_stop` has thrown, if anything.
  void rethrow_failure() const {
    if (failure_) std::rethrow_exception(failure_);
  }
  /// The same, and fills in the fields that all results share.
  template <class Result>
  void stamp(Result& result) const {
    rethrow_failure();
    result.iterations = iterations_;
    result.seconds = seconds();
    result.threads = threads_;
  }

 private:
  void ask_caller(double now) const;
  bool is_overdue();

  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  mutable std::atomic<double> deadline_;  // In seconds from then.
  std::int64_t max_iterations_;
  int threads_;
  Callback callback_;
  std::int64_t iterations_ = 0;
  std::optional<Status> stop_, wish_;
  bool deferred_ = false;

  ShouldStop should_stop_;
  std::thread::id callers_thread_ = std::this_thread::get_id();
  mutable double next_question_ = 0;
  mutable std::exception_ptr failure_;
  mutable std::atomic<bool> asked_to_stop_ = false;
  bool is_closing_ = false;
  std::atomic<bool> cut_short_ = false;  // A step has been told to stop.
  kernels::StopQuestion overdue_ = [this] { return is_overdue(); };
  kernels::StopScope scope_{should_stop_ || deadline_ < infinity ? &overdue_ : nullptr};
};

/// The threads that a call may use. 0 asks for OpenMP's number. Inside a parallel region the
/// answer is 1, unless a number is given and regions may nest.
int resolve_threads(int requested);

}  // namespace feasor::detail
