// What every solve shares: its limits, its callback, Ctrl-C, and the fields of its result.
#pragma once

#include "bindings/python/src/arguments.hpp"
#include "summary/text.hpp"

namespace feasor::python {

/// Follows one solve. It takes the interpreter's lock for the user's `callback` at each iteration,
/// and otherwise only a few times a second, for signals and for the package's own `watch`.
class Watcher {
 public:
  explicit Watcher(const Arguments& arguments)
      : callback_(arguments["callback"]), watch_(arguments["watch"]) {}

  Action observe(const Progress& progress);
  /// Lets Ctrl-C through amid a long iteration.
  bool look_for_signals();

  /// Reads the options that all families have, and makes this their callback.
  template <class Options>
  void attach(const Arguments& arguments, Options& options) {
    if constexpr (requires { options.tolerance; }) arguments.read("tolerance", options.tolerance);
    if constexpr (requires { options.seed; }) arguments.read("seed", options.seed);
    arguments.read("time_limit", options.time_limit);
    arguments.read("max_iterations", options.max_iterations);
    arguments.read("threads", options.threads);
    options.start = arguments.vector("start");
    options.callback = [this](const Progress& progress) { return observe(progress); };
    options.should_stop = [this] { return look_for_signals(); };
  }

  /// The fields that all results have.
  template <class Result>
  Fields report(const Result& result, summary::Text text) const {
    summary::add_effort(text, result.iterations, result.seconds, result.threads);
    Fields fields;
    fields.set("status", to_string(result.status))
        .set("iterations", result.iterations)
        .set("seconds", result.seconds)
        .set("threads", result.threads)
        .set("summary", text.str())
        .set("history", table_to_python(history_, history_columns));
    return fields;
  }

 private:
  void record(const Progress& progress);

  nb::handle callback_, watch_;
  double next_look_ = seconds_between_looks;
  std::chrono::steady_clock::time_point last_signal_look_ = std::chrono::steady_clock::now();
  std::vector<double> history_;
  std::int64_t recording_step_ = 1;

  static constexpr double seconds_between_looks = 0.1;
  // They are iteration, seconds, objective, violation and merit.
  static constexpr std::size_t history_columns = 5;
};

}  // namespace feasor::python
