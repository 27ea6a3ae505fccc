#include <algorithm>
#include <cmath>

#include <feasor/composite.hpp>

#include "lib/control/checks.hpp"
#include "lib/optimize/line_search.hpp"
#include "solvers/composite/subproblem.hpp"

namespace feasor {
namespace detail::composite {
namespace {

void check(const CompositeProblem& problem, const CompositeOptions& options,
           const Enveloped& outer) {
  if (!problem.function || !problem.jacobian)
    throw Error("function and jacobian must both be given", {{"function"}});
  require_nonnegative("tolerance", options.tolerance);
  require_nonnegative("decrease_tolerance", options.decrease_tolerance);
  require_positive("step", options.step);
  require_fraction("sufficient_decrease", options.sufficient_decrease);
  require_fraction("shrink", options.shrink);
  require_positive("accuracy_factor", options.accuracy_factor);
  require(options.accuracy_power > 1, "accuracy_power", options.accuracy_power, "more than 1");
  const bool needs_smooth = options.method == CompositeMethod::inexact_gradient ||
                            options.method == CompositeMethod::one_newton_step;
  if (needs_smooth && !outer.smooth()) {
    throw Error("this method needs a smooth outer function, such as half_squared_distance",
                {{"method"}});
  }
}

// The outer iteration that all the algorithms share. They differ in how accurately they solve the
// subproblem, and in how much of its step they take.
class Iteration {
 public:
  Iteration(const CompositeProblem& problem, const CompositeOptions& options)
      : problem_(problem),
        options_(options),
        monitor_(options),
        outer_(enveloped(problem.outer ? problem.outer : convex::half_squared_norm())),
        subproblem_(*outer_, problem.variables, monitor_),
        x_(expand_finite(options.start, "start", {problem.variables, "x"}, 0)),
        last_step_(
            expand_finite(options.previous_step, "previous_step", {problem.variables, "x"}, 0)),
        trial_(x_) {
    check(problem, options, *outer_);
  }

  CompositeResult run() {
    objective_ = evaluate(x_);
    best_ = {.x = x_, .objective = objective_};
    std::optional<Status> end;
    if (!std::isfinite(objective_)) end = Status::not_finite;
    while (!end && objective_ > options_.target && monitor_.running()) end = iterate();
    best_.status = objective_ <= options_.target
                       ? Status::solved
                       : end.value_or(monitor_.status_or(Status::stalled));
    best_.factorizations = subproblem_.factorizations();
    monitor_.stamp(best_);
    return std::move(best_);
  }

 private:
  bool uses(CompositeMethod method) const { return options_.method == method; }

  double evaluate(std::span<const double> x) {
    problem_.function(x, values_);
    if (const auto size = outer_->dimension())
      require_extent({values_.size(), "function", "values"}, {*size, "outer"});
    return std::isfinite(kernels::norm(values_, monitor_.threads())) ? outer_->value(values_)
                                                                     : std::nan("");
  }

  double evaluate_step(double length) {
    kernels::combine(1, x_, length, subproblem_.d(), trial_, monitor_.threads());
    return evaluate(trial_);
  }

  // Returns the status if the run ends here.
  std::optional<Status> iterate() {
    if (!linearized_ && !subproblem_.linearize(values_, problem_.jacobian(x_)))
      return Status::not_finite;
    linearized_ = true;
    solve_subproblem();
    if (!monitor_.running()) return std::nullopt;
    const double length = kernels::norm(subproblem_.d());
    const double promised = objective_ - subproblem_.value();
    const bool tiny = length <= options_.tolerance * (options_.tolerance + kernels::norm(x_));
    const bool flat =
        std::abs(promised) <= std::max(options_.decrease_tolerance, 1e-15) * std::abs(objective_);
    const bool stationary = (tiny || flat) && !is_held_back(promised);
    const double reached = take_step(promised, stationary);
    const bool moved = !std::isnan(reached);
    if (moved) accept(reached);
    monitor_.step({.stage = "lpa", .objective = objective_, .merit = length, .x = x_});
    if (stationary)
      return objective_ <= best_.objective + 1e-9 * std::abs(objective_) ? Status::solved
                                                                         : Status::stalled;
    if (tiny || rejections_ > 40 || (!moved && !uses(CompositeMethod::automatic))) {
      return met_not_finite_ ? Status::not_finite : Status::stalled;
    }
    // Without a line search the iterates may wander for ever.
    return ++steps_since_best_ > 200 ? std::optional(Status::stalled) : std::nullopt;
  }

  // A step that only heavy damping has made short shows nothing about x.
  bool is_held_back(double promised) const {
    if (damping_ == 0) return false;
    const double excess = damping_ / (subproblem_.typical_curvature() + 1e-200);
    return excess > 100 &&
           excess * promised > std::max(options_.decrease_tolerance, 1e-10) * std::abs(objective_);
  }

  // An error of η in the Newton system forgoes about η² of the decrease.
  double least_forcing() const {
    return std::min(0.3 * std::sqrt(options_.decrease_tolerance), 0.1);
  }

  void solve_subproblem() {
    const double allowed =
        options_.accuracy_factor * std::pow(kernels::norm(last_step_), options_.accuracy_power);
    switch (options_.method) {
      case CompositeMethod::automatic:
        if (damping_ == 0) damping_ = std::max(1e-5 * subproblem_.typical_curvature(), 1e-200);
        return subproblem_.solve(
            1 / damping_, {.relative_gap = 0.1, .forcing = std::max(forcing_, least_forcing())});
      case CompositeMethod::inexact:
        return subproblem_.solve(options_.step, {.gap = allowed});
      case CompositeMethod::inexact_gradient:
        return subproblem_.solve(options_.step, {.gradient = allowed});
      case CompositeMethod::one_newton_step:
        return subproblem_.take_newton_step(options_.step, last_step_);
      default:
        return subproblem_.solve(options_.step, {});
    }
  }

  // Leaves the new point in `trial_` and returns its objective, or NaN if there is none.
  double take_step(double promised, bool last) {
    double reached = evaluate_step(1);
    met_not_finite_ = !std::isfinite(reached);
    if (uses(CompositeMethod::line_search) && !last) {
      // (3.14)
      const auto enough = [&](double t) {
        if (t < 1) reached = evaluate_step(t);
        return reached - objective_ <= -options_.sufficient_decrease * t * promised;
      };
      if (!backtrack(1, options_.shrink, 1e-16, enough)) return std::nan("");
    } else if (uses(CompositeMethod::automatic) || last) {
      const double ratio = (objective_ - reached) / promised;
      if (!(promised > 0 && reached < objective_)) {
        damping_ *= std::ldexp(2, std::min(++rejections_, 6));
        return std::nan("");
      }
      rejections_ = 0;
      // Nielsen's rule, with a faster fall where the model is exact.
      damping_ = std::max(damping_ * std::max(0.1, 1 - std::pow(2 * ratio - 1, 3)), 1e-200);
      forcing_ = std::clamp(0.1 * std::sqrt(std::abs(reached / objective_)), 1e-4, 0.03);
    }
    return std::isfinite(reached) ? reached : std::nan("");
  }

  void accept(double reached) {
    kernels::combine(1, trial_, -1, x_, last_step_, monitor_.threads());
    std::swap(x_, trial_);
    objective_ = reached;
    linearized_ = false;
    if (objective_ >= best_.objective) return;
    best_.x = x_;
    best_.objective = objective_;
    steps_since_best_ = 0;
  }

  const CompositeProblem& problem_;
  const CompositeOptions& options_;
  Monitor monitor_;
  std::shared_ptr<const Enveloped> outer_;
  Subproblem subproblem_;
  std::vector<double> x_, last_step_, trial_, values_;
  CompositeResult best_;
  double objective_ = 0;
  double damping_ = 0;  // 1/v
  double forcing_ = 0.01;
  int rejections_ = 0;
  int steps_since_best_ = 0;
  bool linearized_ = false;
  bool met_not_finite_ = false;
};

}  // namespace
}  // namespace detail::composite

CompositeResult composite(const CompositeProblem& problem, const CompositeOptions& options) {
  return detail::composite::Iteration(problem, options).run();
}

}  // namespace feasor
