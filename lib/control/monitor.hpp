#pragma once

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>

#include <feasor/control.hpp>

namespace feasor::detail {

/// The clock, the iteration count, the limits and the callback of one solve. Convergence is the
/// solver's own business.
class Monitor {
 public:
  Monitor(Seconds time_limit, std::int64_t max_iterations, int threads, Callback callback);
  template <class Options>
  explicit Monitor(const Options& options)
      : Monitor(options.time_limit, options.max_iterations, options.threads, options.callback) {}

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

  /// The limit that ended the run, or `finished` if none did.
  Status status_or(Status finished) const { return stop_.value_or(finished); }

  double seconds() const;
  double seconds_left() const { return time_limit_.count() - seconds(); }
  /// The time limit for a solver that this one calls.
  Seconds time_left() const { return Seconds(std::max(seconds_left(), 0.0)); }
  std::int64_t iterations() const { return iterations_; }
  int threads() const { return threads_; }

  /// Fills in the fields that all results share.
  template <class Result>
  void stamp(Result& result) const {
    result.iterations = iterations_;
    result.seconds = seconds();
    result.threads = threads_;
  }

 private:
  std::chrono::steady_clock::time_point began_ = std::chrono::steady_clock::now();
  Seconds time_limit_;
  std::int64_t max_iterations_;
  int threads_;
  Callback callback_;
  std::int64_t iterations_ = 0;
  std::optional<Status> stop_, wish_;
  bool deferred_ = false;
};

/// The threads that a call may use. 0 asks for OpenMP's number. Inside a parallel region the
/// answer is 1, unless a number is given and regions may nest.
int resolve_threads(int requested);

}  // namespace feasor::detail
