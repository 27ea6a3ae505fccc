#include "solvers/project/exact/dual_newton.hpp"

#include <algorithm>
#include <cmath>

#include "solvers/project/exact/exact_judge.hpp"

namespace feasor::detail::project {
namespace {

// It aims at this share of what the judge allows, since the error in x can exceed the residuals.
// Within the allowance it ends at the first step that gains less than this factor.
constexpr double aimed_share = 1e-2;
constexpr double worthwhile_gain = 4;
// Armijo's rule: a step must gain this share of what its tangent promises.
constexpr double armijo_share = 1e-2;
constexpr double length_cut = 0.3;
constexpr int most_lengths = 30;
// δ grows by this factor for each of the first few lengths refused, from at least this value. It
// shrinks by the last factor after a full step.
constexpr double delta_rise = 10;
constexpr int most_counted_cuts = 3;
constexpr double least_raised_delta = 1e-9;
constexpr double delta_fall = 30;

}  // namespace

DualNewton::DualNewton(std::size_t rows)
    : residuals_(rows), direction_(rows), step_(rows), working_(rows), sides_(rows) {}

double DualNewton::find_residuals(const DualProblem& problem, const Bounds& rows,
                                  std::span<const double> y) {
  const std::span<const double> activities = problem.activities();
  double worst = 0;
  double sum = 0;  // It shows a NaN, which the maximum would lose.
  for (std::size_t i = 0; i < y.size(); ++i) {
    const double lower = rows.lower[i];
    const double upper = rows.upper[i];
    double contact = lower;
    if (lower == upper) {
      working_[i] = 1;
      sides_[i] = 0;
    } else {
      const double nearest = std::min(std::max(activities[i], lower), upper);
      contact = y[i] > 0 ? upper : y[i] < 0 ? lower : nearest;
      const double lean = y[i] != 0 ? y[i] : activities[i] - nearest;
      working_[i] = lean != 0 ? 1 : 0;
      sides_[i] = static_cast<signed char>(lean > 0 ? 1 : -1);
    }
    const double residual = residuals_[i] = activities[i] - contact;
    worst = std::max(worst, std::abs(residual));
    sum += residual;
  }
  return std::isfinite(sum) ? worst : infinity;
}

bool DualNewton::is_within(const DualProblem& problem, double share, double rounding) const {
  const auto [longest_move, largest] = problem.lengths();
  const double allowed = share * std::min({1.0, longest_move, largest}) + rounding * longest_move;
  for (std::size_t i = 0; i < residuals_.size(); ++i) {
    const double excess = std::abs(residuals_[i]) - allowed;
    if (excess > 0 && excess > rounding * problem.terms(i)) return false;
  }
  return true;
}

// No curvature exceeds that with all columns free, so the length  slope/‖Aᵀd‖²  is safe. Where no
// column is free, Newton's is longer by up to 1/δ, so the two are bisected by their logarithms.
int DualNewton::search(DualProblem& problem, std::span<double> y) {
  double length = 1;
  for (int refused = 0; refused < most_lengths; ++refused) {
    double slope = 0;
    for (std::size_t i = 0; i < y.size(); ++i) {
      const double step = working_[i] != 0 ? length * direction_[i] : 0;
      step_[i] = sides_[i] * (y[i] + step) < 0 ? -y[i] : step;
      slope += step_[i] * residuals_[i];
    }
    const DualProblem::Trial trial = problem.try_step(step_);
    if (slope > 0 && trial.loss <= (1 - armijo_share) * slope) {
      problem.accept();
      for (std::size_t i = 0; i < y.size(); ++i) y[i] += step_[i];
      return refused;
    }
    length *= slope > 0 ? std::min(length_cut, std::sqrt(slope / trial.step_squares)) : length_cut;
    if (!(length > 0)) break;
  }
  return -1;
}

bool DualNewton::run(DualProblem& problem, const Bounds& rows, std::span<double> y,
                     Patience patience, const Watch& watch) {
  double delta = problem.least_delta();
  double before = infinity;
  double least = infinity;
  for (int step = 0, idle = 0;; ++step) {
    const double residual = find_residuals(problem, rows, y);
    if (residual == infinity) return false;
    const bool goes_on = step == 0 || watch(residual);
    if (is_within(problem, aimed_share * exact_share, sum_rounding)) return true;
    idle = residual < least / 2 ? 0 : idle + 1;
    least = std::min(least, residual);
    const bool is_last = !goes_on || step >= patience.steps || idle >= patience.idle_steps;
    const bool passes = is_within(problem, exact_share, exact_rounding);
    if (is_last || (passes && worthwhile_gain * residual > before)) return passes;
    before = residual;

    std::ranges::copy(residuals_, direction_.begin());
    const int refused = problem.solve(working_, delta, direction_) ? search(problem, y) : -1;
    if (refused < 0) return passes;
    delta = refused == 0 ? std::max(delta / delta_fall, problem.least_delta())
                         : std::min(std::max(delta, least_raised_delta) *
                                        std::pow(delta_rise, std::min(refused, most_counted_cuts)),
                                    1.0);
  }
}

}  // namespace feasor::detail::project
