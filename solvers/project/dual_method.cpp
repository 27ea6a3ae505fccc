#include "solvers/project/dual_method.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "kernels/vector.hpp"
#include "lib/optimize/stall.hpp"
#include "solvers/project/refutation.hpp"

namespace feasor::detail::project {
namespace {

// Progress is reviewed after this many steps, and then at each doubling.
constexpr std::int64_t first_review = 100;
// A residual that falls by less than this between reviews is what an empty intersection looks like.
constexpr double least_review_gain = 0.3;
// It is then a stall if the residual is rounding, or if x has stood still for this many steps.
constexpr double rounding_residual = 1e-13;
constexpr std::int64_t still_steps = 1'000'000;
// The estimate errs on the safe side, so the judge may pass an iterate that it does not. It is
// asked this often once the estimate is within this factor.
constexpr std::int64_t steps_between_judgements = 32;
constexpr double estimate_slack = 1e3;
// After a refusal, the estimate must fall by this factor before the judge is sure to be asked.
constexpr double target_fall = 4;
// Beyond this distance the gap's floor of 1 does not matter, which saves a pass over x.
constexpr double long_distance = 1e3;
// Within this factor of an operator's rounding, it is a stall after this many steps that do not
// halve the error.
constexpr double noise_reach = 300;
constexpr std::int64_t noisy_patience = 150;
// The guess is pushed toward the point by this share.
constexpr double push_share = 1e-3;

}  // namespace

void run_dual_method(DualMethod& method, Task& task, std::span<const double> multipliers,
                     std::int64_t max_steps, const std::function<void(std::int64_t)>& at_review) {
  assert(multipliers.size() == task.sets.rows());
  method.start(task, multipliers);
  double target = task.tolerance;
  double least = infinity;
  double distance_at_review = 0;
  std::int64_t steps = 0;
  std::int64_t next_review = first_review;
  StallDetector reviews(1, least_review_gain);
  StallDetector at_noise(noisy_patience, 0.5);
  Refutation refutation(task);
  while (steps < max_steps && task.open()) {
    const Estimate estimate = method.step(task);
    const Iterate& iterate = method.iterate();
    const double distance = task.distance_to(iterate.x);
    if (!std::isfinite(distance + estimate.slackness)) return task.note_not_finite();
    const double bound = distance > 0 ? distance - estimate.slackness / distance : 0;
    const double gap = task.relative_gap(distance, bound,
                                         distance < long_distance ? task.data_size(iterate.x) : 1);
    const bool running = task.monitor.step({.stage = method.name(),
                                            .objective = distance,
                                            .violation = estimate.residual,
                                            .merit = gap,
                                            .x = iterate.x});
    const double error = std::max(estimate.residual, gap);
    least = std::min(least, estimate.residual);
    const bool review = ++steps == next_review;
    const bool close = steps % steps_between_judgements == 0 &&
                       error <= estimate_slack * std::max(target, task.tolerance);
    at_noise.observe(error);
    const bool is_noise = at_noise.stalled() && error < noise_reach * task.sets.noise();
    if (error <= target || close || review || !running || is_noise) {
      if (task.judge(iterate, method.name()) || is_noise) return;
      if (error <= target) target = error / target_fall;
      if (error == 0) return;
    }
    if (!review) continue;
    if (at_review) at_review(steps);
    if (!reviews.observe(least) && task.open()) {
      if (task.within_tolerance()) return;
      refutation.attempt(iterate.x, steps / 2);
      const bool moving = std::abs(distance - distance_at_review) > task.tolerance * distance;
      if (least < rounding_residual || (steps > still_steps && !moving)) return;
    }
    distance_at_review = distance;
    next_review *= 2;
  }
}

std::vector<double> guess_multipliers(const Task& task, std::span<const double> guess) {
  MappedSets& sets = task.sets;
  std::vector<double> pushed(sets.cols());
  std::vector<double> y(sets.rows());
  kernels::combine(push_share, task.point, 1 - push_share, guess, pushed);
  sets.multiply(pushed, y);
  std::vector<double> z = y;
  sets.project(z, MappedSets::Metric::by_row_size);
  for (std::size_t i = 0; i < y.size(); ++i)
    y[i] = (y[i] - z[i]) / std::pow(sets.row_sizes()[i], 2);
  // The best multiple of y for the dual problem.
  std::vector<double>& normal = pushed;
  sets.multiply_transposed(y, normal);
  const double excess = kernels::dot(normal, task.point) - sets.team().sum(kernels::dot(y, z));
  const double multiple = excess / kernels::dot(normal, normal);
  kernels::scale(multiple > 0 && std::isfinite(multiple) ? multiple : 0, y);
  return y;
}

}  // namespace feasor::detail::project
