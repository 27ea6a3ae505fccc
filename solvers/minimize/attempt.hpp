// What the methods share while they work on one problem without linear constraints: the best point
// so far, and the judge's verdict on it.
#pragma once

#include "lib/optimize/stall.hpp"
#include "solvers/minimize/judge.hpp"

namespace feasor::detail::minimize {

struct Attempt {
  /// `reference` is as for the judge. The problem and the options must outlive this.
  Attempt(const MinimizeProblem& problem, const MinimizeOptions& given_options,
          Monitor& given_monitor, std::vector<double> start, std::optional<double> reference = {},
          Team& team = lone_team())
      : options(given_options),
        monitor(given_monitor),
        objective(problem, options.core, monitor.threads(), team),
        point(objective.enter(std::move(start))),
        judge(objective, point, options.tolerance, monitor, reference),
        met_not_finite(!std::isfinite(point.f)) {}

  bool open() { return !solved && !met_not_finite && steps_left > 0 && monitor.running(); }

  /// Reports an iteration.
  void step(const Progress& progress) {
    --steps_left;
    if (relay) return relay(progress);
    monitor.step(progress);
  }

  const MinimizeOptions& options;
  Monitor& monitor;
  Objective objective;
  Point point;
  Judge judge;
  bool solved = false;  ///< Set only from the judge's answer for `point`.
  bool met_not_finite;
  bool is_part = false;  ///< It has only some columns of the problem.
  std::int64_t steps_left = no_iteration_limit;
  /// For a subproblem: reports an iteration in terms of the whole problem.
  std::function<void(Progress)> relay;
};

/// Chooses the methods by the problem's kind and shape, and runs them.
void run_methods(Attempt& attempt);

/// Iteration (40)-(41), for at most so many steps.
void run_forward_backward(Attempt& attempt, std::int64_t most_steps = no_iteration_limit);

/// For a g of ℓ1 terms and bounds.
void run_quasi_newton(Attempt& attempt, std::int64_t most_steps = no_iteration_limit);

/// For least squares with ℓ1 and bounds. It gives up once more than `most_free` variables are free.
void run_active_set(Attempt& attempt, std::size_t most_free);

/// For the same, where few variables leave their kinks: `run_methods` on a growing set of columns.
void run_working_sets(Attempt& attempt);

}  // namespace feasor::detail::minimize
