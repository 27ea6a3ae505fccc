#include "solvers/project/exact/dual_newton.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/vector.hpp"
#include "solvers/project/exact/exact_judge.hpp"

namespace feasor::detail::project {
namespace {

// It aims at this share of what the judge allows, since the error in x can exceed the residuals.
// Iteration pays for each digit, and aims lower. Near the allowance it ends at the first step that
// gains less than the last factor.
constexpr double aimed_share = 1e-2;
constexpr double iterated_aimed_share = 0.5;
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
// An iterative solver starts from this δ while the active set is far off. It falls with the
// residual, and by this factor more after a full step.
constexpr double cold_delta = 0.1;
constexpr double iterated_delta_fall = 3;
// Its residual falls by this factor while the active set changes, and otherwise to this share of
// the aim.
constexpr double loose_reduction = 0.03;
constexpr double tight_share = 0.3;
// The multiply-adds of a row in each pass.
constexpr std::size_t dual_row_cost = 4;

double raised(double delta, int refused) {
  const double rise = std::pow(delta_rise, std::min(refused, most_counted_cuts));
  return std::min(std::max(delta, least_raised_delta) * rise, 1.0);
}

}  // namespace

DualNewton::DualNewton(std::size_t rows, Team& team)
    : team_(team), residuals_(rows), direction_(rows), step_(rows), diagonal_(rows) {}

// Each loop has its own copy of the rows, which no store can change, and so stays in registers.
DualNewton::Residuals DualNewton::find_residuals(const DualProblem& problem, const DualRows& rows,
                                                 std::span<const double> y) {
  const std::span<const double> activities = problem.activities();
  const auto find_part = [&](kernels::Range part) {
    const DualRows own = rows;
    double worst = 0;
    double sum = 0;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      const double contact = contact_of(activities[i], own.lower[i], own.upper[i], y[i]);
      const double residual = residuals_[i] = activities[i] - contact;
      const double length = std::abs(residual) * own.inverse_norms[i];
      worst = std::max(worst, length);
      sum += length;
    }
    return Residuals{worst, sum};
  };
  Residuals all = kernels::sum_over_parts(y.size(), dual_row_cost, threads_, find_part);
  team_.sum_and_max({&all.total}, all.worst);
  return all;
}

DualNewton::Changes DualNewton::form_system(const DualRows& rows, std::span<const double> y,
                                            double uniform, double by_residual) {
  if (!std::exchange(has_diagonal_, true)) kernels::fill(diagonal_, 0, threads_);
  const auto form_part = [&](kernels::Range part) {
    const DualRows own = rows;
    std::size_t of_rows = 0;
    std::size_t of_diagonal = 0;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      const double residual = residuals_[i];
      const bool is_working = own.lower[i] == own.upper[i] || y[i] != 0 || residual != 0;
      const double entry =
          is_working ? uniform + by_residual * std::abs(residual) * own.inverse_norms[i] : infinity;
      const double before = std::exchange(diagonal_[i], entry);
      of_rows += is_working != (before < infinity) ? 1 : 0;
      of_diagonal += entry != before ? 1 : 0;
      direction_[i] = own.scales[i] * residual;
    }
    return Changes{static_cast<double>(of_rows), static_cast<double>(of_diagonal)};
  };
  Changes all = kernels::sum_over_parts(y.size(), dual_row_cost, threads_, form_part);
  team_.sum_and_max({&all.of_rows}, all.of_diagonal);
  return all;
}

// No curvature exceeds that with all columns free, so the length  slope/‖Aᵀd‖²  is safe. Where no
// column is free, Newton's is longer by up to 1/δ, so the two are bisected by their logarithms.
int DualNewton::search(DualProblem& problem, const DualRows& rows, std::span<double> y) {
  double length = 1;
  const auto step_part = [&](kernels::Range part) {
    const DualRows own = rows;
    double slope = 0;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      double step = diagonal_[i] < infinity ? length * own.scales[i] * direction_[i] : 0;
      if (own.lower[i] != own.upper[i]) {
        const double side = std::copysign(1.0, y[i] != 0 ? y[i] : residuals_[i]);
        if (side * (y[i] + step) < 0) step = -y[i];
      }
      step_[i] = step;
      slope += step * residuals_[i];
    }
    return slope;
  };
  for (int refused = 0; refused < most_lengths; ++refused) {
    const double slope =
        team_.sum(kernels::sum_over_parts(y.size(), dual_row_cost, threads_, step_part));
    const DualProblem::Trial trial = problem.try_step(step_);
    if (slope > 0 && trial.loss <= (1 - armijo_share) * slope) {
      problem.accept();
      kernels::add_scaled(1, step_, y, threads_);
      return refused;
    }
    length *= slope > 0 ? std::min(length_cut, std::sqrt(slope / trial.step_squares)) : length_cut;
    if (!(length > 0)) break;
  }
  return -1;
}

bool DualNewton::run(DualProblem& problem, const DualRows& rows, std::span<double> y,
                     const Settings& settings, const Watch& watch) {
  threads_ = settings.threads;
  const bool iterates = problem.is_iterative();
  const double least_delta = problem.least_delta();
  const double share = settings.share * (iterates ? iterated_aimed_share : aimed_share);
  double delta =
      iterates && settings.is_cold && problem.state().has_new_bounds ? cold_delta : least_delta;
  double before = infinity;
  double least = infinity;
  for (int step = 0, idle = 0;; ++step) {
    const auto [residual, total] = find_residuals(problem, rows, y);
    if (!std::isfinite(total)) return false;
    const bool goes_on = step == 0 || watch(residual);
    const DualProblem::State state = problem.state();
    const double length = std::min({1.0, state.longest_move, state.largest});
    const double aim = share * length + sum_rounding * state.longest_move;
    if (residual <= aim) return true;
    // On a mesh the worst row may lag while all others gain, and many small gains add up.
    const double measure = iterates ? total : residual;
    idle = measure < least / 2 ? 0 : idle + 1;
    if (idle == 0 || !iterates) least = std::min(least, measure);
    const bool is_last =
        !goes_on || step >= settings.patience.steps || idle >= settings.patience.idle_steps;
    // The judge allows each row the rounding of its own terms, of which this is an upper bound.
    const bool may_pass =
        residual <= settings.share * length + state.rounding * (state.longest_move + state.largest);
    if (is_last || (may_pass && worthwhile_gain * residual > before)) return may_pass;
    if (iterates && step > 0)
      delta = std::max(delta * std::min(residual / before, 1.0), least_delta);
    before = residual;

    const Changes changes =
        iterates ? form_system(rows, y, least_delta, (delta - least_delta) / residual)
                 : form_system(rows, y, delta, 0);
    RowSystem system{diagonal_, rows.scales, changes.of_diagonal > 0, loose_reduction};
    if (changes.of_rows == 0 && !state.has_new_bounds) {
      // x will move by at least the residual, and the step is off by δ whatever its accuracy.
      const double tight = tight_share * std::max(aim, share * std::min(1.0, residual)) / residual;
      system.reduction = std::min(std::max(tight, delta - least_delta), loose_reduction);
    }
    const int refused = problem.solve(system, direction_) ? search(problem, rows, y) : -1;
    if (refused < 0) return may_pass;
    delta = refused == 0
                ? std::max(delta / (iterates ? iterated_delta_fall : delta_fall), least_delta)
                : raised(delta, refused);
  }
}

}  // namespace feasor::detail::project
