#include "solvers/maxfs/relaxation/least_excess.hpp"

#include "solvers/maxfs/relaxation/elastic_lp.hpp"

namespace feasor::detail::maxfs {

void minimize_excess(Search& search) {
  const LinearSystem system(search.model, search.objective.tolerance());
  // A run that used all its time still gets a moment for this.
  ElasticLp lp(system, [&] { return search.monitor.seconds_left() > -0.3; });
  if (!lp.available()) return;
  lp.pause_at(1e9);
  for (std::size_t i = 0; i < system.rows(); ++i) {
    const bool holds =
        system.violation(i, system.by_rows.row_times(i, search.best.x)) <= system.tolerance;
    lp.set_role(i, holds ? ElasticLp::Role::kept : ElasticLp::Role::soft);
  }
  if (!lp.solve() && (lp.paused() || !lp.widen() || !lp.solve())) return;
  std::vector<double> z = search.objective.to_scaled(lp.x());
  search.objective.project(z);
  search.visit(z);
  if (search.objective.totals().violated_weight > search.best.violated_weight) return;
  search.best = {};
  search.best.consider(search.objective);
}

}  // namespace feasor::detail::maxfs
