#include "solvers/maxfs/maxfs.hpp"

#include <algorithm>
#include <array>

#include "kernels/floating_point.hpp"
#include "lib/linear/integer/rounding.hpp"
#include "solvers/maxfs/integer/integer.hpp"
#include "solvers/maxfs/judge.hpp"
#include "solvers/maxfs/least_moves.hpp"
#include "solvers/maxfs/model/droppable_bounds.hpp"
#include "solvers/maxfs/published/eas.hpp"
#include "solvers/maxfs/schedule.hpp"
#include "solvers/maxfs/with_logic.hpp"
#include "solvers/suspects/suspects.hpp"
#include "solvers/units/units.hpp"

namespace feasor {
namespace detail::maxfs {
namespace {

void require_same_everywhere(Search& search, const MaxfsOptions& options) {
  const auto same = [&](std::string_view field, auto value) {
    search.team.require_same(std::array{static_cast<double>(value)}, field);
  };
  search.team.require_same(search.model.bounds.lower, "lower");
  search.team.require_same(search.model.bounds.upper, "upper");
  same("sparsity", search.model.sparsity.value_or(search.model.variables.size));
  same("domain", search.model.domain != nullptr);
  same("method", static_cast<int>(options.method));
  same("tolerance", options.tolerance);
  same("max_iterations", options.max_iterations);
  same("target", options.target);
  same("seed", options.seed);
  same("starts", options.starts.value_or(1));
}

bool has_integers(const MaxfsProblem& problem) {
  return std::ranges::find(problem.integer, true) != problem.integer.end();
}

// Returns the bounds with those of integers snapped to whole numbers. If some have a conflict, all
// are rounded and uncrossed, so that there is still a point to return.
Bounds settle_bounds(const MaxfsProblem& problem, std::optional<Conflict>& conflict) {
  const Extent width{problem.a.cols(), "a", "columns"};
  if (!problem.integer.empty()) require_extent({problem.integer.size(), "integer"}, width);
  Bounds bounds = expand_bounds(problem.lower, problem.upper, "", width, Crossed::allowed);
  linear::snap_bounds(bounds, problem.integer);
  if (!problem.allow_crossed_bounds) expand_bounds(bounds.lower, bounds.upper, "", width);
  for (std::size_t j = 0; j < width.size && !conflict; ++j)
    conflict = linear::crossed_bounds(bounds, problem.integer, j);
  if (!conflict) return bounds;
  linear::round_bounds(bounds, problem.integer);
  for (std::size_t j = 0; j < width.size; ++j)
    bounds.upper[j] = std::max(bounds.lower[j], bounds.upper[j]);
  return bounds;
}

void require_plain_rows(const Search& search, const MaxfsOptions& options, const char* field) {
  if (search.model.plain() && search.team.alone() && options.method == MaxfsMethod::automatic)
    return;
  throw Error(
      std::string(field) + " needs plain rows and bounds in one process, and the method automatic",
      {{field}});
}

}  // namespace

MaxfsResult solve(const MaxfsProblem& given, const MaxfsOptions& options, Team& team,
                  Ablation* ablation) {
  require_nonnegative("tolerance", options.tolerance);
  require_nonnegative("target", options.target);
  require(options.starts.value_or(1) >= 1, "starts", options.starts.value_or(1), "at least 1");
  MaxfsProblem problem = given;
  Bounds bounds;
  std::optional<Conflict> crossed;
  if (is_given(given.a) && !given.domain &&
      (given.allow_crossed_bounds || !given.integer.empty())) {
    bounds = settle_bounds(given, crossed);
    problem.lower = bounds.lower;
    problem.upper = bounds.upper;
  }
  State state(options, ablation);
  if (options.target > 0) state.target = options.target;
  Search search(state, problem, options.tolerance, team);
  require_same_everywhere(search, options);
  if (has_integers(problem)) require_plain_rows(search, options, "integer");
  if (options.minimize != MaxfsGoal::count) require_plain_rows(search, options, "minimize");
  if (crossed) {
    search.visit(search.starting_point(0.0));
    state.ledger.publish({std::move(*crossed)});
  } else if (has_integers(problem) || options.minimize != MaxfsGoal::count) {
    state.attach(search.linear_system(problem.integer, options.minimize),
                 expand_finite(options.start, "start", search.model.variables, 0));
    const int effort = options.starts.value_or(1);
    has_integers(problem) ? run_integer(state, effort, solve_continuous)
                          : solve_continuous(state, effort);
  } else if (options.method == MaxfsMethod::eas) {
    run_eas(search, options);
  } else {
    run_automatic(search, options);
  }
  if (state.has_system() && !crossed) lower_moves(state);
  return judge(search, options.minimize);
}

namespace {

// Each step takes one kind of constraint out of the problem.
MaxfsResult solve_any(const MaxfsProblem& problem, const MaxfsOptions& options) {
  if (units::has_units(problem)) return units::drop_fewest(problem, options);
  if (!problem.logic.empty()) {
    const WithLogic logic(problem, options);
    MaxfsResult result = solve_any(logic.problem(), logic.options());
    logic.restore(result);
    return result;
  }
  Team alone;
  if (!problem.bound_weights.has_value()) return solve(problem, options, alone, nullptr);
  const DroppableBounds bounds(problem);
  MaxfsResult result = solve(bounds.problem(), options, alone, nullptr);
  bounds.restore(result);
  return result;
}

// The suspects are sought in the conflicts of the first few rows and bounds that were dropped.
std::vector<Suspect> suspects_behind(const MaxfsProblem& problem, const units::ModelCopy& model,
                                     const MaxfsResult& result, MaxfsOptions options,
                                     Monitor& monitor) {
  constexpr std::size_t most_explained = 10;
  std::vector<Conflict> conflicts;
  if (result.status == Status::infeasible) conflicts.push_back(result.conflict);
  const std::size_t dropped = result.violated_weight < infinity
                                  ? result.violated.size() + result.violated_bounds.size()
                                  : 0;
  for (std::size_t k = 0; k < std::min(dropped, most_explained) && monitor.running(); ++k) {
    options.time_limit = monitor.time_left() / 2;
    std::optional<Conflict> found =
        k < result.violated.size()
            ? explain_row(problem, result.x, result.violated[k].row, options)
            : explain_bound(problem, result.x,
                            result.violated_bounds[k - result.violated.size()].col, options);
    if (found) conflicts.push_back(std::move(*found));
  }
  return suspects::find_suspects(model, conflicts, result.x, options.tolerance, monitor);
}

}  // namespace
}  // namespace detail::maxfs

MaxfsResult maxfs(const MaxfsProblem& problem, const MaxfsOptions& options) {
  using namespace detail;
  const kernels::DefaultArithmetic arithmetic;
  require(options.ways_out >= 0, "ways_out", options.ways_out, "at least 0");
  if (!options.suspects && options.ways_out == 0) return detail::maxfs::solve_any(problem, options);
  if (options.ways_out > 0 && options.minimize != MaxfsGoal::count)
    throw Error("ways_out needs the goal count", {{"ways_out"}});
  std::optional<units::ModelCopy> model;
  if (options.suspects) model.emplace(problem);
  // Each step gets half of the time that is left, but for the last.
  Monitor monitor(options);
  MaxfsOptions step = options;
  step.time_limit /= 2;
  MaxfsResult result = detail::maxfs::solve_any(problem, step);
  if (result.status == Status::interrupted) return result;
  step.time_limit = monitor.time_left() / (options.suspects ? 2 : 1);
  if (options.ways_out > 0) result.ways_out = units::find_ways_out(problem, step, result);
  if (model)
    result.suspects = detail::maxfs::suspects_behind(problem, *model, result, options, monitor);
  result.seconds = monitor.seconds();
  return result;
}

MaxfsResult maxfs(Reduction& reduction, const MaxfsProblem& problem, const MaxfsOptions& options) {
  return distributed::maxfs(reduction, problem, options);
}

MaxfsResult distributed::maxfs(Reduction& reduction, const MaxfsProblem& problem,
                               const MaxfsOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  detail::Team team(reduction);
  MaxfsResult result;
  team.run([&] {
    if (problem.bound_weights.has_value()) {
      throw Error("bound_weights needs all rows in one process; give those bounds as rows",
                  {{"bound_weights"}});
    }
    if (!problem.logic.empty() || detail::units::has_units(problem) || options.suspects ||
        options.ways_out != 0)
      throw Error("logic, curved rows, groups, suspects and ways_out need all rows in one process");
    result = detail::maxfs::solve(problem, options, team, nullptr);
  });
  return result;
}

}  // namespace feasor
