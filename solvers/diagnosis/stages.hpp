// A pipeline is a table of stages, each with a name, a condition, a budget and a function.
//
// Stages are rationed in work, not time, so that runs repeat. A unit of work is one sparse
// multiply-add, about a nanosecond, and one pass over the system is `pass_work()` of them.
#pragma once

#include "solvers/diagnosis/state.hpp"

namespace feasor::detail::diagnosis {

/// A base of work, plus some passes over the system. With neither, the stage rations itself.
struct Budget {
  double work(const State& state) const {
    return passes > 0 ? base + passes * state.system().pass_work() : base;
  }

  double base = 0;
  double passes = 0;
};

template <class Pipeline>
struct Stage {
  std::string_view name;
  bool (Pipeline::*applies)();  ///< Null if it always does.
  Budget budget;
  void (Pipeline::*run)(double work);
};

/// Runs the stages in turn, until `is_done()`.
template <class Pipeline, std::size_t size, class IsDone>
void run_stages(const std::array<Stage<Pipeline>, size>& stages, Pipeline& pipeline, State& state,
                IsDone is_done) {
  for (const Stage<Pipeline>& stage : stages) {
    if (is_done()) return;
    if ((stage.applies == nullptr || (pipeline.*stage.applies)()) && state.runs(stage.name))
      (pipeline.*stage.run)(stage.budget.work(state));
  }
}

/// The same until the search has finished.
template <class Pipeline, std::size_t size>
void run_stages(const std::array<Stage<Pipeline>, size>& stages, Pipeline& pipeline, State& state) {
  run_stages(stages, pipeline, state, [&] { return state.finished(); });
}

}  // namespace feasor::detail::diagnosis
