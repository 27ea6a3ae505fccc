#include "solvers/project/sparse/spread_projector.hpp"

#include "kernels/floating_point.hpp"

namespace feasor::detail::project {
namespace {

// There is no other method to fall back on.
constexpr DualNewton::Patience spread_patience{10'000, 100};

VectorView view_or_default(const std::vector<double>& kept) {
  return kept.empty() ? VectorView() : kept;
}

VectorView newer(const VectorView& change, const std::vector<double>& kept) {
  return change.has_value() ? change : view_or_default(kept);
}

}  // namespace

SpreadProjector::SpreadProjector(Reduction& reduction, DualMatrix& matrix, StepSolver& solver,
                                 ProjectOptions options)
    : reduction_(reduction),
      solver_(solver),
      options_(std::move(options)),
      rows_{matrix.rows(), "a", "local rows"},
      cols_{matrix.cols(), "a", "local columns"} {
  const kernels::DefaultArithmetic arithmetic;
  agree([&] {
    threads_ = Monitor(options_).threads();
    require_positive("tolerance", options_.tolerance);
    team_.require_same_limits(options_);
  });
  agree([&] { newton_.emplace(matrix, team_, threads_); });
}

SpreadProjector::~SpreadProjector() = default;

// A team that has failed is not used again.
void SpreadProjector::agree(const std::function<void()>& check) {
  team_ = Team(reduction_);
  team_.run(check);
}

void SpreadProjector::update(const ProjectUpdate& changes) {
  const kernels::DefaultArithmetic arithmetic;
  agree([&] {
    check_bounds(newer(changes.row_lower, row_lower_), newer(changes.row_upper, row_upper_), "row_",
                 rows_, threads_);
    check_bounds(newer(changes.lower, lower_), newer(changes.upper, upper_), "", cols_, threads_);
    check_weights(changes.weights, cols_);
  });
  const auto take = [](const VectorView& view, std::vector<double>& kept, const Extent& extent) {
    if (!view.has_value()) return;
    kept.resize(extent.size);
    for (std::size_t k = 0; k < kept.size(); ++k) kept[k] = view.value_or(k, 0);
  };
  take(changes.row_lower, row_lower_, rows_);
  take(changes.row_upper, row_upper_, rows_);
  take(changes.lower, lower_, cols_);
  take(changes.upper, upper_, cols_);
  take(changes.weights, weights_, cols_);
  if (team_.any(changes.weights.has_value())) is_prepared_ = false;
}

void SpreadProjector::reset() { last_.reset(); }

bool SpreadProjector::must_stop() {
  monitor_->running();
  team_.any(false);
  return !monitor_->running();
}

ProjectResult SpreadProjector::project(std::span<const double> point, std::span<double> x,
                                       std::span<double> multipliers) {
  const kernels::DefaultArithmetic arithmetic;
  Monitor monitor(options_);
  monitor_ = &monitor;
  std::vector<double> all;
  agree([&] {
    check_point(point, cols_, threads_);
    point_.assign(point.begin(), point.end());
    all.resize(multipliers.empty() ? 0 : rows_.size + cols_.size);
  });
  ProjectResult result;
  agree([&] {
    team_.join(0, monitor, false);
    result = solve(monitor, {x, all});
    monitor.stamp(result);
  });
  std::copy_n(all.begin(), multipliers.size(), multipliers.begin());
  return result;
}

ProjectResult SpreadProjector::solve(Monitor& monitor, const Answer& answer) {
  const ProblemVectors problem = ProblemVectors::of({.point = point_,
                                                     .row_lower = view_or_default(row_lower_),
                                                     .row_upper = view_or_default(row_upper_),
                                                     .lower = view_or_default(lower_),
                                                     .upper = view_or_default(upper_),
                                                     .weights = view_or_default(weights_)},
                                                    rows_.size, cols_.size);
  if (!std::exchange(is_prepared_, true)) newton_->prepare(problem.weights, solver_);
  newton_->set_multipliers(last_ ? std::span<const double>(*last_) : std::span<const double>());
  ProjectResult result;
  const bool has_converged =
      newton_->converge(problem, options_.tolerance, spread_patience, monitor, answer.x);
  if (newton_->judge(problem, options_.tolerance, answer, result)) {
    last_.emplace(newton_->multipliers().begin(), newton_->multipliers().end());
    return result;
  }
  result.status = monitor.status_or(
      std::isfinite(result.distance + result.max_violation) ? Status::stalled : Status::not_finite);
  if (!has_converged && result.status == Status::stalled) newton_->refute(problem, answer, result);
  return result;
}

}  // namespace feasor::detail::project
