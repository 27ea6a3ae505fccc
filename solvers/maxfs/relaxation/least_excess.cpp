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
  std::vector<double> prices(system.rows(), infinity);
  for (const std::size_t i : state.best.violated_rows())
    prices[i] = system.weights[i] / system.typical_weight;
  double work_left = simplex_work;
  const auto go_on = [&](double work) {
    return (work_left -= work) > 0 && has_grace(state.monitor);
  };
  std::optional<ElasticVertex> vertex = solve_elastic_simplex(system, prices, 0, go_on);
  if (!vertex) vertex = solve_elastic_simplex(system, prices, system.slack(), go_on);
  return vertex && state.best.consider(vertex->x, Incumbent::Accept::no_heavier);
}

// A conflict shows how far the row must be allowed to miss, at least. With that allowance it is
// inserted again, until it fits. Returns whether it does.
bool approach(Finisher& finisher, std::size_t row) {
  double allowance = 0;
  for (int round = 0; round < most_allowances && finisher.has_work(); ++round) {
    const Outcome outcome = finisher.insert({.row = row, .allowance = allowance});
    if (outcome != Outcome::conflict) return outcome == Outcome::repaired;
    const double shortfall = finisher.simplex().shortfall();
    if (!(shortfall > 0 && shortfall < infinity)) return false;
    allowance += shortfall;
  }
  return false;
}

}  // namespace

void minimize_excess(State& state) {
  const std::vector<std::size_t> dropped = state.best.violated_rows();
  if (dropped.empty()) return;
  if (dropped.size() > 1 && minimize_total(state)) return state.ledger.record_least_moves();
  Finisher finisher(state);
  finisher.begin();
  for (const std::size_t row : dropped) finisher.simplex().hold(row);
  bool fits = false;
  for (const std::size_t row : dropped) fits = approach(finisher, row);
  if (finisher.take_point() && fits && dropped.size() == 1) state.ledger.record_least_moves();
  state.best.refresh();
}

}  // namespace feasor::detail::maxfs
