// Checks the problem, and picks the method: the integer search, the least violation, the published
// method, or the pipeline of pipeline.hpp. Whichever ran, judge.hpp gives the result.
#include <algorithm>
#include <array>

#include <feasor/maxfs.hpp>

#include "kernels/floating_point.hpp"
#include "lib/linear/integers.hpp"
#include "solvers/maxfs/integer/integer.hpp"
#include "solvers/maxfs/judge.hpp"
#include "solvers/maxfs/model/droppable_bounds.hpp"
#include "solvers/maxfs/pipeline.hpp"
#include "solvers/maxfs/published/eas.hpp"
#include "solvers/maxfs/relaxation/least_violation.hpp"

namespace feasor {
namespace {

using detail::maxfs::Search;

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
  same("seed", options.seed);
  same("starts", options.starts.value_or(1));
}

bool has_integers(const MaxfsProblem& problem) {
  return std::ranges::find(problem.integer, true) != problem.integer.end();
}

// Returns the bounds that the search works within: whole for integers, and never crossed.
detail::Bounds settle_bounds(const MaxfsProblem& problem, std::optional<Conflict>& conflict) {
  const detail::Extent width{problem.a.cols(), "a", "columns"};
  if (!problem.integer.empty()) detail::require_extent({problem.integer.size(), "integer"}, width);
  detail::Bounds bounds =
      detail::expand_bounds(problem.lower, problem.upper, "", width, detail::Crossed::allowed);
  detail::linear::snap_bounds(bounds, problem.integer);
  if (!problem.allow_crossed_bounds) detail::expand_bounds(bounds.lower, bounds.upper, "", width);
  for (std::size_t j = 0; j < width.size && !conflict; ++j)
    conflict = detail::linear::crossed_bounds(bounds, problem.integer, j);
  detail::linear::round_bounds(bounds, problem.integer);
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

MaxfsResult solve(const MaxfsProblem& given, const MaxfsOptions& options, detail::Team& team) {
  detail::require_nonnegative("tolerance", options.tolerance);
  detail::require(options.starts.value_or(1) >= 1, "starts", options.starts.value_or(1),
                  "at least 1");
  MaxfsProblem problem = given;
  detail::Bounds bounds;
  std::optional<Conflict> crossed;
  if (detail::is_given(given.a) && !given.domain &&
      (given.allow_crossed_bounds || !given.integer.empty())) {
    bounds = settle_bounds(given, crossed);
    problem.lower = bounds.lower;
    problem.upper = bounds.upper;
  }
  Search search(problem, options, options.tolerance, team);
  require_same_everywhere(search, options);
  search.has_integers = has_integers(problem);
  if (search.has_integers) require_plain_rows(search, options, "integer");
  if (options.minimize != MaxfsGoal::count) require_plain_rows(search, options, "minimize");
  if (crossed) {
    search.visit(search.starting_point(0.0));
    search.hard_conflict = std::move(crossed);
    search.has_empty_bounds = search.proof_tried = true;
  } else if (search.has_integers) {
    detail::maxfs::run_integer(search, given, options);
  } else if (options.minimize != MaxfsGoal::count) {
    detail::maxfs::run_least_violation(search, problem, options);
  } else if (options.method == MaxfsMethod::eas) {
    detail::maxfs::run_eas(search, options);
  } else {
    detail::maxfs::run_automatic(search, options);
  }
  return detail::maxfs::judge(search, options.minimize);
}

}  // namespace

MaxfsResult maxfs(const MaxfsProblem& problem, const MaxfsOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  detail::Team alone;
  if (!problem.bound_weights.has_value()) return solve(problem, options, alone);
  const detail::maxfs::DroppableBounds bounds(problem);
  MaxfsResult result = solve(bounds.problem(), options, alone);
  bounds.restore(result);
  return result;
}

MaxfsResult maxfs(Reduction& reduction, const MaxfsProblem& problem, const MaxfsOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  detail::Team team(reduction);
  MaxfsResult result;
  team.run([&] {
    if (problem.bound_weights.has_value()) {
      throw Error("bound_weights needs all rows in one process; give those bounds as rows",
                  {{"bound_weights"}});
    }
    result = solve(problem, options, team);
  });
  return result;
}

}  // namespace feasor
