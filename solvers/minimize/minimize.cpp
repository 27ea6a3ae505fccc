// Checks the problem, and hands it on: to the method of multipliers if it has linear constraints,
// and otherwise to the methods of attempt.hpp. The status comes from judge.hpp.
#include <feasor/minimize.hpp>

#include "kernels/floating_point.hpp"
#include "kernels/vector.hpp"
#include "lib/optimize/plateau.hpp"
#include "solvers/minimize/attempt.hpp"
#include "solvers/minimize/linear_constraints.hpp"

#include <cmath>

namespace feasor {
namespace detail::minimize {
namespace {

Extent checked_variables(const MinimizeProblem& problem, const MinimizeOptions& options) {
  if (is_given(problem.a) && problem.matrix_free)
    throw Error("give a or matrix_free, not both", {{"matrix_free"}});
  const bool has_a = is_given(problem.a) || problem.matrix_free;
  if (has_a == static_cast<bool>(problem.smooth))
    throw Error("give either a or smooth", {{"smooth"}});
  if (options.metric && options.core) throw Error("give a metric or a core, not both", {{"core"}});
  if (problem.penalty && options.core)
    throw Error("give a penalty or a core, not both: a core brings its own g", {{"core"}});
  if (has_a != problem.b.has_value()) throw Error("give a and b together", {{"b"}});
  if (options.method == MinimizeMethod::diagonal && problem.smooth) {
    throw Error("the diagonal method needs a; for your own f, give a metric", {{"method"}});
  }
  if (options.method == MinimizeMethod::quasi_newton &&
      (options.metric || options.core || options.lipschitz || options.relaxation != 1 ||
       (problem.penalty && dynamic_cast<const BoxedL1*>(problem.penalty.get()) == nullptr))) {
    throw Error(
        "the quasi-Newton method takes only l1 terms and bounds, and no metric, core, "
        "lipschitz or relaxation",
        {{"method"}});
  }
  if (!is_given(problem.constraints) &&
      (problem.row_lower.has_value() || problem.row_upper.has_value()))
    throw Error("row_lower and row_upper need constraints", {{"constraints"}});
  require_nonnegative("tolerance", options.tolerance);
  require(options.relaxation > 0 && options.relaxation <= 1, "relaxation", options.relaxation,
          "above 0 and at most 1");
  require(options.inexactness >= 1, "inexactness", options.inexactness, "at least 1");
  require_positive("lipschitz", options.lipschitz.value_or(1));
  LengthClaims claims;
  if (is_given(problem.a)) claims.add(problem.a.cols(), "a", "columns");
  if (problem.matrix_free) claims.add(problem.matrix_free->cols(), "a", "columns");
  if (is_given(problem.constraints))
    claims.add(problem.constraints.cols(), "constraints", "columns");
  claims.add(problem.variables, "variables");
  claims.add(options.start.size(), "start");
  if (problem.penalty) claims.add(problem.penalty->dimension(), "penalty");
  if (!claims.agreed) throw Error("nothing gives the length of x: set variables", {{"variables"}});
  return *claims.agreed;
}

// A lower point, if x is stationary only because the objective has flattened out in some variables.
// Such a one has no slope to speak of even a part of its way back.
std::optional<std::vector<double>> search_plateau(Objective& objective, const Point& at,
                                                  std::span<const double> start) {
  constexpr double way_back = 0.01;
  constexpr double flat_share = 1e-10;
  Point moved{.x = at.x};
  kernels::combine(1 - way_back, at.x, way_back, start, moved.x);
  if (!objective.evaluate(moved)) return std::nullopt;
  const double negligible = flat_share * std::abs(at.objective);
  std::vector<std::size_t> flat;
  for (std::size_t j = 0; j < start.size(); ++j) {
    if (at.x[j] != start[j] && std::abs(moved.gradient[j] * (at.x[j] - start[j])) < negligible)
      flat.push_back(j);
  }
  return leave_plateau(
      at.x, start, flat, at.objective - negligible, [&](std::span<const double> x) {
        moved.x.assign(x.begin(), x.end());
        return std::isfinite(objective.penalty().value(x)) && objective.evaluate(moved)
                   ? moved.objective
                   : infinity;
      });
}

MinimizeResult minimize_freely(const MinimizeProblem& problem, const MinimizeOptions& options,
                               Monitor& monitor, std::vector<double> start,
                               Team& team = lone_team()) {
  constexpr int most_plateaus = 10;
  for (int plateaus = 0;; ++plateaus) {
    Attempt attempt(problem, options, monitor, std::move(start), {}, team);
    const bool may_flatten = problem.smooth && !options.core && team.alone();
    start = may_flatten ? attempt.point.x : std::vector<double>();
    if (attempt.open()) run_methods(attempt);
    // A limit may have come before the judge's turn.
    const bool is_critical =
        attempt.solved || (!attempt.met_not_finite && monitor.iterations() > 0 &&
                           !monitor.running() && attempt.judge.accepts(attempt.point));
    std::optional<std::vector<double>> lower;
    if (is_critical && may_flatten) lower = search_plateau(attempt.objective, attempt.point, start);
    if (lower && options.method == MinimizeMethod::automatic && plateaus < most_plateaus &&
        monitor.running()) {
      start = std::move(*lower);
      continue;
    }
    const Status otherwise =
        attempt.met_not_finite ? Status::not_finite : monitor.status_or(Status::stalled);
    const double criticality = attempt.judge.criticality(attempt.point);
    return {is_critical && !lower ? Status::solved : otherwise, std::move(attempt.point.x),
            attempt.point.objective, criticality};
  }
}

}  // namespace
}  // namespace detail::minimize

MinimizeResult minimize(const MinimizeProblem& problem, const MinimizeOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  using namespace detail::minimize;
  detail::Monitor monitor(options);
  std::vector<double> start =
      detail::expand_finite(options.start, "start", checked_variables(problem, options), 0);
  MinimizeResult result = detail::is_given(problem.constraints)
                              ? minimize_on_rows(problem, options, monitor, std::move(start))
                              : minimize_freely(problem, options, monitor, std::move(start));
  result.max_violation = result.violation;
  monitor.stamp(result);
  return result;
}

MinimizeResult distributed::minimize(Reduction& reduction, const MinimizeProblem& problem,
                                     const MinimizeOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  using namespace detail::minimize;
  detail::Team team(reduction);
  MinimizeResult result;
  team.run([&] {
    MinimizeOptions common = team.with_common_threads(options);
    detail::Monitor monitor(common);
    std::vector<double> start =
        detail::expand_finite(options.start, "start", checked_variables(problem, options), 0);
    if (detail::is_given(problem.constraints))
      throw Error("constraints need all rows in one process", {{"constraints"}});
    team.require_same_limits(options);
    team.require_same(std::array{problem.smooth ? 1.0 : 0.0}, "smooth");
    team.join(start.size(), monitor, false);
    // Newton's metric would need all rows.
    if (options.method == MinimizeMethod::automatic && !problem.smooth)
      common.method = MinimizeMethod::diagonal;
    result = minimize_freely(problem, common, monitor, std::move(start), team);
    result.max_violation = result.violation;
    monitor.stamp(result);
  });
  return result;
}

}  // namespace feasor
