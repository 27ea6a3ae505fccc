#include "solvers/maxfs/relaxation/least_excess.hpp"

#include "solvers/maxfs/local_search/finishing.hpp"
#include "solvers/maxfs/relaxation/elastic_simplex.hpp"

namespace feasor::detail::maxfs {
namespace {

using Outcome = linear::LocalSimplex::Outcome;

// The simplex method starts from nothing, so it takes about a pivot for each row, and a pass for
// each pivot. It is tried if that is within this work, about a tenth of a second.
constexpr double simplex_work = 1e8;
// Each conflict gives a better allowance for a row, and few are needed.
constexpr int most_allowances = 30;

bool minimize_total(State& state) {
  const LinearSystem& system = state.system();
  if (static_cast<double>(system.rows()) * system.pass_work() > simplex_work) return false;
  ElasticSimplex lp(system, [&](double /*work*/) { return has_grace(state.monitor); });
  if (!lp.available()) return false;
  lp.pause_at(simplex_work);
  for (std::size_t i = 0; i < system.rows(); ++i)
    lp.set_role(i,
                state.best.violates(i) ? ElasticSimplex::Role::soft : ElasticSimplex::Role::kept);
  if (!lp.solve() && (lp.paused() || !lp.widen() || !lp.solve())) return false;
  return state.best.consider(lp.x(), Incumbent::Accept::no_heavier);
}

// A conflict shows how far the row must be allowed to miss, at least. With that allowance it is
// inserted again, until it fits.
void approach(Finisher& finisher, std::size_t row) {
  double allowance = 0;
  for (int round = 0; round < most_allowances && finisher.has_work(); ++round) {
    if (finisher.insert({.row = row, .allowance = allowance}) != Outcome::conflict) return;
    const double shortfall = finisher.simplex().shortfall();
    if (!(shortfall > 0 && shortfall < infinity)) return;
    allowance += shortfall;
  }
}

}  // namespace

void minimize_excess(State& state) {
  const std::vector<std::size_t> dropped = state.best.violated_rows();
  if (dropped.empty()) return;
  if (dropped.size() > 1 && minimize_total(state)) return;
  Finisher finisher(state);
  finisher.begin();
  for (const std::size_t row : dropped) finisher.simplex().hold(row);
  for (const std::size_t row : dropped) approach(finisher, row);
  finisher.take_point();
  state.best.refresh();
}

}  // namespace feasor::detail::maxfs
