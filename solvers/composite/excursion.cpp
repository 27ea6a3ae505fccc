#include "solvers/composite/excursion.hpp"

#include <algorithm>
#include <cmath>

namespace feasor::detail::composite {
namespace {

// An excursion ends after so many steps that do not lower the scaled residual by this share.
constexpr int first_excursion_patience = 10;
constexpr int later_excursion_patience = 5;
constexpr double excursion_gain = 0.1;
// It also ends if the residual has fallen, and then rises by this factor. It has met a nearly
// singular F′, beyond which it would find a far root or none.
constexpr double excursion_relapse = 30;
// A factorization cannot be stopped. It may take these flops, and so many for each second that is
// left.
constexpr double most_lu_flops = 2e11;
constexpr double lu_flops_per_second_left = 1e9;

double scaled_norm(std::span<const double> scales, std::vector<double> values) {
  std::ranges::transform(scales, values, values.begin(), std::multiplies());
  return kernels::norm(values);
}

}  // namespace

bool Excursions::factor(Subproblem::Scaling scaling) {
  if (subproblem_.matrix() == nullptr) return false;
  const SparseLu::Outcome outcome = newton_.factor(
      *subproblem_.matrix(),
      scaling != Subproblem::Scaling::none ? subproblem_.units() : std::span<const double>(),
      std::min(most_lu_flops, lu_flops_per_second_left * monitor_.seconds_left()));
  can_factor_ = outcome != SparseLu::Outcome::too_costly;
  factorizations_ += can_factor_ ? 1 : 0;
  return outcome == SparseLu::Outcome::factored;
}

Excursions::Trip Excursions::make(std::vector<double> x, double objective,
                                  Subproblem::Scaling scaling) {
  StallDetector stall(factorizations_ == 0 ? first_excursion_patience : later_excursion_patience,
                      excursion_gain);
  Trip lowest{x, objective};
  std::vector<double> residuals = function_.residuals(), scales;
  double first = 0, least = infinity;
  while (!stall.stalled() && factor(scaling)) {
    if (scales.empty()) {
      scales = newton_.row_scales();
      first = scaled_norm(scales, residuals);
    }
    const std::vector<double> step = newton_.solve(residuals);
    kernels::add_scaled(1, step, x);
    const double reached = std::isfinite(kernels::norm(x)) ? function_.evaluate(x) : infinity;
    if (!std::isfinite(reached) || function_.size() != scales.size()) break;
    residuals = function_.residuals();
    if (reached < lowest.objective) lowest = {x, reached};
    const bool goes_on = monitor_.step(
        {.stage = "newton", .objective = reached, .merit = kernels::norm(step), .x = x});
    // The last factor tells the next step's length, without another Jacobian.
    if (reached <= objective &&
        (reached <= options_.target ||
         is_tiny_step(kernels::norm(newton_.solve(residuals)), x, options_.tolerance)))
      return {std::move(x), reached, true};
    const double size = scaled_norm(scales, residuals);
    stall.observe(size);
    if (!goes_on || (least < first && size > excursion_relapse * least) ||
        !function_.linearize(x, subproblem_, scaling))
      break;
    least = std::min(least, size);
  }
  subproblem_.forget_norms();
  backoff_.note_failure();
  return lowest;
}

}  // namespace feasor::detail::composite
