#include <algorithm>
#include <cmath>

#include <feasor/maxfs.hpp>

#include "solvers/maxfs/model/droppable_bounds.hpp"
#include "solvers/maxfs/pipeline.hpp"
#include "solvers/maxfs/published/eas.hpp"

namespace feasor {
namespace {

using detail::maxfs::Search;

// Counts afresh at the returned point. The packed rows are the caller's own numbers, unscaled.
MaxfsResult account(Search& search) {
  MaxfsResult result{.x = std::move(search.best.x), .rows = search.model.total_rows};
  // Scaling is exact unless a bound under- or overflows in it.
  for (std::size_t j = 0; j < result.x.size(); ++j) {
    result.x[j] =
        std::clamp(result.x[j], search.model.bounds.lower[j], search.model.bounds.upper[j]);
  }
  search.objective.use({}, search.model.weights);
  search.objective.evaluate(search.objective.to_scaled(result.x), {});
  for (std::size_t row = 0; row < search.model.rows(); ++row) {
    if (!search.objective.violates(row)) continue;
    result.violated.push_back({row, search.objective.excess(row)});
    result.violated_weight += search.model.is_hard(row) ? infinity : search.model.weights[row];
  }
  result.violated_weight = search.team.sum(result.violated_weight);
  result.satisfied =
      result.rows -
      static_cast<std::size_t>(search.team.sum(static_cast<double>(result.violated.size())));
  result.lower_bound = std::min(search.lower_bound, result.violated_weight);
  result.proof_tried = search.proof_tried;
  result.status = search.monitor.status_or(result.violated_weight < infinity ? Status::solved
                                                                             : Status::stalled);
  if (result.violated_weight <= result.lower_bound * (1 + 1e-12)) {
    result.status = Status::optimal;
    result.lower_bound = result.violated_weight;
  } else if (search.hard_conflict && result.violated_weight == infinity) {
    result.status = Status::infeasible;
    result.conflict = std::move(*search.hard_conflict);
  }
  search.monitor.stamp(result);
  return result;
}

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
  return account(search);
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
