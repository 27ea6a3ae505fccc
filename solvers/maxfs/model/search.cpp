#include "solvers/maxfs/model/search.hpp"

#include <cassert>
#include <numeric>
#include <utility>

namespace feasor::detail::maxfs {

Search::Search(State& given_state, const MaxfsProblem& problem, double tolerance, Team& given_team)
    : state(given_state),
      team(given_team),
      model(problem, state.threads, team),
      objective(model, tolerance, state.threads, team),
      pass_work_(static_cast<double>(model.rows())) {
  team.join(model.variables.size, monitor, true);
  if (model.row_sets) pass_work_ += static_cast<double>(model.row_sets->pieces()[0].a.nonzeros());
}

LinearSystem Search::linear_system(std::vector<bool> integer, MaxfsGoal goal) const {
  assert(model.plain());
  const RowSets::Piece& piece = model.row_sets->pieces()[0];
  std::vector<std::size_t> all(piece.a.rows());
  std::iota(all.begin(), all.end(), 0);
  diagnosis::Demands demands{objective.tolerance(), model.weights, {}, std::move(integer), goal};
  std::ranges::replace(demands.weights, model.hard_weight, infinity);
  return {{piece.a.unpacked(all, state.threads), piece.bounds, model.bounds},
          std::move(demands),
          state.threads};
}

bool Search::step(std::string_view stage) {
  const kernels::RowTotals& totals = objective.totals();
  if (!objective.is_rough()) {
    offer_last_point();
  } else if (totals.violated_weight < unchecked_.violated_weight) {
    unchecked_.x.assign(objective.x().begin(), objective.x().end());
    unchecked_.violated_weight = totals.violated_weight;
  }
  state.step({.stage = stage,
              .objective = totals.violated_weight,
              .violation = totals.worst_violation,
              .merit = totals.loss,
              .x = objective.x()},
             pass_work_);
  return monitor.running();
}

void Search::visit(std::span<const double> z) {
  objective.set_width(0);
  if (std::exchange(unchecked_.violated_weight, infinity) < best.weight()) {
    objective.evaluate(objective.to_scaled(unchecked_.x), {});
    offer_last_point();
  }
  objective.evaluate(z, {});
  offer_last_point();
}

std::vector<double> Search::starting_point(VectorView given) {
  std::vector<double> z = objective.to_scaled(expand_finite(given, "start", model.variables, 0));
  if (!given.has_value()) random.fill_normal(z);
  objective.project(z);
  return z;
}

MaxfsProblem problem_of(const LinearSystem& system) {
  return {.a = system.a.view(),
          .row_lower = system.row_bounds.lower,
          .row_upper = system.row_bounds.upper,
          .lower = system.bounds.lower,
          .upper = system.bounds.upper,
          .weights = system.demands().weights};
}

}  // namespace feasor::detail::maxfs
