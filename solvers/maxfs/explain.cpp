#include <feasor/maxfs.hpp>

#include "solvers/maxfs/proof/feasibility.hpp"

namespace feasor {

std::optional<Conflict> explain_row(const MaxfsProblem& problem, VectorView x, std::size_t row,
                                    const MaxfsOptions& options) {
  using namespace detail::maxfs;
  detail::Monitor monitor(options.time_limit, no_iteration_limit, options.threads, {});
  detail::Team alone;
  // A row of no weight takes part like any other.
  MaxfsProblem unweighted = problem;
  unweighted.weights = {};
  const Model model(unweighted, monitor.threads(), alone);
  if (!model.plain())
    throw Error(
        "only plain rows and bounds can be explained, without alternatives, sparsity or sets");
  detail::require(row < model.rows(), "row", static_cast<double>(row), "a row of a");
  const LinearSystem system = LinearSystem::of(model, options.tolerance, monitor.threads());
  LinearSearch search(system, monitor, detail::expand_finite(x, "x", model.variables, 0), 0);
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    if (i == row || !search.best.violates(i)) rows.push_back(i);
  }
  Decision decision = decide(search, rows);
  if (!decision.conflict) return std::nullopt;
  return to_conflict(reduce(search, std::move(*decision.conflict)));
}

}  // namespace feasor
