#include <algorithm>
#include <cmath>

#include <feasor/maxfs.hpp>

#include "solvers/maxfs/automatic.hpp"
#include "solvers/maxfs/droppable_bounds.hpp"
#include "solvers/maxfs/eas.hpp"

namespace feasor {
namespace {

using detail::maxfs::Search;

// Counts afresh at the returned point. The packed rows are the caller's own numbers, unscaled.
MaxfsResult account(Search& search) {
  MaxfsResult result{.x = std::move(search.best.x), .rows = search.model.rows()};
  // Scaling is exact unless a bound under- or overflows in it.
  for (std::size_t j = 0; j < result.x.size(); ++j) {
    result.x[j] =
        std::clamp(result.x[j], search.model.bounds.lower[j], search.model.bounds.upper[j]);
  }
  search.objective.use({}, search.model.weights);
  search.objective.evaluate(search.objective.to_scaled(result.x), {});
  for (std::size_t row = 0; row < result.rows; ++row) {
    if (!search.objective.violates(row)) continue;
    result.violated.push_back({row, search.objective.excess(row)});
    result.violated_weight += search.model.is_hard(row) ? infinity : search.model.weights[row];
  }
  result.satisfied = result.rows - result.violated.size();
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

MaxfsResult solve(const MaxfsProblem& problem, const MaxfsOptions& options) {
  Search search(problem, options, options.tolerance);
  if (options.method == MaxfsMethod::eas) {
    detail::maxfs::run_eas(search, options);
  } else {
    detail::maxfs::run_automatic(search, options);
  }
  return account(search);
}

}  // namespace

MaxfsResult maxfs(const MaxfsProblem& problem, const MaxfsOptions& options) {
  detail::require_nonnegative("tolerance", options.tolerance);
  detail::require(options.starts >= 1, "starts", options.starts, "at least 1");
  if (!problem.bound_weights.has_value()) return solve(problem, options);
  const detail::maxfs::DroppableBounds bounds(problem);
  MaxfsResult result = solve(bounds.problem(), options);
  bounds.restore(result);
  return result;
}

}  // namespace feasor
