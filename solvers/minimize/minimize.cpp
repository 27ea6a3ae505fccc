#include <algorithm>
#include <cmath>

#include <feasor/minimize.hpp>

#include "lib/optimize/line_search.hpp"
#include "solvers/minimize/least_squares.hpp"
#include "solvers/minimize/metric_prox.hpp"

namespace feasor {
namespace detail::minimize {
namespace {

using kernels::dot;

// Each step lowers f + g by at least this share of D(x₊, x)/γ.
constexpr double sufficient_decrease = 1e-4;
constexpr double least_damping = 1e-13;

Extent checked_variables(const MinimizeProblem& problem, const MinimizeOptions& options) {
  if (is_given(problem.a) == static_cast<bool>(problem.smooth))
    throw Error("give either a or smooth", {{"smooth"}});
  if (options.metric && options.core) throw Error("give a metric or a core, not both", {{"core"}});
  if (problem.penalty && options.core)
    throw Error("give a penalty or a core, not both: a core brings its own g", {{"core"}});
  if (is_given(problem.a) != problem.b.has_value()) throw Error("give a and b together", {{"b"}});
  if (options.method == MinimizeMethod::diagonal && problem.smooth) {
    throw Error("the diagonal method needs a; for your own f, give a metric", {{"method"}});
  }
  require_nonnegative("tolerance", options.tolerance);
  require(options.relaxation > 0 && options.relaxation <= 1, "relaxation", options.relaxation,
          "above 0 and at most 1");
  require(options.inexactness >= 1, "inexactness", options.inexactness, "at least 1");
  require_positive("lipschitz", options.lipschitz.value_or(1));
  LengthClaims claims;
  if (is_given(problem.a)) claims.add(problem.a.cols(), "a", "columns");
  claims.add(problem.variables, "variables");
  claims.add(options.start.size(), "start");
  if (problem.penalty) claims.add(problem.penalty->dimension(), "penalty");
  if (!claims.agreed) throw Error("nothing gives the length of x: set variables", {{"variables"}});
  return *claims.agreed;
}

class ForwardBackward {
 public:
  ForwardBackward(const MinimizeProblem& problem, const MinimizeOptions& options)
      : problem_(problem),
        options_(options),
        monitor_(options),
        now_{expand_finite(options.start, "start", checked_variables(problem, options), 0)},
        penalty_(problem.penalty ? problem.penalty : convex::l1(0)),
        metric_(now_.x.size(), monitor_.threads()),
        prox_(*penalty_, metric_, now_.x.size(), options.inexactness, monitor_),
        plain_metric_(now_.x.size(), monitor_.threads()),
        plain_prox_(*penalty_, plain_metric_, now_.x.size(), options.inexactness, monitor_),
        move_(now_.x.size()) {
    now_.gradient.resize(now_.x.size());
    trial_ = now_;
    if (is_given(problem.a)) least_squares_.emplace(problem, monitor_.threads());
    if (least_squares_ && !options.metric && !options.core &&
        options.method != MinimizeMethod::scalar) {
      column_squares_ = least_squares_->column_squares();
      metric_.set(
          {.diagonal = column_squares_, .factor = newton_like() ? problem.a : MatrixView()});
      if (dynamic_cast<const BoxedL1*>(penalty_.get()) != nullptr)
        plain_metric_.set({.diagonal = column_squares_});
    }
  }

  MinimizeResult run() {
    Status end = begin() ? Status::stalled : Status::not_finite;
    double least = infinity;
    for (std::int64_t idle = 0; end == Status::stalled && idle < 1000 && monitor_.running();
         ++idle) {
      const double before = now_.objective;
      if (!step()) {
        if (!std::isfinite(trial_.f)) end = Status::not_finite;
        break;
      }
      monitor_.step({.stage = "forward-backward",
                     .objective = now_.objective,
                     .merit = criticality_,
                     .x = now_.x});
      if (criticality_ <= options_.tolerance && confirmed(before - now_.objective))
        end = Status::solved;
      // At the limit of rounding, neither measure improves any more.
      if (criticality_ < least || now_.objective < before - 1e-14 * std::abs(before)) idle = 0;
      least = std::min(least, criticality_);
    }
    if (criticality_ <= options_.tolerance) end = Status::solved;
    MinimizeResult result{end == Status::stalled ? monitor_.status_or(end) : end, std::move(now_.x),
                          now_.objective, criticality_};
    monitor_.stamp(result);
    return result;
  }

 private:
  struct Point {
    std::vector<double> x{}, gradient{};
    double f = 0;
    double objective = 0;
  };

  bool newton_like() const {
    return !column_squares_.empty() && options_.method == MinimizeMethod::automatic;
  }

  // Damping hides the flat directions of an ill-conditioned f, along which a small gradient may be
  // worth much. So a step without it must gain little, unless nothing is left to gain.
  bool confirmed(double gain) {
    if (!newton_like() || now_.objective <= 1e-20 * at_origin_) return true;
    return std::exchange(damping_, least_damping) == least_damping &&
           gain <= options_.tolerance * now_.objective;
  }

  bool evaluate(Point& at) {
    at.f = least_squares_ ? least_squares_->evaluate(at.x, at.gradient)
                          : problem_.smooth(at.x, at.gradient);
    if (!std::isfinite(kernels::norm(at.gradient))) at.f = std::nan("");
    at.objective = at.f + (options_.core ? options_.core->penalty(at.x) : penalty_->value(at.x));
    return std::isfinite(at.f);
  }

  bool begin() {
    if (options_.core) options_.core->enter(now_.x);
    if (!std::isfinite(penalty_->value(now_.x))) penalty_->prox(now_.x, 1e-100);
    const bool finite = evaluate(now_);
    scale_ = std::max(kernels::max_abs(now_.gradient), 1.0);
    if (least_squares_) {
      std::ranges::fill(trial_.x, 0.0);
      evaluate(trial_);
      at_origin_ = trial_.f;
      if (kernels::max_abs(trial_.gradient) > 0) scale_ = kernels::max_abs(trial_.gradient);
    }
    gamma_ = (1 - 10 * sufficient_decrease) / options_.lipschitz.value_or(1);
    return finite;
  }

  // Finds y, and evaluates there. Returns the Bregman distance D(y, x), or NaN.
  double solve_auxiliary(MetricProx& prox, double gamma) {
    if (options_.core) {
      options_.core->solve(now_.x, now_.gradient, gamma, trial_.x);
    } else if (prox.solve(now_.x, now_.gradient, gamma)) {
      std::ranges::copy(prox.y(), trial_.x.begin());
    } else {
      return std::nan("");
    }
    if (!evaluate(trial_)) return std::nan("");
    return options_.core ? options_.core->distance(trial_.x, now_.x) : prox.distance();
  }

  // f(trial) − f(x) − ∇fᵀ(trial − x), from the gradients where the values differ by little more
  // than rounding.
  double bend() {
    kernels::combine(1, trial_.x, -1, now_.x, move_);
    const double rise = trial_.f - now_.f - dot(now_.gradient, move_);
    if (std::abs(rise) > 1e-11 * std::abs(now_.f)) return rise;
    double sum = 0;
    for (std::size_t j = 0; j < move_.size(); ++j)
      sum += (trial_.gradient[j] - now_.gradient[j]) * move_[j];
    return sum / 2;
  }

  double criticality_of_trial(const MetricProx& prox) {
    if (options_.core) return options_.core->criticality(trial_.x, trial_.gradient) / scale_;
    kernels::combine(1, trial_.gradient, 1, prox.r(), move_);
    return kernels::max_abs(move_) / scale_;
  }

  // (40) and (41) with step γ. The descent lemma, checked here, stands in for a Lipschitz constant.
  bool try_step(MetricProx& prox, double gamma) {
    const double distance = solve_auxiliary(prox, gamma);
    if (std::isnan(distance)) return false;
    const double allowed = (1 - sufficient_decrease) * distance / gamma;
    const double found = bend();
    if (!options_.lipschitz && found > allowed && distance > 0) return false;
    longest_step_ = found > 0 ? (1 - 10 * sufficient_decrease) * distance / found : 4 * gamma;
    trial_criticality_ = criticality_of_trial(prox);
    if (options_.relaxation == 1 || trial_criticality_ <= options_.tolerance) return true;
    const double lambda = options_.relaxation;
    for (std::size_t j = 0; j < move_.size(); ++j) {
      const double y = trial_.x[j];
      // Clamped, so that rounding cannot leave a box.
      trial_.x[j] = std::clamp(now_.x[j] + lambda * (y - now_.x[j]), std::min(now_.x[j], y),
                               std::max(now_.x[j], y));
    }
    return evaluate(trial_) && (options_.lipschitz || bend() <= lambda * allowed);
  }

  // A prox in closed form always makes progress, where an iterative one has failed.
  bool try_plain_step() {
    if (options_.core || options_.lipschitz) return false;
    const auto gamma = backtrack(plain_gamma_, 0.5, 1e-60 * plain_gamma_, [&](double trial) {
      return monitor_.running() && try_step(plain_prox_, trial);
    });
    if (gamma) plain_gamma_ = std::min(4 * *gamma, 1e100);
    return gamma.has_value();
  }

  bool step() {
    if (options_.metric) metric_.set(options_.metric(now_.x));
    if (newton_like()) {
      // The damping keeps the metric definite, and fades as the active set settles.
      damping_ = std::max(damping_ / 30, least_damping);
      kernels::combine(damping_, column_squares_, 0, column_squares_, move_);
      metric_.set_diagonal(move_);
    }
    const auto gamma =
        backtrack(gamma_, 0.5, options_.lipschitz ? gamma_ : gamma_ * (newton_like() ? 0.1 : 1e-60),
                  [&](double trial) { return monitor_.running() && try_step(prox_, trial); });
    if (!gamma && !try_plain_step()) return false;
    // The next try follows the curvature just seen, as Barzilai and Borwein's step does.
    if (gamma && !options_.lipschitz && !newton_like())
      gamma_ = std::clamp(longest_step_, *gamma, std::min(100 * *gamma, 1e100));
    criticality_ = trial_criticality_;
    std::swap(now_, trial_);
    return true;
  }

  const MinimizeProblem& problem_;
  const MinimizeOptions& options_;
  Monitor monitor_;
  Point now_, trial_;
  ConvexFunctionPtr penalty_;
  std::optional<LeastSquares> least_squares_;
  MetricSystem metric_;
  MetricProx prox_;
  MetricSystem plain_metric_;
  MetricProx plain_prox_;
  std::vector<double> move_, column_squares_;
  double gamma_ = 1;
  double plain_gamma_ = 1;
  double longest_step_ = 1;
  double damping_ = 0.1;
  double scale_ = 1;
  double at_origin_ = 0;
  double criticality_ = infinity;
  double trial_criticality_ = infinity;
};

}  // namespace
}  // namespace detail::minimize

MinimizeResult minimize(const MinimizeProblem& problem, const MinimizeOptions& options) {
  return detail::minimize::ForwardBackward(problem, options).run();
}

}  // namespace feasor
