#include <feasor/maxfs.hpp>

#include "solvers/maxfs/proof/feasibility.hpp"

namespace feasor {

std::optional<Conflict> explain_row(const MaxfsProblem& problem, VectorView x, std::size_t row,
                                    const MaxfsOptions& options) {
  using namespace detail::maxfs;
  detail::Monitor monitor(options.time_limit, no_iteration_limit, options.threads, {});
  detail::require_nonnegative("tolerance", options.tolerance);
  detail::Team alone;
  // A row of no weight takes part like any other.
  MaxfsProblem unweighted = problem;
  unweighted.weights = {};
  Model model(unweighted, monitor.threads(), alone);
  if (!model.plain())
    throw Error(
        "only plain rows and bounds can be explained, without alternatives, sparsity or sets");
  detail::require(row < model.rows(), "row", static_cast<double>(row), "a row of a");
  std::vector<double> point = detail::expand_finite(x, "x", model.variables, 0);
  // A bound that may be dropped, and that x has dropped, is no longer one.
  const std::vector<double> costs =
      detail::expand(problem.bound_weights, "bound_weights", model.variables, infinity);
  for (std::size_t j = 0; j < point.size(); ++j) {
    if (costs[j] == infinity) continue;
    if (point[j] < model.bounds.lower[j] - options.tolerance) model.bounds.lower[j] = -infinity;
    if (point[j] > model.bounds.upper[j] + options.tolerance) model.bounds.upper[j] = infinity;
  }
  const LinearSystem system = LinearSystem::of(model, options.tolerance, monitor.threads());
  LinearSearch search(system, monitor, std::move(point), 0);
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    if (i == row || !search.best.violates(i)) rows.push_back(i);
  }
  Decision decision = decide(search, rows);
  if (!decision.conflict) return std::nullopt;
  return to_conflict(reduce(search, std::move(*decision.conflict)));
}

}  // namespace feasor
