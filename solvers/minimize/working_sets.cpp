// The lasso on working sets: Johnson and Guestrin, "Blitz: a principled meta-algorithm for scaling
// sparse optimization". Each round solves the problem on the variables that are off their kinks and
// on as many again of those with the steepest slopes, with the others held. The duality gap of the
// whole problem ends it.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "kernels/vector.hpp"
#include "lib/matrix/csr.hpp"
#include "lib/optimize/rounding.hpp"
#include "solvers/minimize/attempt.hpp"

namespace feasor::detail::minimize {
namespace {

constexpr std::size_t least_entering = 100;
// While columns with a slope are left out, a round gets only this many steps: the next one changes
// the problem.
constexpr int early_steps = 2;
constexpr int most_idle_rounds = 2;

struct WorkingSet {
  std::vector<std::size_t> columns;
  bool complete = true;  // No variable with a slope is left out.
};

WorkingSet choose_columns(Attempt& attempt) {
  const BoxedL1& g = *attempt.objective.separable();
  const Point& at = attempt.point;
  WorkingSet set;
  std::vector<std::pair<double, std::size_t>> held;
  for (std::size_t j = 0; j < at.x.size(); ++j) {
    const double slope = at.gradient[j] + g.nearest_subgradient(j, at.x[j], -at.gradient[j]);
    const double norm = std::sqrt(attempt.objective.least_squares()->column_squares()[j]);
    if (!g.has_kink(j, at.x[j])) {
      set.columns.push_back(j);
    } else if (slope != 0) {
      held.emplace_back(-std::abs(slope) / norm, j);
    }
  }
  std::ranges::sort(held);
  const std::size_t entering = std::max(least_entering, set.columns.size());
  set.complete = held.size() <= entering;
  held.resize(std::min(held.size(), entering));
  for (const auto& [slope, j] : held) set.columns.push_back(j);
  std::ranges::sort(set.columns);
  return set;
}

void solve_on(Attempt& attempt, const Csr& transposed, const WorkingSet& set) {
  LeastSquares& fit = *attempt.objective.least_squares();
  const BoxedL1& g = *attempt.objective.separable();
  std::vector<double>& x = attempt.point.x;
  Csr part(transposed.cols);
  std::vector<double> start, weights, lower, upper;
  for (const std::size_t j : set.columns) {
    part.append_row(transposed, j, 1);
    start.push_back(std::exchange(x[j], 0.0));
    weights.push_back(g.weight(j));
    lower.push_back(g.box().lower(j));
    upper.push_back(g.box().upper(j));
  }
  // What the held variables leave of b, and add to g.
  std::vector<double> b(transposed.cols);
  fit.a().multiply(x, b);
  kernels::combine(1, fit.b(), -1, b, b);
  double held_penalty = 0;
  for (std::size_t j = 0; j < x.size(); ++j) held_penalty += g.weight(j) * std::abs(x[j]);
  const auto scatter = [&](std::span<const double> values) {
    for (std::size_t k = 0; k < values.size(); ++k) x[set.columns[k]] = values[k];
  };

  const Csr a = part.transposed(attempt.monitor.threads());
  const MinimizeProblem problem{
      .a = a.view(), .b = b, .penalty = convex::l1(weights, lower, upper)};
  Attempt inner(problem, attempt.options, attempt.monitor, start, attempt.judge.reference());
  inner.is_part = true;
  inner.steps_left = set.complete ? no_iteration_limit : early_steps;
  inner.relay = [&](Progress progress) {
    scatter(progress.x);
    progress.x = x;
    progress.objective += held_penalty;
    attempt.step(progress);
  };
  run_methods(inner);
  scatter(inner.point.x);
  attempt.objective.evaluate(attempt.point);
}

}  // namespace

void run_working_sets(Attempt& attempt) {
  const Csr transposed = Csr::with_pattern_of(
      attempt.objective.least_squares()->view().transposed(), "a", attempt.monitor.threads());
  for (StallDetector stall(most_idle_rounds, sum_rounding); !stall.stalled() && attempt.open();) {
    const WorkingSet set = choose_columns(attempt);
    if (!set.columns.empty()) solve_on(attempt, transposed, set);
    stall.observe(attempt.point.objective);
    attempt.solved = set.complete && attempt.judge.accepts(attempt.point);
  }
}

}  // namespace feasor::detail::minimize
