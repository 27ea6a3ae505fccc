#include "solvers/conflict/conflict.hpp"

#include "kernels/floating_point.hpp"
#include "lib/linear/integer/logic_rows.hpp"
#include "lib/linear/integer/rounding.hpp"
#include "solvers/diagnosis/decide.hpp"
#include "solvers/suspects/suspects.hpp"
#include "solvers/units/units.hpp"

namespace feasor {
namespace detail::conflict {
namespace {

using diagnosis::State;

// Publishes crossed bounds, and takes them away.
void uncross_bounds(Bounds& bounds, const std::vector<bool>& integer, bool all, State& state) {
  for (std::size_t j = 0; j < bounds.lower.size(); ++j) {
    std::optional<Conflict> crossed = linear::crossed_bounds(bounds, integer, j);
    if (!crossed) continue;
    if (all || !state.ledger.is_refuted()) state.ledger.publish({std::move(*crossed)});
    bounds.lower[j] = -infinity;
    bounds.upper[j] = infinity;
  }
  if (all) state.ledger.set_aside();
}

// A limit matters only if it has left something undone.
ConflictResult judge(State& state, bool all) {
  ConflictResult result{.x = state.best.copy()};
  for (const auto& [conflict, radius] : state.ledger.published()) {
    result.conflicts.push_back(conflict);
    result.proof_radius = std::min(result.proof_radius, radius);
  }
  state.best.refresh();
  result.rest_holds = state.best.weight() == 0;
  const bool reduced = std::ranges::all_of(result.conflicts, &Conflict::irreducible);
  const bool decided = result.rest_holds || (!all && !result.conflicts.empty());
  state.monitor.running();
  if (result.conflicts.empty()) {
    result.status = decided ? Status::solved : state.monitor.status_or(Status::stalled);
  } else if (decided && reduced) {
    result.status = Status::infeasible;
  } else {
    result.status = state.monitor.status_or(decided ? Status::infeasible : Status::stalled);
  }
  state.monitor.stamp(result);
  return result;
}

void search(State& state, linear::Polyhedron polyhedron, diagnosis::Demands demands,
            std::vector<double> start, bool all) {
  uncross_bounds(polyhedron.bounds, demands.integer, all, state);
  demands.trusted.resize(polyhedron.rows());
  start.resize(polyhedron.cols());
  state.attach({std::move(polyhedron), std::move(demands), state.threads}, std::move(start));
  find_conflicts(state, all ? diagnosis::Wanted::all : diagnosis::Wanted::one);
}

}  // namespace

ConflictResult solve(const ConflictProblem& problem, const ConflictOptions& options,
                     Ablation* ablation) {
  State state(options, ablation);
  state.smallest_conflict = 0;
  linear::Polyhedron polyhedron =
      linear::checked_polyhedron(problem, Crossed::allowed, state.threads);
  if (!problem.hard.empty() &&
      problem.hard.size() != polyhedron.rows() + problem.logic.further_rows())
    require_extent({problem.hard.size(), "hard"}, {polyhedron.rows(), "a", "rows"});
  std::vector<double> start =
      expand_finite(options.start, "start", {polyhedron.cols(), "a", "columns"}, 0);
  require_nonnegative("tolerance", options.tolerance);
  diagnosis::Demands demands{options.tolerance, {}, problem.hard, problem.integer};
  if (problem.logic.empty()) {
    search(state, std::move(polyhedron), std::move(demands), std::move(start), options.all);
    return judge(state, options.all);
  }

  const linear::LogicRows logic(std::move(polyhedron), problem.integer, problem.logic,
                                options.tolerance, MaxfsGoal::count);
  state.monitor.set_callback(logic.without_switches(options.callback));
  demands.integer = logic.integer;
  demands.groups = diagnosis::groups_by_origin(logic.origins, problem.a.rows());
  demands.trusted.clear();
  for (const std::size_t i : logic.origins)
    demands.trusted.push_back(i < problem.hard.size() && problem.hard[i]);
  search(state, logic.polyhedron, std::move(demands), std::move(start), options.all);
  ConflictResult result = judge(state, options.all);
  result.x.resize(problem.a.cols());
  for (Conflict& conflict : result.conflicts) {
    if (conflict.needs_integers) result.proof_radius = std::min(result.proof_radius, logic.radius);
    conflict = logic.restore(std::move(conflict));
  }
  return result;
}

}  // namespace detail::conflict

ConflictResult conflict(const ConflictProblem& problem, const ConflictOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  const auto solve = [&](const ConflictOptions& own) {
    return detail::units::has_units(problem) ? detail::units::find_conflicts(problem, own)
                                             : detail::conflict::solve(problem, own, nullptr);
  };
  if (!options.suspects) return solve(options);
  // The suspects get what the search leaves of the time, and at least half.
  detail::Monitor monitor(options);
  ConflictOptions search = options;
  search.time_limit /= 2;
  ConflictResult result = solve(search);
  if (!result.conflicts.empty() && result.status != Status::interrupted) {
    result.suspects = detail::suspects::find_suspects(
        detail::units::ModelCopy(problem), result.conflicts, result.x, options.tolerance, monitor);
  }
  result.seconds = monitor.seconds();
  return result;
}

}  // namespace feasor
