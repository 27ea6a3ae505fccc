// Chooses the methods that look for a point, and restarts them. `automatic` tries a few steps of
// the finite method where inequalities leave room, then the projection of the start if all is
// convex, and otherwise local descent from one start after another, with Newton's method first on
// any curved equations. system.hpp judges each point.
#include <algorithm>
#include <cassert>
#include <cmath>

#include <feasor/feasible.hpp>

#include "kernels/floating_point.hpp"
#include "kernels/vector.hpp"
#include "solvers/feasible/system.hpp"
#include "solvers/project/project.hpp"

namespace feasor {
namespace {

using detail::feasible::System;

constexpr int automatic_starts = 20;
// A projection gets this share of the tolerance, within these bounds, and this many steps.
constexpr double projection_share = 0.01;
constexpr double finest_projection = 1e-12;
constexpr double roughest_projection = 1e-6;
constexpr std::int64_t most_projection_steps = 100'000;
// A restart moves each variable by this share of a typical one. That doubles each time, in a cycle.
constexpr double first_restart_share = 0.1;
constexpr int restart_cycle = 8;

bool is_convex(const FeasibleProblem& problem) {
  return problem.inequalities.empty() && !problem.function &&
         std::ranges::all_of(problem.constraints,
                             [](const Constraint& c) { return c.set->convex(); });
}

// Where inequalities leave room, Pang's steps overshoot into it within a few, while other methods
// creep up to its boundary. A set that is no box gives him only one cut.
bool suits_finite(const detail::MappedSets& sets) {
  return !sets.has_operators() && !detail::feasible::find_equation(sets) &&
         std::ranges::none_of(sets.blocks(),
                              [](const auto& block) { return block.set != nullptr; });
}

// The projection of the start is a feasible point, or there is provably none. Returns whether so.
bool refute_or_project(System& system, const FeasibleProblem& problem,
                       std::span<const double> start) {
  const auto watch = [&](const Progress& progress) {
    return system.step(progress.x, "project", progress.merit) ? Action::proceed : Action::stop;
  };
  detail::Team& team = system.sets.team();
  ProjectResult result = detail::project::solve_within(
      team,
      {start, problem.a, problem.row_lower, problem.row_upper, problem.lower, problem.upper,
       problem.constraints},
      {.tolerance =
           std::clamp(projection_share * system.tolerance, finest_projection, roughest_projection),
       .time_limit = team.time_left(system.monitor),
       .max_iterations = most_projection_steps,
       .threads = system.monitor.threads(),
       .callback = watch,
       .should_stop = kernels::enclosing_stop()});
  system.consider(result.x, "project");
  if (result.status != Status::infeasible || system.solved()) return false;
  system.best.multipliers = std::move(result.multipliers);
  system.best.contacts = std::move(result.contacts);
  return true;
}

// Near the best point at first, and then ever further from it.
std::vector<double> restart_point(System& system, int attempt) {
  assert(system.best.x.size() == system.sets.cols());
  std::vector<double> x = system.best.x;
  const double typical = kernels::norm(x) / std::sqrt(x.size() + 1);
  const double radius =
      (typical > 0 ? typical : 1) * first_restart_share * std::pow(2, attempt % restart_cycle);
  for (double& entry : x) entry += radius * system.random.normal();
  system.sets.clamp_to_bounds(x);
  return x;
}

void run_method(System& system, const FeasibleOptions& options, int attempt,
                std::span<const double> start) {
  FeasibleMethod method = options.method;
  if (method == FeasibleMethod::automatic) {
    // Short steps keep to the nearest branch of a nonconvex set, where Newton's may leap past it.
    const bool has_branches = std::ranges::any_of(
        system.sets.blocks(), [](const auto& block) { return block.set && !block.set->convex(); });
    method = !system.sets.team().alone() || system.sets.has_operators() ||
                     (has_branches && attempt % 2 == 0)
                 ? FeasibleMethod::averaged
                 : FeasibleMethod::lpa;
  }
  if (method == FeasibleMethod::lpa && options.method != method && system.has_curved_equations()) {
    // A root that breaks other constraints may be isolated, so every other attempt goes without.
    if (attempt % 2 == 0 || !system.has_inequalities())
      return run_lpa(system, run_equations(system, start));
  }
  if (method == FeasibleMethod::lpa) run_lpa(system, start);
  if (method == FeasibleMethod::averaged) run_averaged(system, start);
  if (method == FeasibleMethod::finite) run_finite(system, start, options.finite);
}

FeasibleResult find_point(const FeasibleProblem& problem, const FeasibleOptions& options,
                          detail::Team& team) {
  const bool automatic = options.method == FeasibleMethod::automatic;
  const int starts = options.starts.value_or(automatic ? automatic_starts : 1);
  detail::require_nonnegative("tolerance", options.tolerance);
  detail::require(starts >= 1, "starts", starts, "at least 1");
  System system(problem, options, team);
  std::vector<double> start =
      detail::expand_finite(options.start, "start", system.sets.variables(), 0);
  system.consider(start, "none");
  const auto open = [&] { return !system.solved() && system.monitor.running(); };
  const bool convex = automatic && !team.any(!is_convex(problem));
  if (automatic && team.alone() && open() && !system.has_curved_equations() &&
      suits_finite(system.sets))
    run_finite(system, start, {}, true);
  // Any point is found far sooner than the nearest, by first-order steps.
  if (convex && !team.alone() && open()) run_averaged(system, start);
  const bool refuted = convex && open() && refute_or_project(system, problem, start);
  if (convex) start = system.best.x;
  for (int attempt = 0; attempt < (convex ? 1 : starts) && !refuted && open(); ++attempt) {
    run_method(system, options, attempt, attempt == 0 ? start : restart_point(system, attempt - 1));
  }
  FeasibleResult result = std::move(system.best);
  result.status =
      system.monitor.status_or(system.met_not_finite ? Status::not_finite : Status::stalled);
  if (system.solved()) result.status = Status::solved;
  if (refuted) result.status = Status::infeasible;
  result.max_violation = result.violation;
  system.monitor.stamp(result);
  return result;
}

}  // namespace

FeasibleResult feasible(const FeasibleProblem& problem, const FeasibleOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  return find_point(problem, options, detail::lone_team());
}

FeasibleResult distributed::feasible(Reduction& reduction, const FeasibleProblem& problem,
                                     const FeasibleOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  detail::Team team(reduction);
  FeasibleResult result;
  team.run([&] {
    if (options.method != FeasibleMethod::automatic && options.method != FeasibleMethod::averaged)
      throw Error("lpa and finite need all rows in one process; averaged does not", {{"method"}});
    team.require_same(std::array{static_cast<double>(options.seed)}, "seed");
    result = find_point(problem, team.with_common_threads(options), team);
  });
  return result;
}

}  // namespace feasor
