#include "bindings/python/src/watcher.hpp"

#include <algorithm>

namespace feasor::python {
namespace {

// At this many rows of history, every other one is dropped. A plot shows no more.
constexpr std::size_t most_history_rows = 2048;

}  // namespace

void Watcher::record(const Progress& progress) {
  if ((progress.iteration - 1) % recording_step_ != 0) return;
  if (history_.size() == most_history_rows * history_columns) {
    for (std::size_t row = 1; row < most_history_rows / 2; ++row)
      std::copy_n(&history_[2 * row * history_columns], history_columns,
                  &history_[row * history_columns]);
    history_.resize(history_.size() / 2);
    recording_step_ *= 2;
  }
  history_.insert(history_.end(), {static_cast<double>(progress.iteration), progress.seconds,
                                   progress.objective, progress.violation, progress.merit});
}

bool Watcher::look_for_signals() {
  if (must_stop()) return true;
  const auto now = std::chrono::steady_clock::now();
  if (now - last_signal_look_ < Seconds(seconds_between_looks)) return false;
  last_signal_look_ = now;
  const nb::gil_scoped_acquire lock;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
  return false;
}

Action Watcher::observe(const Progress& progress) {
  if (must_stop()) return Action::stop;
  record(progress);
  const bool is_due = progress.seconds >= next_look_;
  if (!is_due && callback_.is_none()) return Action::proceed;

  const nb::gil_scoped_acquire lock;
  if (PyErr_CheckSignals() != 0) throw nb::python_error();
  const auto asks_to_stop = [&](nb::handle function, std::span<const double> x) {
    return !function.is_none() &&
           nb::cast<bool>(function(progress.iteration, progress.seconds, to_python(progress.stage),
                                   progress.objective, progress.violation, progress.merit,
                                   to_python(x)));
  };
  if (is_due) next_look_ = progress.seconds + seconds_between_looks;
  const bool stop = asks_to_stop(callback_, progress.x) || (is_due && asks_to_stop(watch_, {}));
  return stop ? Action::stop : Action::proceed;
}

}  // namespace feasor::python
