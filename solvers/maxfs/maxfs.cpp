#include <array>

#include <feasor/maxfs.hpp>

#include "solvers/maxfs/judge.hpp"
#include "solvers/maxfs/model/droppable_bounds.hpp"
#include "solvers/maxfs/pipeline.hpp"
#include "solvers/maxfs/published/eas.hpp"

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

MaxfsResult solve(const MaxfsProblem& problem, const MaxfsOptions& options, detail::Team& team) {
  detail::require_nonnegative("tolerance", options.tolerance);
  detail::require(options.starts.value_or(1) >= 1, "starts", options.starts.value_or(1),
                  "at least 1");
  Search search(problem, options, options.tolerance, team);
  require_same_everywhere(search, options);
  if (options.method == MaxfsMethod::eas) {
    detail::maxfs::run_eas(search, options);
  } else {
    detail::maxfs::run_automatic(search, options);
  }
  return detail::maxfs::judge(search);
}

}  // namespace

MaxfsResult maxfs(const MaxfsProblem& problem, const MaxfsOptions& options) {
  detail::Team alone;
  if (!problem.bound_weights.has_value()) return solve(problem, options, alone);
  const detail::maxfs::DroppableBounds bounds(problem);
  MaxfsResult result = solve(bounds.problem(), options, alone);
  bounds.restore(result);
  return result;
}

MaxfsResult maxfs(Reduction& reduction, const MaxfsProblem& problem, const MaxfsOptions& options) {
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
