#include "solvers/minimize/linear_constraints.hpp"

#include <algorithm>
#include <cmath>

#include <feasor/project.hpp>

#include "kernels/vector.hpp"
#include "lib/matrix/csr.hpp"
#include "lib/optimize/rounding.hpp"
#include "solvers/minimize/attempt.hpp"

namespace feasor::detail::minimize {
namespace {

// σ starts at these multiples of the curvature of f, for exact solves and for gradient steps.
constexpr double exact_penalty = 1e4;
constexpr double gradient_penalty = 3;
// σ grows by this factor after a slow round.
constexpr double penalty_growth = 10;
// A round is slow if it leaves more than this share of the misses.
constexpr double slow_share = 0.1;
// A larger σ would bury the gradient of f in the rounding of the rows.
constexpr double most_penalty = 1e9;
constexpr int most_slow_rounds = 6;
// A round with slack variables gets this share of the tolerance, since their errors add to its own.
constexpr double round_share = 0.1;
// The curvature of a user's f is measured over a move of this share of x.
constexpr double curvature_move = 1e-6;

class MultiplierMethod {
 public:
  MultiplierMethod(const MinimizeProblem& problem, const MinimizeOptions& options, Monitor& monitor,
                   std::vector<double> start)
      : problem_(problem),
        whole_(problem, options, monitor, std::move(start)),
        size_(whole_.point.x.size()),
        start_(whole_.point.x),
        c_(size_),
        rows_(expand_bounds(problem.row_lower, problem.row_upper, "row_",
                            {problem.constraints.rows(), "constraints", "rows"})),
        stacks_(whole_.objective.least_squares() != nullptr && !problem.matrix_free &&
                whole_.objective.separable() != nullptr && !options.metric),
        y_(problem.constraints.rows()),
        penalty_(stacks_ && options.method == MinimizeMethod::automatic ? exact_penalty
                                                                        : gradient_penalty) {
    c_.append(RowReader(problem.constraints, "constraints", monitor.threads()), monitor.threads());
    measure_rows();
  }

  MinimizeResult run() {
    bool solved = false;
    bool empty = false;
    StallDetector stall(most_slow_rounds, 1 - slow_share);
    while (!solved && !empty && !stall.stalled() && whole_.open()) {
      const bool critical = stacks_ ? solve_stacked() : solve_penalized();
      const double error = update_multipliers();
      solved = critical && error <= 1 && criticality() <= whole_.options.tolerance;
      if (stall.observe(error) || solved) continue;
      if (error > 1) penalty_ = std::min(penalty_growth * penalty_, most_penalty);
      empty = stall.idle() == 2 && error > 1 && rows_conflict();
    }
    Status status =
        whole_.monitor.status_or(whole_.met_not_finite ? Status::not_finite : Status::stalled);
    if (solved || empty) status = solved ? Status::solved : Status::infeasible;
    double violation = 0;
    for (std::size_t i = 0; i < c_.rows(); ++i)
      violation = std::max(violation, std::abs(excess(i, c_.row_times(i, whole_.point.x))));
    return {.status = status,
            .x = whole_.point.x,
            .objective = whole_.point.objective,
            .criticality = criticality(),
            .violation = violation,
            .multipliers = y_};
  }

 private:
  double excess(std::size_t i, double value) const {
    return value - std::clamp(value, rows_.lower[i], rows_.upper[i]);
  }
  double sigma(std::size_t i) const { return penalty_ / softness_[i]; }

  // f's curvature along each variable: exact for least squares, and otherwise one estimate for all.
  std::vector<double> curvatures() {
    if (LeastSquares* fit = whole_.objective.least_squares())
      return {fit->column_squares().begin(), fit->column_squares().end()};
    const Point& at = whole_.point;
    Point moved{.x = at.x};
    const double move = curvature_move * (1 + kernels::max_abs(at.x));
    for (double& entry : moved.x) entry += move;
    whole_.objective.evaluate(moved);
    kernels::add_scaled(-1, at.gradient, moved.gradient);
    const double curvature = kernels::max_abs(moved.gradient) / move;
    return std::vector<double>(size_, curvature > 0 && curvature < infinity ? curvature : 1);
  }

  // Row i moves by about yᵢ·Σⱼ cᵢⱼ²/curvatureⱼ, so σᵢ is a multiple of the inverse of that sum.
  void measure_rows() {
    const std::vector<double> curvature = curvatures();
    softness_.resize(c_.rows());
    for (std::size_t i = 0; i < c_.rows(); ++i) {
      c_.for_each_in_row(i, [&](std::size_t j, double v) { softness_[i] += v * v / curvature[j]; });
      if (softness_[i] == 0) softness_[i] = 1;
    }
    for (const double entry : curvature) units_.push_back(1 / std::sqrt(entry));
  }

  bool solve_round(const MinimizeProblem& problem, std::vector<double> start) {
    MinimizeOptions options = whole_.options;
    if (stacks_) options.tolerance *= round_share;
    Attempt round(problem, options, whole_.monitor, std::move(start), whole_.judge.reference());
    if (!stacks_) round.judge.measure_ways_from(start_);
    round.relay = [&](Progress progress) {
      progress.x = progress.x.first(size_);
      whole_.step(progress);
    };
    if (round.open()) run_methods(round);
    whole_.met_not_finite = round.met_not_finite;
    whole_.point.x.assign(round.point.x.begin(),
                          round.point.x.begin() + static_cast<std::ptrdiff_t>(size_));
    whole_.point.subgradient = stacks_ ? std::vector<double>() : round.point.subgradient;
    whole_.objective.evaluate(whole_.point);
    return round.solved;
  }

  // Row i of the new rows is √σᵢ·(cᵢ·x − slackᵢ + yᵢ/σᵢ), where an equation's slack is constant.
  bool solve_stacked() {
    const LeastSquares& fit = *whole_.objective.least_squares();
    const BoxedL1& g = *whole_.objective.separable();
    Csr stack(size_);
    stack.append(RowReader(fit.view(), "a", whole_.monitor.threads()), whole_.monitor.threads());
    std::vector<double> b(fit.b().begin(), fit.b().end());
    std::vector<double> start = whole_.point.x;
    std::vector<double> weights, lower, upper;
    for (std::size_t j = 0; j < size_; ++j) {
      weights.push_back(g.weight(j));
      lower.push_back(g.box().lower(j));
      upper.push_back(g.box().upper(j));
    }
    for (std::size_t i = 0; i < c_.rows(); ++i) {
      const double root = std::sqrt(sigma(i));
      const bool is_equation = rows_.lower[i] == rows_.upper[i];
      c_.for_each_in_row(i, [&](std::size_t j, double value) { stack.add(j, root * value); });
      b.push_back(root * ((is_equation ? rows_.lower[i] : 0) - y_[i] / sigma(i)));
      if (!is_equation) {
        stack.add(stack.cols++, -root);
        start.push_back(
            std::clamp(c_.row_times(i, start) + y_[i] / sigma(i), rows_.lower[i], rows_.upper[i]));
        weights.push_back(0);
        lower.push_back(rows_.lower[i]);
        upper.push_back(rows_.upper[i]);
      }
      stack.end_row();
    }
    return solve_round({.a = stack.view(), .b = b, .penalty = convex::l1(weights, lower, upper)},
                       std::move(start));
  }

  bool solve_penalized() {
    const auto smooth = [&](std::span<const double> x, std::span<double> gradient) {
      LeastSquares* fit = whole_.objective.least_squares();
      double value = fit != nullptr ? fit->evaluate(x, gradient) : problem_.smooth(x, gradient);
      for (std::size_t i = 0; i < c_.rows(); ++i) {
        const double miss = excess(i, c_.row_times(i, x) + y_[i] / sigma(i));
        value += sigma(i) * miss * miss / 2;
        c_.for_each_in_row(i, [&](std::size_t j, double v) { gradient[j] += sigma(i) * miss * v; });
      }
      return value;
    };
    return solve_round({.smooth = smooth, .penalty = problem_.penalty}, whole_.point.x);
  }

  // A multiplier changes by σ times its row's distance from the bound that it leans on, or from its
  // range. Returns the largest such distance over what is allowed: τ² of the row's terms, and the
  // rounding that x as a whole passes on to it.
  double update_multipliers() {
    const std::vector<double>& x = whole_.point.x;
    double largest = 0;
    for (std::size_t j = 0; j < size_; ++j) largest = std::max(largest, std::abs(x[j]) / units_[j]);
    if (const LeastSquares* fit = whole_.objective.least_squares())
      largest = std::max(largest, kernels::norm(fit->b()));
    const double share = strict_share(whole_.options.tolerance);
    double error = 0;
    for (std::size_t i = 0; i < c_.rows(); ++i) {
      double allowed = sum_rounding * largest * std::sqrt(softness_[i]);
      c_.for_each_in_row(i,
                         [&](std::size_t j, double v) { allowed += share * std::abs(v * x[j]); });
      const double before = y_[i] / sigma(i);
      const double after = excess(i, c_.row_times(i, x) + before);
      if (after != before) error = std::max(error, std::abs(after - before) / allowed);
      y_[i] = sigma(i) * after;
    }
    return error;
  }

  // Of the Lagrangian.
  double criticality() {
    Point at = whole_.point;
    for (std::size_t i = 0; i < c_.rows(); ++i)
      c_.for_each_in_row(i, [&](std::size_t j, double v) { at.gradient[j] += y_[i] * v; });
    return whole_.judge.criticality(at);
  }

  // If so, the multipliers become the certificate. Only a separable g tells its domain.
  bool rows_conflict() {
    const BoxedL1* g = whole_.objective.separable();
    std::vector<double> lower(size_, -infinity), upper(size_, infinity);
    for (std::size_t j = 0; j < size_ && g != nullptr; ++j)
      std::tie(lower[j], upper[j]) = std::pair(g->box().lower(j), g->box().upper(j));
    const ProjectResult nearest =
        feasor::project({whole_.point.x, c_.view(), rows_.lower, rows_.upper, lower, upper},
                        {.time_limit = whole_.monitor.time_left(),
                         .threads = whole_.monitor.threads(),
                         .should_stop = kernels::enclosing_stop()});
    if (nearest.status != Status::infeasible) return false;
    std::copy_n(nearest.multipliers.begin(), y_.size(), y_.begin());
    return true;
  }

  const MinimizeProblem& problem_;
  Attempt whole_;  // Without the rows.
  const std::size_t size_;
  const std::vector<double> start_;
  Csr c_;
  const Bounds rows_;
  const bool stacks_;
  std::vector<double> y_, softness_, units_;
  double penalty_;
};

}  // namespace

MinimizeResult minimize_on_rows(const MinimizeProblem& problem, const MinimizeOptions& options,
                                Monitor& monitor, std::vector<double> start) {
  return MultiplierMethod(problem, options, monitor, std::move(start)).run();
}

}  // namespace feasor::detail::minimize
