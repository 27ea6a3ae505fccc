#include "solvers/maxfs/relaxation/whole_trials.hpp"

#include "solvers/maxfs/relaxation/prices.hpp"

namespace feasor::detail::maxfs {

// The rows to insert are cheap, so they are the ones to give if the rest cannot hold.
bool run_on_whole_system(State& state, ElasticSolver& solver, const Trial& trial) {
  // δ, as a share of the least violation to remove.
  constexpr double trial_delta = 0.1;
  if (state.finished() || !solver.available()) return false;
  const LinearSystem& system = state.system();
  const Incumbent& best = state.best;
  Violations inserted;
  for (const std::size_t row : trial.insert)
    inserted.push_back({row, system.violation(row, best.activities()[row])});
  std::vector<double> prices =
      reweighted_prices(state, inserted, trial_delta * scaled_quantile(system, inserted, 0));
  for (const std::size_t row : best.violated_rows()) {
    if (std::ranges::count(trial.insert, row) == 0) prices[row] = 0;
  }
  for (const std::size_t row : trial.release) prices[row] = 0;
  const std::pair before(best.weight(), state.ledger.pool().added());
  solver.solve(best.copy(), prices, true);
  return before != std::pair(best.weight(), state.ledger.pool().added());
}

}  // namespace feasor::detail::maxfs
