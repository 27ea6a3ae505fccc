#include "solvers/maxfs/model/search.hpp"

#include <utility>

namespace feasor::detail::maxfs {

bool Candidate::consider(const Objective& objective) {
  if (!x.empty() && objective.totals().violated_weight >= violated_weight) return false;
  violated_weight = objective.totals().violated_weight;
  x.assign(objective.x().begin(), objective.x().end());
  return true;
}

bool Search::step(std::string_view stage, std::optional<double> merit) {
  (objective.is_rough() ? unchecked : best).consider(objective);
  const kernels::RowTotals& totals = objective.totals();
  return monitor.step({.stage = stage,
                       .objective = totals.violated_weight,
                       .violation = totals.worst_violation,
                       .merit = merit.value_or(totals.loss),
                       .x = objective.x()});
}

MaxfsResult Search::solve_other(const MaxfsProblem& problem, MaxfsOptions options,
                                double time_share) {
  options.time_limit = monitor.running() ? time_share * monitor.time_left() : Seconds(0);
  options.callback = [this](const Progress& progress) {
    return monitor.step(progress) ? Action::proceed : Action::stop;
  };
  options.should_stop = kernels::enclosing_stop();
  return feasor::maxfs(problem, options);
}

void Search::visit(std::span<const double> z) {
  objective.set_width(0);
  if (const Candidate rough = std::exchange(unchecked, {});
      !rough.x.empty() && rough.violated_weight < best.violated_weight) {
    objective.evaluate(objective.to_scaled(rough.x), {});
    best.consider(objective);
  }
  objective.evaluate(z, {});
  best.consider(objective);
}

std::vector<double> Search::starting_point(VectorView given) {
  std::vector<double> z = objective.to_scaled(expand_finite(given, "start", model.variables, 0));
  if (!given.has_value()) random.fill_normal(z);
  objective.project(z);
  return z;
}

}  // namespace feasor::detail::maxfs
