#include "solvers/project/nearest_plan.hpp"

#include <cmath>

#include <feasor/maxfs.hpp>

#include "lib/linear/integer/rounding.hpp"

namespace feasor::detail::project {
namespace {

// The errors of a result whose x is set. The first `rows` rows of the system are the caller's.
void measure_plan(const linear::Polyhedron& system, std::size_t rows, const MaxfsResult& found,
                  std::span<const double> point, std::span<const double> weights,
                  ProjectResult& result) {
  for (std::size_t j = 0; j < point.size(); ++j)
    result.distance += weights[j] * std::abs(result.x[j] - point[j]);
  result.lower_bound = std::min(found.total_violation_bound, result.distance);
  result.gap = (result.distance - result.lower_bound) / (result.distance + 1);
  const auto note = [&](double miss, double terms) {
    result.max_violation = std::max(result.max_violation, miss);
    result.violation = std::max(result.violation, miss / (terms + 1));
  };
  for (std::size_t i = 0; i < rows; ++i) {
    double terms = 0;
    system.a.for_each_in_row(i,
                             [&](std::size_t j, double a) { terms += std::abs(a * result.x[j]); });
    note(system.violation(i, system.a.row_times(i, result.x)), terms);
  }
  // Those of the logic.
  for (const auto& [i, excess] : found.violated) {
    const bool is_free = i < rows && std::isinf(system.row_bounds.lower[i]) &&
                         std::isinf(system.row_bounds.upper[i]);
    if (is_free || i >= system.rows()) note(std::abs(excess), 0);
  }
}

}  // namespace

void refuse_plan(const ProjectProblem& problem) {
  if (asks_for_plan(problem))
    throw Error("integer and logic are for a single projection in one process", {{"integer"}});
}

ProjectResult nearest_plan(const ProjectProblem& problem, const ProjectOptions& options) {
  if (!is_given(problem.a) || !problem.constraints.empty() ||
      options.method != ProjectMethod::automatic)
    throw Error("integer needs plain rows and bounds, and the method automatic", {{"integer"}});
  linear::Polyhedron system = linear::checked_polyhedron(problem, Crossed::refused, 1);
  const Extent width{system.cols(), "a", "columns"};
  const std::vector<double> point = expand_finite(problem.point, "point", width, 0);
  const std::vector<double> weights = expand_finite(problem.weights, "weights", width, 1);
  std::vector<double> costs(system.rows(), infinity);
  for (std::size_t j = 0; j < width.size; ++j) {
    if (weights[j] < 0) refuse_entry("weights", j, weights[j], "at least 0");
    system.a.add(j, 1);
    system.a.end_row();
    system.row_bounds.lower.push_back(point[j]);
    system.row_bounds.upper.push_back(point[j]);
    costs.push_back(weights[j]);
  }
  costs.resize(costs.size() + problem.logic.further_rows(), infinity);
  MaxfsResult found = maxfs({.a = system.a.view(),
                             .row_lower = system.row_bounds.lower,
                             .row_upper = system.row_bounds.upper,
                             .lower = system.bounds.lower,
                             .upper = system.bounds.upper,
                             .weights = costs,
                             .integer = problem.integer,
                             .logic = problem.logic},
                            {.tolerance = options.tolerance,
                             .time_limit = options.time_limit,
                             .max_iterations = options.max_iterations,
                             .threads = options.threads,
                             .seed = options.seed,
                             .start = options.start.has_value() ? options.start : point,
                             .callback = options.callback,
                             .minimize = MaxfsGoal::violation,
                             .should_stop = options.should_stop});
  ProjectResult result{.status = found.status == Status::solved ? Status::stalled : found.status,
                       .x = std::move(found.x),
                       .method = "whole numbers, in the 1-norm",
                       .iterations = found.iterations,
                       .seconds = found.seconds,
                       .threads = found.threads};
  if (found.status == Status::optimal) result.status = Status::solved;
  measure_plan(system, problem.a.rows(), found, point, weights, result);
  if (found.status == Status::infeasible) result.lower_bound = found.proof_radius;
  return result;
}

}  // namespace feasor::detail::project
