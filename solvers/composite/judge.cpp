#include "solvers/composite/judge.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "lib/optimize/plateau.hpp"
#include "lib/optimize/rounding.hpp"

#include "solvers/composite/damping.hpp"

namespace feasor::detail::composite {
namespace {

// The dampings tried, as shares of the curvature. The first is below what rounding leaves of it.
constexpr std::array ladder{1e-24, 1e-16, 1e-12, 1e-8, 1e-6, 1e-4, 1e-2, 1.0};
// A method that compares values of h cannot place a minimum more closely than this.
constexpr double finest_balance = 1e-6;
// F may sum terms that are this much larger than any that F′ and x show.
constexpr double hidden_terms = 1e3;
// A step only has to show a gain, so it is solved to this share of what it promises.
constexpr double trial_gap = 0.1;
// A column has vanished below this share of the largest norm that it has had.
constexpr double vanished_share = 1e-6;

class Examination {
 public:
  Examination(Function& function, Subproblem& subproblem, std::span<const double> x,
              std::span<const double> start, const CompositeOptions& options, double objective)
      : function_(function),
        subproblem_(subproblem),
        x_(x),
        start_(start),
        tolerance_(options.tolerance),
        gain_share_(std::max({options.tolerance, options.decrease_tolerance, strict_share(0)})),
        objective_(objective),
        curvature_(std::max(subproblem.typical_curvature(), least_damping)) {
    for (std::size_t j = 0; j < x.size(); ++j)
      grain_ = std::max(grain_, sum_rounding * larger_size(j) / subproblem.units()[j]);
  }

  Verdict run(Monitor& monitor) {
    subproblem_.solve(1 / curvature_, {});
    const bool balanced = is_balanced();
    const double noise =
        function_.outer().smooth() ? grain_ * grain_ / 2 : grain_ * subproblem_.slope_size();
    const double allowed = gain_share_ * std::abs(objective_) + noise;
    if (auto lower = search_plateau(allowed))
      return {false, std::move(*lower), std::max(curvature_, 1.0)};
    for (const double share : ladder) {
      const double damping = std::max(share * curvature_, least_damping);
      subproblem_.solve(1 / damping, {.relative_gap = trial_gap});
      if (!monitor.running()) return {};
      // Only Newton's steps on a smooth h solve so flat a subproblem reliably.
      const double promised = objective_ - subproblem_.value();
      const bool undamped =
          share == ladder.front() && function_.outer().smooth() && promised >= -allowed;
      if (balanced && undamped && (promised <= allowed || is_short())) return {.solved = true};
      std::vector<double> trial(x_.size());
      kernels::combine(1, x_, 1, subproblem_.d(), trial);
      const double gain = objective_ - function_.evaluate(trial);
      // Beside a huge residual, the gain of a step that is due may be lost in rounding.
      if (gain > allowed || (!balanced && gain >= 0)) return {false, std::move(trial), damping};
    }
    return {.solved = balanced};
  }

 private:
  std::optional<std::vector<double>> search_plateau(double allowed) const {
    std::vector<std::size_t> flat;
    for (std::size_t j = 0; j < x_.size(); ++j) {
      if (subproblem_.column_norms()[j] < vanished_share * subproblem_.largest_norms()[j])
        flat.push_back(j);
    }
    return leave_plateau(x_, start_, flat, objective_ - allowed,
                         [&](std::span<const double> x) { return function_.evaluate(x); });
  }

  double way(std::size_t j) const { return std::abs(x_[j] - start_[j]); }
  double larger_size(std::size_t j) const { return std::max(std::abs(x_[j]), way(j)); }

  // At a damping equal to the curvature, the step is the subgradient over that curvature.
  bool is_balanced() const {
    const double share = std::max(std::sqrt(gain_share_), finest_balance);
    const std::vector<double> terms = subproblem_.slope_terms();
    for (std::size_t j = 0; j < x_.size(); ++j) {
      const double allowed =
          share * std::min(larger_size(j), 1.0) +
          subproblem_.units()[j] * (share * terms[j] / curvature_ + hidden_terms * grain_);
      if (!(std::abs(subproblem_.d()[j]) <= allowed)) return false;
    }
    return true;
  }

  // A variable's size is the least of its value, its way from the start, and 1: whichever the
  // origin and the units have inflated, another is left.
  bool is_short() const {
    for (std::size_t j = 0; j < x_.size(); ++j) {
      const double allowed =
          tolerance_ * std::min({std::abs(x_[j]), way(j), 1.0}) + subproblem_.units()[j] * grain_;
      if (!(std::abs(subproblem_.d()[j]) <= allowed)) return false;
    }
    return true;
  }

  Function& function_;
  Subproblem& subproblem_;
  std::span<const double> x_, start_;
  double tolerance_;
  double gain_share_;
  double objective_;
  double curvature_;
  double grain_ = 0;  // What rounding x does to F.
};

}  // namespace

Verdict judge(Function& function, Subproblem& subproblem, std::span<const double> x,
              std::span<const double> start, const CompositeOptions& options, Monitor& monitor) {
  const double objective = function.evaluate(x);
  if (!std::isfinite(objective) ||
      !function.linearize(x, subproblem, Subproblem::Scaling::by_columns))
    return {};
  return Examination(function, subproblem, x, start, options, objective).run(monitor);
}

}  // namespace feasor::detail::composite
