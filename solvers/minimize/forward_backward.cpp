// Iteration (40)-(41) of Chancelier, "Auxiliary problem principle and inexact variable metric
// forward-backward algorithm for minimizing the sum of a differentiable function and a convex
// function". With D the distance of the metric or the core, γ the step and λ the relaxation:
//
//     y ≈ argmin ∇f(x)ᵀy + g(y) + D(y, x)/γ,        x ← x + λ·(y − x).
//
// For least squares the automatic metric is AᵀA + damping·diag(AᵀA), which makes it Newton's
// method.
#include <algorithm>
#include <cmath>

#include "lib/optimize/line_search.hpp"
#include "lib/optimize/rounding.hpp"
#include "solvers/minimize/attempt.hpp"
#include "solvers/minimize/metric_prox.hpp"

namespace feasor::detail::minimize {
namespace {

// Each step lowers f + g by at least this share of D(x₊, x)/γ. A step is aimed ten times as far
// inside that bound, so that rounding does not reject it.
constexpr double sufficient_decrease = 1e-4;
constexpr double aimed_share = 1 - 10 * sufficient_decrease;
// The damping keeps the metric definite, and fades by this factor as the active set settles. Below
// the floor, rounding in the gradient would send x far along dependent columns. Only a point that
// is critical and still fails the judge is worth that risk, down to the second floor.
constexpr double first_damping = 0.1;
constexpr double damping_fade = 30;
constexpr double damping_floor = 1e-13;
constexpr double last_damping = 1e-22;
// A step shrinks by halves to this share, or to the second in Newton's metric, where 1 is right.
constexpr double shortest_share = 1e-60;
constexpr double shortest_newton_share = 0.1;
// From one iteration to the next it grows by these factors at most, with and without curvature.
constexpr double most_growth = 100;
constexpr double blind_growth = 4;
constexpr double longest_gamma = 1e100;
// Values of f that differ by less than this share tell nothing about its curvature.
constexpr double telling_difference = 1e-11;
// It is a stall after this many steps that lower neither the objective nor the criticality.
constexpr int gradient_patience = 1000;
constexpr int newton_patience = 15;

class ForwardBackward {
 public:
  explicit ForwardBackward(Attempt& attempt)
      : attempt_(attempt),
        options_(attempt.options),
        objective_(attempt.objective),
        now_(attempt.point),
        trial_(now_),
        metric_(now_.x.size(), attempt.monitor.threads()),
        prox_(objective_.penalty(), metric_, options_.inexactness, attempt.monitor),
        plain_metric_(now_.x.size(), attempt.monitor.threads()),
        plain_prox_(objective_.penalty(), plain_metric_, options_.inexactness, attempt.monitor),
        move_(now_.x.size()),
        gamma_(aimed_share / options_.lipschitz.value_or(1)) {
    const LeastSquares* fit = objective_.least_squares();
    if (fit == nullptr || options_.metric || options_.core ||
        options_.method == MinimizeMethod::scalar)
      return;
    is_newton_ = options_.method == MinimizeMethod::automatic && fit->has_entries();
    metric_.set(
        {.diagonal = fit->column_squares(), .factor = is_newton_ ? fit->view() : MatrixView()});
    if (objective_.separable() != nullptr) plain_metric_.set({.diagonal = fit->column_squares()});
  }

  void run(std::int64_t most_steps) {
    const int patience = is_newton_ ? newton_patience : gradient_patience;
    const LeastSquares* fit = objective_.least_squares();
    StallDetector slope_stall(patience, 0);
    StallDetector value_stall(patience,
                              std::max(8 * sum_rounding, fit != nullptr ? fit->noise() : 0));
    Backoff judging;
    Preconditioner inverse;
    if (is_newton_) inverse = [this](std::span<double> v) { metric_.precondition(v); };
    for (; most_steps > 0 && attempt_.open(); --most_steps) {
      if ((slope_stall.stalled() && value_stall.stalled()) || !step()) {
        attempt_.solved = attempt_.monitor.running() && attempt_.judge.accepts_last(now_, inverse);
        attempt_.met_not_finite = !attempt_.solved && !std::isfinite(trial_.f);
        return;
      }
      const double criticality = attempt_.judge.criticality(now_);
      attempt_.step({.stage = "forward-backward",
                     .objective = now_.objective,
                     .merit = criticality,
                     .x = now_.x});
      slope_stall.observe(criticality);
      value_stall.observe(now_.objective);
      is_critical_ = criticality <= options_.tolerance;
      if (!is_critical_ || !judging.due()) continue;
      attempt_.solved = attempt_.judge.accepts(now_, inverse);
      judging.note_failure();
    }
  }

 private:
  // Finds y, and evaluates there. Returns the Bregman distance D(y, x), or NaN.
  double solve_auxiliary(MetricProx& prox, double gamma) {
    if (options_.core) {
      options_.core->solve(now_.x, now_.gradient, gamma, trial_.x);
    } else if (prox.solve(now_.x, now_.gradient, gamma)) {
      std::ranges::copy(prox.y(), trial_.x.begin());
      if (objective_.separable() == nullptr)
        trial_.subgradient.assign(prox.r().begin(), prox.r().end());
    } else {
      return std::nan("");
    }
    if (!objective_.evaluate(trial_)) return std::nan("");
    return options_.core ? options_.core->distance(trial_.x, now_.x) : prox.distance();
  }

  // f(trial) − f(x) − ∇fᵀ(trial − x), from the gradients where the values differ by little more
  // than rounding. For a quadratic that is exact.
  double rise_over_tangent() {
    kernels::combine(1, trial_.x, -1, now_.x, move_);
    const double rise = trial_.f - now_.f - kernels::dot(now_.gradient, move_);
    if (objective_.least_squares() == nullptr &&
        std::abs(rise) > telling_difference * std::abs(now_.f))
      return rise;
    double sum = 0;
    for (std::size_t j = 0; j < move_.size(); ++j)
      sum += (trial_.gradient[j] - now_.gradient[j]) * move_[j];
    return sum / 2;
  }

  // (40) and (41) with step γ. The descent lemma, checked here, stands in for a Lipschitz constant.
  bool try_step(MetricProx& prox, double gamma) {
    const double distance = solve_auxiliary(prox, gamma);
    if (std::isnan(distance)) return false;
    const double allowed = (1 - sufficient_decrease) * distance / gamma;
    const double found = rise_over_tangent();
    if (!options_.lipschitz && found > allowed && distance > 0) return false;
    longest_step_ = found > 0 ? aimed_share * distance / found : blind_growth * gamma;
    // A relaxed step never lands on a kink, so the last ones are whole.
    if (options_.relaxation == 1 || attempt_.judge.criticality(trial_) <= options_.tolerance)
      return true;
    const double lambda = options_.relaxation;
    trial_.subgradient.clear();
    for (std::size_t j = 0; j < move_.size(); ++j) {
      const double y = trial_.x[j];
      // Clamped, so that rounding cannot leave a box.
      trial_.x[j] = std::clamp(now_.x[j] + lambda * (y - now_.x[j]), std::min(now_.x[j], y),
                               std::max(now_.x[j], y));
    }
    return objective_.evaluate(trial_) &&
           (options_.lipschitz || rise_over_tangent() <= lambda * allowed);
  }

  std::optional<double> search(MetricProx& prox, double gamma, double least_share) {
    return backtrack(gamma, 0.5, least_share * gamma, [&](double trial) {
      return attempt_.monitor.running() && try_step(prox, trial);
    });
  }

  // A prox in closed form always makes progress, where an iterative one has failed.
  bool try_plain_step() {
    if (options_.core || options_.lipschitz) return false;
    const auto gamma = search(plain_prox_, plain_gamma_, shortest_share);
    if (gamma) plain_gamma_ = std::min(blind_growth * *gamma, longest_gamma);
    return gamma.has_value();
  }

  void fade_damping() {
    const bool digs =
        is_critical_ && damping_ <= damping_floor && objective_.separable() != nullptr;
    damping_ = std::max(damping_ / (is_critical_ ? damping_fade * damping_fade : damping_fade),
                        digs ? last_damping : damping_floor);
    const std::span<const double> squares = objective_.least_squares()->column_squares();
    kernels::combine(damping_, squares, 0, squares, move_);
    metric_.set_diagonal(move_);
  }

  bool step() {
    if (options_.metric) metric_.set(options_.metric(now_.x));
    if (is_newton_) fade_damping();
    const double least_share = options_.lipschitz ? 1
                               : is_newton_       ? shortest_newton_share
                                                  : shortest_share;
    const auto gamma = search(prox_, gamma_, least_share);
    if (!gamma && !try_plain_step()) return false;
    // The next try follows the curvature just seen, as Barzilai and Borwein's step does.
    if (gamma && !options_.lipschitz && !is_newton_)
      gamma_ = std::clamp(longest_step_, *gamma, std::min(most_growth * *gamma, longest_gamma));
    std::swap(now_, trial_);
    return true;
  }

  Attempt& attempt_;
  const MinimizeOptions& options_;
  Objective& objective_;
  Point& now_;
  Point trial_;
  MetricSystem metric_;
  MetricProx prox_;
  MetricSystem plain_metric_;
  MetricProx plain_prox_;
  std::vector<double> move_;
  double gamma_;
  double plain_gamma_ = 1;
  double longest_step_ = 1;
  double damping_ = first_damping;
  bool is_newton_ = false;
  bool is_critical_ = false;
};

}  // namespace

void run_forward_backward(Attempt& attempt, std::int64_t most_steps) {
  ForwardBackward(attempt).run(most_steps);
}

}  // namespace feasor::detail::minimize
