#include "solvers/conflict/conflict.hpp"

#include "kernels/floating_point.hpp"
#include "lib/linear/integers.hpp"
#include "solvers/diagnosis/decide.hpp"

namespace feasor {
namespace detail::conflict {
namespace {

using diagnosis::State;

linear::Polyhedron checked_polyhedron(const ConflictProblem& problem, int threads) {
  const Extent height{problem.a.rows(), "a", "rows"};
  const Extent width{problem.a.cols(), "a", "columns"};
  if (!problem.integer.empty()) require_extent({problem.integer.size(), "integer"}, width);
  if (!problem.hard.empty()) require_extent({problem.hard.size(), "hard"}, height);
  linear::Polyhedron polyhedron{
      Csr(width.size), expand_bounds(problem.row_lower, problem.row_upper, "row_", height),
      expand_bounds(problem.lower, problem.upper, "", width, Crossed::allowed)};
  linear::snap_bounds(polyhedron.bounds, problem.integer);
  polyhedron.a.append(RowReader(problem.a, "a", threads), threads);
  return polyhedron;
}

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

}  // namespace

ConflictResult solve(const ConflictProblem& problem, const ConflictOptions& options,
                     Ablation* ablation) {
  State state(options, ablation);
  state.smallest_conflict = 0;
  linear::Polyhedron polyhedron = checked_polyhedron(problem, state.threads);
  std::vector<double> start =
      expand_finite(options.start, "start", {polyhedron.cols(), "a", "columns"}, 0);
  require_nonnegative("tolerance", options.tolerance);
  uncross_bounds(polyhedron.bounds, problem.integer, options.all, state);
  diagnosis::Demands demands{options.tolerance, {}, problem.hard, problem.integer};
  demands.trusted.resize(polyhedron.rows());
  state.attach({std::move(polyhedron), std::move(demands), state.threads}, std::move(start));
  find_conflicts(state, options.all ? diagnosis::Wanted::all : diagnosis::Wanted::one);
  return judge(state, options.all);
}

}  // namespace detail::conflict

ConflictResult conflict(const ConflictProblem& problem, const ConflictOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  return detail::conflict::solve(problem, options, nullptr);
}

}  // namespace feasor
