// How a long step, such as a factorization, learns that its solve is over. The question is kept
// with the thread, and follows its work into every shard, so no layer between has to hand it on.
#pragma once

#include <functional>

namespace feasor::kernels {

/// It must be safe to ask from any thread.
using StopQuestion = std::function<bool()>;

/// While it lives, `must_stop` on this thread asks this question. A null one is never true.
class StopScope {
 public:
  explicit StopScope(const StopQuestion* question);
  StopScope(const StopScope&) = delete;
  StopScope& operator=(const StopScope&) = delete;
  ~StopScope();

  static const StopQuestion* current();

 private:
  const StopQuestion* enclosing_;
};

/// Once true, it stays so until the solve ends.
bool must_stop();

/// The `should_stop` of a solver that this one calls.
StopQuestion enclosing_stop();

/// Asks `must_stop` after each few milliseconds of a step's work. So a short step always ends, and
/// a solve that is out of time can still judge its answer.
class StopCheck {
 public:
  /// Counts sparse multiply-adds, of about a nanosecond each.
  bool stops_after(double work) {
    constexpr double work_between_questions = 5e6;
    work_ += work;
    if (work_ < work_between_questions) return false;
    if (must_stop()) return true;
    work_ = 0;
    return false;
  }

 private:
  double work_ = 0;
};

/// For a library call that cannot be stopped: runs `work` on a thread of its own, and waits for it
/// or for `must_stop`. In that case it returns false, and the thread ends by itself later. So
/// `work` must own all that it touches.
bool run_unless_stopped(std::function<void()> work);

}  // namespace feasor::kernels
