#include "solvers/project/entropy.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "kernels/vector.hpp"
#include "lib/control/checks.hpp"
#include "lib/control/monitor.hpp"
#include "lib/newton/changing_system.hpp"
#include "lib/optimize/line_search.hpp"
#include "solvers/project/large_columns.hpp"
#include "solvers/project/nearest_plan.hpp"

namespace feasor::detail::project {
namespace {

// No entry of x falls further below p than this, in logarithms, so that none underflows.
constexpr double widest_exponent = 600;
// A first try raises no exponent by more than this, and no step lowers one by more than the second.
constexpr double longest_exponent_step = 8;
constexpr double deepest_exponent_step = 24;
// δ is the residual times a factor, which starts here, rises after a shortened step, and falls
// otherwise.
constexpr double first_delta_factor = 1e-3;
constexpr double delta_factor_change = 10;
constexpr double least_delta_factor = 1e-7;
constexpr double least_entropy_delta = 1e-14;
// This many times its diagonal entry takes a row out of the system.
constexpr double resting_weight = 1e30;
// The relative residual of a Newton system is the root of the residual, and at most this.
constexpr double loosest_entropy_forcing = 0.1;
constexpr double entropy_armijo_share = 1e-4;
constexpr double shortest_entropy_step = 1e-12;
// A full step of a quadratic gains half of its slope. With this share, a longer one is tried.
constexpr double lengthening_share = 0.6;
// That is so only above this residual. Below, the gain may be that of margins that disagree by
// rounding.
constexpr double least_lengthened_residual = 0.1;
// The steps go on to this share of the tolerance, since they are cheap by then.
constexpr double polishing_share = 1e-3;
// The steps that may pass without halving the residual: within the tolerance, before a certificate
// is sought, and in all.
constexpr int polishing_patience = 2;
constexpr int patience_before_proof = 12;
constexpr int entropy_patience = 200;
// Below this |Δ|, exp(Δ) − 1 − Δ comes from its series.
constexpr double series_reach = 1e-2;

// exp(Δ) − 1 − Δ, to ten digits.
double exp_over_tangent(double change) {
  if (std::abs(change) > series_reach) return std::exp(change) - 1 - change;
  return change * change * (1.0 / 2 + change * (1.0 / 6 + change * (1.0 / 24 + change / 120)));
}

class EntropyDual {
 public:
  EntropyDual(const ProjectProblem& problem, const ProjectOptions& options, Monitor& monitor)
      : monitor_(monitor),
        threads_(monitor.threads()),
        tolerance_(options.tolerance),
        system_(threads_) {
    LengthClaims claims;
    if (is_given(problem.a)) claims.add(problem.a.cols(), "a", "columns");
    claims.add(problem.point.size(), "point");
    claims.add(problem.variables, "variables");
    if (!claims.agreed)
      throw Error("nothing gives the length of x: set variables", {{"variables"}});
    a_ = Csr(claims.agreed->size);
    if (is_given(problem.a)) a_.append(RowReader(problem.a, "a", threads_), threads_);
    sides_ = expand_bounds(problem.row_lower, problem.row_upper, "row_", {a_.rows(), "a", "rows"});
    bounds_ = expand_bounds(problem.lower, problem.upper, "", *claims.agreed);
    point_ = expand_finite(problem.point, "point", *claims.agreed, 0);
    weights_ = expand_finite(problem.weights, "weights", *claims.agreed, 1);
    check_columns();
    scale_rows();
    y_ = expand_finite(options.start_multipliers, "start_multipliers",
                       {a_.rows() + a_.cols, "the problem", "multipliers"}, 0);
    y_.resize(a_.rows());
    for (std::size_t i = 0; i < y_.size(); ++i)
      y_[i] = std::isfinite(y_[i] > 0 ? sides_.upper[i] : sides_.lower[i]) ? y_[i] / scales_[i] : 0;
  }

  ProjectResult run(const ProjectOptions& options) {
    const bool is_screened = kernels::max_abs(y_) == 0 && start_from_large_columns(options);
    u_ = exponents_of(y_);
    measure();
    // The large columns have had their polish.
    if (is_screened && residual_ <= tolerance_) return judge();
    const Report report = [&](const Progress& progress) { monitor_.step(progress); };
    if (!ascend(patience_before_proof, report) && monitor_.running()) {
      if (ProjectResult proof = seek_proof(); proof.status == Status::infeasible) return proof;
      ascend(entropy_patience, report);
    }
    return judge();
  }

 private:
  using Report = std::function<void(const Progress&)>;

  // Takes steps until so many have not halved the residual. Returns whether that is within the
  // tolerance.
  bool ascend(int patience, const Report& report) {
    StallDetector stall(patience, 0.5);
    while (residual_ > polishing_share * tolerance_ && monitor_.running()) {
      stall.observe(residual_);
      if (stall.idle() >= (residual_ <= tolerance_ ? polishing_patience : patience)) break;
      if (!search(newton_direction()) && !search(diagonal_direction())) break;
      measure();
      report({.stage = "entropy",
              .objective = monitor_.has_callback() ? find_distance() : 0,
              .violation = violation_,
              .merit = residual_,
              .x = x_});
    }
    return residual_ <= tolerance_;
  }

  // Returns whether it has set y to the solution of the problem without its negligible columns.
  bool start_from_large_columns(const ProjectOptions& options) {
    const std::optional<LargeColumns> large =
        find_large_columns(a_, point_, bounds_.lower, polishing_share * tolerance_);
    if (!large) return false;
    const std::vector<double> point = large->select(point_), weights = large->select(weights_),
                              lower = large->select(bounds_.lower),
                              upper = large->select(bounds_.upper);
    EntropyDual part({.point = point,
                      .a = large->a.view(),
                      .row_lower = sides_.lower,
                      .row_upper = sides_.upper,
                      .lower = lower,
                      .upper = upper,
                      .weights = weights},
                     options, monitor_);
    part.u_.resize(point.size());
    part.measure();
    x_ = point_;
    const bool is_solved = part.ascend(patience_before_proof, [&](Progress progress) {
      for (std::size_t k = 0; k < point.size(); ++k) x_[large->columns[k]] = part.x_[k];
      progress.x = x_;
      monitor_.step(progress);
    });
    if (!is_solved && monitor_.running()) return false;
    for (std::size_t i = 0; i < y_.size(); ++i) y_[i] = part.y_[i] * part.scales_[i] / scales_[i];
    return true;
  }

  void check_columns() {
    for (std::size_t j = 0; j < a_.cols; ++j) {
      if (point_[j] < 0) refuse_entry("point", j, point_[j], "at least 0, for the entropy");
      if (weights_[j] <= 0) refuse_entry("weights", j, weights_[j], "positive");
      if (bounds_.upper[j] < 0)
        refuse_entry("upper", j, bounds_.upper[j], "at least 0, for the entropy");
      if (point_[j] == 0 && bounds_.lower[j] > 0)
        refuse_entry("lower", j, bounds_.lower[j], "at most 0 where the point is 0");
      bounds_.lower[j] = std::max(bounds_.lower[j], 0.0);
      if (point_[j] == 0) bounds_.upper[j] = 0;
    }
    exponent_bounds_ = {std::vector(a_.cols, -widest_exponent), std::vector(a_.cols, infinity)};
    kernels::for_each_index(a_.cols, 4, threads_, [&](std::size_t j) {
      if (bounds_.upper[j] == 0) return void(exponent_bounds_.upper[j] = -widest_exponent);
      if (bounds_.lower[j] > 0) exponent_bounds_.lower[j] = std::log(bounds_.lower[j] / point_[j]);
      if (bounds_.upper[j] < infinity)
        exponent_bounds_.upper[j] = std::log(bounds_.upper[j] / point_[j]);
    });
  }

  // The Newton systems have each row over its bound, or over its terms at p, so their residuals are
  // relative.
  void scale_rows() {
    for (std::size_t i = 0; i < a_.rows(); ++i) {
      double terms = 0;
      a_.for_each_in_row(
          i, [&](std::size_t j, double value) { terms += std::abs(value) * point_[j]; });
      const double side =
          std::abs(std::clamp(a_.row_times(i, point_), sides_.lower[i], sides_.upper[i]));
      const double size = side > 0 && side < infinity && sides_.lower[i] == sides_.upper[i]
                              ? side
                              : std::max(terms, side);
      scales_.push_back(std::isnormal(size) ? 1 / size : 1);
      floors_.push_back(tolerance_ * terms);
    }
  }

  void prepare_system() {
    if (std::exchange(has_system_, true)) return;
    Csr columns = a_.transposed(threads_);
    for (std::size_t k = 0; k < columns.nonzeros(); ++k)
      columns.values[k] *= scales_[columns.indices[k]];
    system_.set_matrix(columns.view(), "a");
  }

  std::vector<double> exponents_of(std::span<const double> y) {
    std::vector<double> u(a_.cols);
    if (has_system_) system_.system().j().multiply(y, u, threads_);
    for (std::size_t i = 0; i < y.size() && !has_system_; ++i)
      a_.for_each_in_row(i,
                         [&](std::size_t j, double value) { u[j] += value * scales_[i] * y[i]; });
    kernels::for_each_index(u.size(), 2, threads_, [&](std::size_t j) { u[j] /= -weights_[j]; });
    return u;
  }

  double clip(std::size_t j, double u) const {
    return std::min(std::max(u, exponent_bounds_.lower[j]), exponent_bounds_.upper[j]);
  }

  // Sets x, and for each row r, its bound, and its diagonal entry.
  void measure() {
    for (auto* of_columns : {&x_, &curvatures_}) of_columns->resize(a_.cols);
    for (auto* of_rows : {&r_, &contacts_, &diagonal_, &errors_, &misses_, &terms_})
      of_rows->resize(a_.rows());
    kernels::for_each_index(a_.cols, 10, threads_, [&](std::size_t j) {
      x_[j] = std::clamp(point_[j] * std::exp(clip(j, u_[j])), bounds_.lower[j], bounds_.upper[j]);
      curvatures_[j] = x_[j] / weights_[j];
    });
    kernels::for_each_index(a_.rows(), 3 * a_.row_cost(), threads_, [&](std::size_t i) {
      double activity = 0, terms = 0, squares = 0;
      a_.for_each_in_row(i, [&](std::size_t j, double value) {
        activity += value * x_[j];
        terms += std::abs(value) * x_[j];
        squares += value * value * curvatures_[j];
      });
      const double nearest = std::clamp(activity, sides_.lower[i], sides_.upper[i]);
      contacts_[i] = y_[i] > 0 ? sides_.upper[i] : y_[i] < 0 ? sides_.lower[i] : nearest;
      r_[i] = scales_[i] * (activity - contacts_[i]);
      diagonal_[i] = squares > 0 ? scales_[i] * scales_[i] * squares : 1;
      misses_[i] = std::abs(activity - nearest);
      terms_[i] = std::max({terms, contacts_[i] == 0 ? floors_[i] : std::abs(contacts_[i]),
                            std::numeric_limits<double>::min()});
      errors_[i] = std::abs(activity - contacts_[i]) / terms_[i];
    });
    residual_ = std::isfinite(kernels::norm(errors_)) ? kernels::max_abs(errors_) : infinity;
    violation_ = 0;
    for (std::size_t i = 0; i < a_.rows(); ++i)
      violation_ = std::max(violation_, misses_[i] / terms_[i]);
  }

  std::vector<double> newton_direction() {
    prepare_system();
    const double delta = std::max(delta_factor_ * residual_, least_entropy_delta);
    std::vector<double> damping(a_.rows()), direction = r_;
    for (std::size_t i = 0; i < a_.rows(); ++i) {
      const bool is_working = y_[i] != 0 || r_[i] != 0 || sides_.lower[i] == sides_.upper[i];
      damping[i] = diagonal_[i] * (is_working ? delta : resting_weight);
    }
    kernels::for_each_index(a_.cols, 2, threads_, [&](std::size_t j) {
      if (clip(j, u_[j]) != u_[j]) curvatures_[j] = 0;
    });
    system_.system().set_weights(damping, curvatures_);
    system_.solve(direction,
                  std::min(loosest_entropy_forcing, std::sqrt(residual_)) * kernels::norm(r_));
    return direction;
  }

  // For where the multipliers that stop at zero spoil Newton's direction.
  std::vector<double> diagonal_direction() const {
    std::vector<double> direction(r_.size());
    std::ranges::transform(r_, diagonal_, direction.begin(), std::divides());
    return direction;
  }

  struct Trial {
    std::vector<double> step{}, exponents{};  // The changes in y and in u.
    double slope = 0, gain = 0;
  };

  // The dual function falls short of its tangent by Σ w·x·(e − Δ + e·the clipped part of the new
  // u), where Δ is the change in log x, and e = exp(Δ) − 1. So no large terms cancel.
  Trial try_step(std::span<const double> direction, std::span<const double> changes,
                 double length) {
    Trial trial{std::vector<double>(a_.rows())};
    bool is_straight = true;
    for (std::size_t i = 0; i < a_.rows(); ++i) {
      const bool crosses = sides_.lower[i] < sides_.upper[i] &&
                           (y_[i] != 0 ? y_[i] : r_[i]) * (y_[i] + length * direction[i]) <= 0;
      trial.step[i] = crosses ? -y_[i] : length * direction[i];
      is_straight &= trial.step[i] == length * direction[i];
    }
    trial.exponents = is_straight ? std::vector<double>(a_.cols) : exponents_of(trial.step);
    if (is_straight) kernels::add_scaled(length, changes, trial.exponents, threads_);
    trial.slope = kernels::dot(r_, trial.step);
    trial.gain =
        trial.slope - kernels::sum_over_indices(a_.cols, 10, threads_, [&](std::size_t j) {
          const double u = u_[j] + trial.exponents[j], clipped = clip(j, u);
          const double change = clipped == u && clip(j, u_[j]) == u_[j] ? trial.exponents[j]
                                                                        : clipped - clip(j, u_[j]);
          const double over = exp_over_tangent(change);
          return x_[j] == 0 ? 0 : weights_[j] * x_[j] * (over + (over + change) * (u - clipped));
        });
    return trial;
  }

  // Returns whether it has moved.
  bool search(std::span<const double> direction) {
    const std::vector<double> changes = exponents_of(direction);
    double first = 1;
    for (std::size_t j = 0; j < a_.cols; ++j) {
      const double from = clip(j, u_[j]), to = clip(j, u_[j] + changes[j]);
      if (to - from > longest_exponent_step)
        first = std::min(first, longest_exponent_step / (to - from));
      if (from - to > deepest_exponent_step)
        first = std::min(first, deepest_exponent_step / -changes[j]);
    }
    Trial best;
    const std::optional<double> length =
        backtrack(first, 0.5, first * shortest_entropy_step, [&](double t) {
          best = try_step(direction, changes, t);
          return best.slope > 0 && best.gain >= entropy_armijo_share * best.slope;
        });
    if (!length) return false;
    // Newton's step lowers an exponent by at most about 1, however far it has to go.
    const bool falls_short = *length == first && residual_ > least_lengthened_residual &&
                             best.gain > lengthening_share * best.slope;
    for (double t = 2 * first; falls_short && monitor_.running(); t *= 2) {
      Trial longer = try_step(direction, changes, t);
      if (!(longer.gain > best.gain) || kernels::max_abs(longer.exponents) > deepest_exponent_step)
        break;
      best = std::move(longer);
    }
    delta_factor_ = *length < first / 2
                        ? std::min(delta_factor_ * delta_factor_change, 1 / residual_)
                        : std::max(delta_factor_ / delta_factor_change, least_delta_factor);
    kernels::add_scaled(1, best.step, y_);
    u_ = exponents_of(y_);
    return true;
  }

  // The rows conflict with x ≥ 0 in any distance.
  ProjectResult seek_proof() {
    return feasor::project(
        {point_, a_.view(), sides_.lower, sides_.upper, bounds_.lower, bounds_.upper},
        {.tolerance = polishing_share * tolerance_,
         .time_limit = monitor_.time_left(),
         .threads = threads_,
         .should_stop = kernels::enclosing_stop()});
  }

  double find_distance() const {
    return kernels::sum_over_indices(a_.cols, 10, threads_, [&](std::size_t j) {
      // x·u − x + p = x·(exp(−u) − 1 + u), which does not cancel for a small u.
      const double u = clip(j, u_[j]);
      const bool is_near = x_[j] > 0 && std::abs(u) <= series_reach;
      return weights_[j] * (is_near ? x_[j] * exp_over_tangent(-u) : x_[j] * (u - 1) + point_[j]);
    });
  }

  ProjectResult judge() {
    ProjectResult result{
        .status = residual_ <= tolerance_ ? Status::solved : monitor_.status_or(Status::stalled),
        .distance = find_distance(),
        .violation = violation_,
        .contacts = contacts_,
        .method = "dual Newton, in the relative entropy",
        .local_error = residual_,
        .max_violation = kernels::max_abs(misses_)};
    result.lower_bound = std::min(result.distance, result.distance + kernels::dot(y_, r_));
    result.gap = (result.distance - result.lower_bound) / (result.distance + 1);
    for (std::size_t i = 0; i < a_.rows(); ++i) result.multipliers.push_back(scales_[i] * y_[i]);
    for (std::size_t j = 0; j < a_.cols; ++j)
      result.multipliers.push_back(weights_[j] * (u_[j] - clip(j, u_[j])));
    result.contacts.insert(result.contacts.end(), x_.begin(), x_.end());
    result.x = std::move(x_);
    return result;
  }

  Monitor& monitor_;
  int threads_;
  double tolerance_;
  Csr a_;
  Bounds sides_, bounds_, exponent_bounds_;
  std::vector<double> point_, weights_;
  std::vector<double> scales_,
      floors_;             // Of the rows. The floor is for the terms of one that leans on 0.
  ChangingSystem system_;  // Its J is the scaled Aᵀ.
  std::vector<double> y_, r_, diagonal_;  // For the scaled rows.
  std::vector<double> u_, x_, curvatures_, contacts_, errors_, misses_, terms_;
  bool has_system_ = false;
  double residual_ = 0, violation_ = 0;
  double delta_factor_ = first_delta_factor;
};

}  // namespace

ProjectResult nearest_in_entropy(const ProjectProblem& problem, const ProjectOptions& options) {
  if (!problem.constraints.empty() || asks_for_plan(problem) ||
      options.method != ProjectMethod::automatic || options.preconditioner)
    throw Error("the entropy needs plain rows and bounds, and the method automatic",
                {{"distance"}});
  require_positive("tolerance", options.tolerance);
  Monitor monitor(options);
  ProjectResult result = EntropyDual(problem, options, monitor).run(options);
  monitor.stamp(result);
  return result;
}

}  // namespace feasor::detail::project
