#include "solvers/project/dual_method.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/vector.hpp"
#include "solvers/project/refutation.hpp"

namespace feasor::detail::project {

void run_dual_method(DualMethod& method, Task& task, std::span<const double> multipliers,
                     std::int64_t max_steps) {
  method.start(task, multipliers);
  double target = task.tolerance;
  double least = infinity;
  double least_at_review = infinity;
  double distance_at_review = 0;
  std::int64_t steps = 0;
  std::int64_t next_review = 100;
  Refutation refutation(task);
  while (steps < max_steps && task.open()) {
    const Estimate estimate = method.step(task);
    const Iterate& iterate = method.iterate();
    const double distance = task.distance_to(iterate.x);
    if (!std::isfinite(distance + estimate.slackness)) return task.note_not_finite();
    const double gap =
        task.relative_gap(distance, distance - estimate.slackness / (distance + 1e-300),
                          distance < 1e3 ? task.data_size(iterate.x) : 1);
    const bool running = task.monitor.step({.stage = method.name(),
                                            .objective = distance,
                                            .violation = estimate.residual,
                                            .merit = gap,
                                            .x = iterate.x});
    const double error = std::max(estimate.residual, gap);
    least = std::min(least, estimate.residual);
    const bool review = ++steps == next_review;
    // The estimate errs on the safe side, so the judge may pass an iterate that it does not.
    const bool close = steps % 32 == 0 && error <= 1e3 * target;
    if (error <= target || close || review || !running) {
      if (task.judge(iterate, method.name())) return;
      if (error <= target) target = error / 4;
      if (error == 0) return;
    }
    if (!review) continue;
    // A residual that no longer falls is what an empty intersection looks like.
    if (least > 0.7 * least_at_review) {
      refutation.attempt(iterate.x, steps / 2);
      const bool moving = std::abs(distance - distance_at_review) > task.tolerance * distance;
      if (least < 1e-13 || (steps > 1'000'000 && !moving)) return;
    }
    least_at_review = least;
    distance_at_review = distance;
    next_review *= 2;
  }
}

std::vector<double> guess_multipliers(const Task& task, std::span<const double> guess) {
  MappedSets& sets = task.sets;
  std::vector<double> pushed(sets.cols());
  std::vector<double> y(sets.rows());
  kernels::combine(1e-3, task.point, 1 - 1e-3, guess, pushed);
  sets.multiply(pushed, y);
  std::vector<double> z = y;
  sets.project(z, MappedSets::Metric::by_row_size);
  for (std::size_t i = 0; i < y.size(); ++i)
    y[i] = (y[i] - z[i]) / std::pow(sets.row_sizes()[i], 2);
  // The best multiple of y for the dual problem.
  std::vector<double>& normal = pushed;
  sets.multiply_transposed(y, normal);
  const double excess = kernels::dot(normal, task.point) - kernels::dot(y, z);
  const double multiple = excess / kernels::dot(normal, normal);
  kernels::scale(multiple > 0 && std::isfinite(multiple) ? multiple : 0, y);
  return y;
}

}  // namespace feasor::detail::project
