// The outer iteration of Hu, Li and Yang, "On convergence rates of linearized proximal algorithms
// for convex composite optimization with applications":
//
//     d ≈ argmin h(F(x) + F′(x)·d) + ‖d‖²/2v,        x ← x + t·d.
//
// Their algorithms differ in how accurately they solve for d, and in t. The automatic method
// measures each variable by its column, as Marquardt does, and adapts the damping 1/v as
// damping.hpp says.
// Where a root is to be expected, it first tries the full steps of excursion.hpp.
#include <algorithm>
#include <cmath>

#include <feasor/composite.hpp>

#include "kernels/floating_point.hpp"
#include "lib/control/checks.hpp"
#include "lib/optimize/line_search.hpp"
#include "lib/optimize/stall.hpp"
#include "solvers/composite/damping.hpp"
#include "solvers/composite/excursion.hpp"
#include "solvers/composite/judge.hpp"
#include "solvers/composite/root.hpp"

namespace feasor {
namespace detail::composite {
namespace {

// Without a line search the iterates may wander for ever, so they get this many to beat the best.
constexpr int wandering_steps = 200;
// The judge may refuse this often in a row without a gain to show for it.
constexpr int most_refusals = 12;
constexpr double shortest_length = 1e-16;
// A step that shrinks a column of F′ by this factor has thrown its variable onto a plateau, as when
// an exponential underflows. It is taken back, and the damping grows so much, but only so often.
constexpr double column_collapse = 1e-3;
constexpr double collapse_damping = 10;
constexpr int most_collapses = 50;

void check(const CompositeProblem& problem, const CompositeOptions& options,
           const Enveloped& outer) {
  if (!problem.function || (!problem.jacobian && !problem.jacobian_operator))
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

class Iteration {
 public:
  Iteration(const CompositeProblem& problem, const CompositeOptions& options, bool has_root)
      : options_(options),
        has_root_(has_root),
        monitor_(options),
        function_(problem, monitor_.threads()),
        subproblem_(function_.outer(), problem.variables, monitor_),
        start_(expand_finite(options.start, "start", {problem.variables, "x"}, 0)),
        x_(start_),
        last_step_(
            expand_finite(options.previous_step, "previous_step", {problem.variables, "x"}, 0)),
        trial_(x_),
        damping_(options.decrease_tolerance) {
    check(problem, options, function_.outer());
  }

  CompositeResult run() {
    objective_ = function_.evaluate(x_);
    best_ = {.x = x_, .objective = objective_};
    std::optional<Status> end;
    if (!std::isfinite(objective_)) end = Status::not_finite;
    while (!end && objective_ > options_.target && monitor_.running()) end = iterate();
    best_.status = objective_ <= options_.target
                       ? Status::solved
                       : end.value_or(monitor_.status_or(Status::stalled));
    best_.factorizations = subproblem_.factorizations() + excursions_.factorizations();
    monitor_.stamp(best_);
    return std::move(best_);
  }

 private:
  bool uses(CompositeMethod method) const { return options_.method == method; }
  bool adapts() const { return uses(CompositeMethod::automatic); }

  bool is_scaled() const { return adapts() && options_.scale_variables; }

  double evaluate_step(double length) {
    kernels::combine(1, x_, length, subproblem_.d(), trial_, monitor_.threads());
    return function_.evaluate(trial_);
  }

  Subproblem::Scaling scaling() const {
    return is_scaled() ? Subproblem::Scaling::by_recent_columns : Subproblem::Scaling::none;
  }

  // Those who judge the result themselves have fits.
  bool expects_root() const {
    return adapts() && function_.outer().quadratic() &&
           (has_root_ || (options_.confirm && function_.size() <= x_.size()));
  }

  // Returns whether it has come to rest, and then moves x there.
  bool make_excursion() {
    Excursions::Trip trip = excursions_.make(x_, objective_, scaling());
    keep_if_best(trip.x, trip.objective);
    last_ = {};
    linearized_ = false;
    is_back_ = !trip.is_at_rest;
    if (is_back_ && monitor_.running()) function_.evaluate(x_);
    if (is_back_) return false;
    trial_ = std::move(trip.x);
    accept(trip.objective);
    return true;
  }

  // Returns whether it has taken the last step back.
  bool undo_collapse() {
    const std::span<const double> norms = subproblem_.column_norms();
    bool has_collapsed = false;
    for (std::size_t j = 0; j < last_.column_norms.size(); ++j)
      has_collapsed = has_collapsed || (norms[j] < column_collapse * last_.column_norms[j]);
    if (!has_collapsed || ++collapses_ > most_collapses) return false;
    x_ = last_.x;
    objective_ = function_.evaluate(x_);
    damping_.restart(collapse_damping * last_.damping);
    last_ = {};
    wandering_.forgive();
    return true;
  }

  // Returns the status if the run ends here.
  std::optional<Status> iterate() {
    if (!linearized_ && !function_.linearize(x_, subproblem_, scaling())) return Status::not_finite;
    if (!linearized_ && undo_collapse()) return std::nullopt;
    const bool is_new_point = !std::exchange(linearized_, true) && !std::exchange(is_back_, false);
    if (is_new_point && expects_root() && excursions_.is_due())
      return make_excursion() && options_.confirm ? confirm(false) : std::nullopt;
    solve_subproblem();
    if (!monitor_.running()) return std::nullopt;
    const double length = kernels::norm(subproblem_.d());
    const double promised = objective_ - subproblem_.value();
    const bool tiny = is_tiny_step(length, x_, options_.tolerance);
    const bool flat = damping_.is_negligible(objective_, promised);
    const bool held_back =
        damping_.holds_back(objective_, promised, subproblem_.typical_curvature());
    const bool at_rest = (tiny || flat) && !held_back;
    const double damping = damping_.value();
    const double reached = take_step(promised, at_rest);
    const bool moved = !std::isnan(reached);
    if (moved && is_scaled() && options_.confirm)
      last_ = {x_, {subproblem_.column_norms().begin(), subproblem_.column_norms().end()}, damping};
    if (moved) accept(reached);
    monitor_.step({.stage = "lpa", .objective = objective_, .merit = length, .x = x_});
    wandering_.observe(objective_);
    const bool stuck =
        damping_.exhausted() || wandering_.stalled() || (!moved && (at_rest || tiny || !adapts()));
    if (!options_.confirm && at_rest && objective_ <= best_.objective) return Status::solved;
    if (options_.confirm && (stuck || (at_rest && judging_.due()))) return confirm(stuck);
    return stuck || (!options_.confirm && (at_rest || tiny)) ? std::optional(failure())
                                                             : std::nullopt;
  }

  Status failure() const { return met_not_finite_ ? Status::not_finite : Status::stalled; }

  // Only the automatic method goes on from a point that the judge has found: the others are to
  // take their paper's steps alone.
  std::optional<Status> confirm(bool stuck) {
    if (objective_ <= options_.target) return std::nullopt;
    Verdict verdict = judge(function_, subproblem_, best_.x, start_, options_, monitor_);
    if (verdict.solved) return Status::solved;
    if (!monitor_.running()) return std::nullopt;
    linearized_ = false;
    last_ = {};
    if (adapts() && !verdict.better.empty()) {
      trial_ = std::move(verdict.better);
      accept(function_.evaluate(trial_));
      damping_.restart(verdict.damping);
    } else if (stuck) {
      return failure();
    } else {
      function_.evaluate(x_);
      judging_.note_failure();
    }
    refusals_.observe(objective_);
    return refusals_.stalled() ? std::optional(failure()) : std::nullopt;
  }

  void solve_subproblem() {
    const double allowed =
        options_.accuracy_factor * std::pow(kernels::norm(last_step_), options_.accuracy_power);
    switch (options_.method) {
      case CompositeMethod::automatic:
        damping_.begin(subproblem_.typical_curvature(), is_scaled());
        return subproblem_.solve(1 / damping_.value(),
                                 {.relative_gap = promise_accuracy, .forcing = damping_.forcing()});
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
      if (!backtrack(1, options_.shrink, shortest_length, enough)) return std::nan("");
    } else if ((adapts() || last) && !damping_.accepts(objective_, promised, reached)) {
      return std::nan("");
    }
    return std::isfinite(reached) ? reached : std::nan("");
  }

  void accept(double reached) {
    kernels::combine(1, trial_, -1, x_, last_step_, monitor_.threads());
    std::swap(x_, trial_);
    objective_ = reached;
    linearized_ = false;
    keep_if_best(x_, objective_);
  }

  void keep_if_best(const std::vector<double>& x, double objective) {
    if (objective > best_.objective) return;
    best_.x = x;
    best_.objective = objective;
  }

  // Where the last damped step began.
  struct Departure {
    std::vector<double> x{}, column_norms{};
    double damping = 0;
  };

  const CompositeOptions& options_;
  const bool has_root_;
  Monitor monitor_;
  Function function_;
  Subproblem subproblem_;
  const std::vector<double> start_;
  std::vector<double> x_, last_step_, trial_;
  CompositeResult best_;
  double objective_ = 0;
  Damping damping_;  // 1/v
  StallDetector wandering_{wandering_steps, 0};
  StallDetector refusals_{most_refusals, promise_accuracy};
  Backoff judging_;
  Excursions excursions_{function_, subproblem_, options_, monitor_};
  Departure last_;
  int collapses_ = 0;
  bool is_back_ = false;  // From an excursion, so a damped step is due.
  bool linearized_ = false;
  bool met_not_finite_ = false;
};

}  // namespace

CompositeResult find_root(const CompositeProblem& problem, const CompositeOptions& options) {
  return Iteration(problem, options, true).run();
}

}  // namespace detail::composite

CompositeResult composite(const CompositeProblem& problem, const CompositeOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  return detail::composite::Iteration(problem, options, false).run();
}

}  // namespace feasor
