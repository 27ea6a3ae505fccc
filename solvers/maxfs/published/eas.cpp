#include "solvers/maxfs/published/eas.hpp"

#include <algorithm>

#include "kernels/floating_point.hpp"
#include "solvers/maxfs/published/sgp.hpp"

namespace feasor {
namespace detail::maxfs {
namespace {

RowLoss row_loss(MaxfsLoss loss, double epsilon, std::size_t rows) {
  if (loss == MaxfsLoss::mean_square) {
    return {RowLoss::Kind::quadratic, static_cast<double>(std::max<std::size_t>(rows, 1))};
  }
  return {loss == MaxfsLoss::rational ? RowLoss::Kind::rational : RowLoss::Kind::logarithmic,
          epsilon};
}

void check(const EasOptions& eas) {
  require_positive("first_epsilon", eas.first_epsilon);
  require_fraction("epsilon_factor", eas.epsilon_factor);
  require(eas.last_epsilon > 0 && eas.last_epsilon < eas.first_epsilon, "last_epsilon",
          eas.last_epsilon, "positive and below first_epsilon");
  require_nonnegative("first_step_tolerance", eas.first_step_tolerance);
  require_nonnegative("step_tolerance_factor", eas.step_tolerance_factor);
  require_nonnegative("last_step_tolerance", eas.last_step_tolerance);
}

void run_stages(Search& search, Sgp& descent, const EasOptions& eas, std::vector<double>& x) {
  double epsilon = eas.first_epsilon;
  double tolerance = eas.first_step_tolerance;
  while (epsilon > eas.last_epsilon && search.monitor.running()) {
    search.objective.use(row_loss(eas.loss, epsilon, search.model.total_rows),
                         search.model.loss_weights);
    descent.start(x, eas.steps.first_step);
    while (descent.step() && search.step("eas") &&
           !descent.settled(std::max(tolerance, eas.last_step_tolerance))) {
    }
    std::ranges::copy(descent.x(), x.begin());
    epsilon *= eas.epsilon_factor;
    tolerance *= eas.step_tolerance_factor;
  }
}

}  // namespace

void run_eas(Search& search, const MaxfsOptions& options) {
  check(options.eas);
  Sgp descent(search.objective, options.eas.steps);
  Incumbent best_final(1);
  for (int start = 0; start < options.starts.value_or(1); ++start) {
    std::vector<double> x = search.starting_point(start == 0 ? options.start : VectorView());
    search.visit(x);
    run_stages(search, descent, options.eas, x);
    if (!search.monitor.running()) return;
    search.visit(x);
    best_final.consider(search.objective.x(), search.objective.totals().violated_weight);
  }
  search.best.replace(best_final.copy(), best_final.weight());
}

}  // namespace detail::maxfs

SgpResult sgp(const MaxfsProblem& problem, const SgpOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  using namespace detail::maxfs;
  detail::require_positive("epsilon", options.epsilon);
  detail::require_nonnegative("step_tolerance", options.step_tolerance);
  detail::Team alone;
  State state(options, nullptr);
  Search search(state, problem, MaxfsOptions().tolerance, alone);
  search.objective.use(row_loss(options.loss, options.epsilon, search.model.total_rows),
                       search.model.loss_weights);
  Sgp descent(search.objective, options.steps);
  SgpResult result{.status = Status::stalled, .x = search.starting_point(options.start)};
  descent.start(result.x, options.steps.first_step);
  result.objective = descent.value();
  while (result.status != Status::solved && search.monitor.running() && descent.step()) {
    search.step("sgp");
    if (descent.settled(options.step_tolerance)) result.status = Status::solved;
    if (result.status == Status::solved || descent.value() <= result.objective) {
      std::ranges::copy(descent.x(), result.x.begin());
      result.objective = descent.value();
    }
  }
  if (result.status != Status::solved) result.status = search.monitor.status_or(Status::stalled);
  search.monitor.stamp(result);
  return result;
}

}  // namespace feasor
