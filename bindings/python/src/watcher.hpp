// What every solve shares: its limits, its callback, Ctrl-C, and the fields of its result.
#pragma once

#include "bindings/python/src/arguments.hpp"
#include "lib/report/text.hpp"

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

  /// Reads the options of the table and the start, and makes this their callback.
  template <class Options>
  void attach(const Arguments& arguments, Options& options) {
    arguments.read(fields::options_of(options));
    options.start = arguments.vector("start");
    options.callback = [this](const Progress& progress) { return observe(progress); };
    options.should_stop = [this] { return look_for_signals(); };
  }

  /// The result's fields, with its summary and history. It takes over the result's arrays.
  template <class Result>
  nb::object report(Result& result, summary::Text text) const {
    summary::add_effort(text, result.iterations, result.seconds, result.threads);
    return Fields()
        .take(fields::record_of(result))
        .set("summary", text.str())
        .set("history", table_to_python(history_, history_columns))
        .dict;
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
