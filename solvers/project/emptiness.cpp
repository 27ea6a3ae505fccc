#include "solvers/project/emptiness.hpp"

#include <algorithm>
#include <cmath>

#include "lib/linear/elastic_program.hpp"
#include "solvers/project/exact/method_names.hpp"

namespace feasor::detail::project {
namespace {

// A refinement may factor a matrix at this many times the cost of an iteration, and at least this.
constexpr double refinement_cost = 30;
constexpr double least_refinement_cost = 1e10;

// The rows have norm 1, so this is the miss that the judge allows each.
double row_tolerance(const Task& task) {
  const double size = task.data_size(task.point);
  return task.tolerance * (size > 0 ? std::min(size, 1.0) : 1);
}

}  // namespace

EmptinessProver::EmptinessProver(const Polyhedron& polyhedron, Task& task, double factor_flops)
    : polyhedron_(polyhedron),
      task_(task),
      system_(polyhedron, task.sets.threads()),
      checker_(system_, row_tolerance(task)),
      most_flops_(least_refinement_cost + refinement_cost * factor_flops),
      x_(task.point) {
  system_.clamp(x_);
}

bool EmptinessProver::try_multipliers(std::span<const double> row_multipliers) {
  std::vector<linear::Entry> entries;
  for (std::size_t i = 0; i < row_multipliers.size(); ++i)
    entries.push_back({i, row_multipliers[i]});
  return try_entries(entries);
}

// The bounds on x take up what the rows leave of Aᵀy.
bool EmptinessProver::try_entries(std::span<const linear::Entry> multipliers) {
  const linear::Certificate certificate = checker_.refine(
      multipliers,
      {most_flops_, task_.sets.threads(), [&] { return task_.monitor.seconds_left() > 0; }});
  if (certificate.verdict == linear::Certificate::Verdict::nothing) return false;
  std::vector<double> of_rows(system_.rows()), normal(system_.cols()), of_bounds(system_.cols());
  for (const auto& [i, y] : certificate.multipliers) of_rows[i] = y;
  system_.by_columns.multiply(of_rows, normal, task_.sets.threads());
  for (const std::size_t j : certificate.lower_bounds) of_bounds[j] = std::min(-normal[j], 0.0);
  for (const std::size_t j : certificate.upper_bounds) of_bounds[j] = std::max(-normal[j], 0.0);
  Iterate iterate(task_.sets);
  iterate.x = x_;
  polyhedron_.lift(task_.sets, of_rows, of_bounds, iterate);
  task_.take_checked_certificate(iterate, linear_path_name, !certificate.proven());
  return task_.refuted();
}

bool EmptinessProver::try_elastic_program() {
  linear::ElasticProgram program(system_, task_.sets.threads());
  if (program.iteration_work() == infinity) return false;
  const auto watch = [&](std::span<const double> x, std::span<const double> /*activities*/) {
    return task_.monitor.step({.stage = "elastic LP", .objective = task_.distance_to(x), .x = x});
  };
  const std::vector<double> prices(system_.rows(), 1.0);
  const auto solution =
      program.solve({.centre = x_, .prices = prices, .with_multipliers = true}, watch);
  return !solution.feasible && task_.monitor.running() &&
         (try_entries(solution.multipliers) || try_entries(solution.inner_multipliers));
}

}  // namespace feasor::detail::project
