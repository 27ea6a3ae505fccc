#include "solvers/project/solver.hpp"

#include <fmt/format.h>

#include "kernels/vector.hpp"
#include "solvers/project/alternation.hpp"
#include "solvers/project/dykstra.hpp"

namespace feasor::detail::project {
namespace {

// A first-order step takes about this long for each nonzero, and as long for a row as for this
// many.
constexpr double seconds_per_nonzero = 2e-9;
constexpr double nonzeros_per_row = 30;
// What a factorization does in the time of one such nonzero.
constexpr double flops_per_nonzero = 30;
// The interior-point method is not begun if it is expected to take this many times the time limit.
constexpr double hopeless_overrun = 3;
// If it is expected to take more than these seconds, the first-order method first gets this share
// of them, and at least this many steps.
constexpr double slow_seconds = 2;
constexpr double first_turn_share = 1.0 / 3;
constexpr double least_first_turn = 5;
constexpr double most_first_turn = 1e15;
// The presolve and the analysis take about as long as this many steps. They are not begun if that
// is over this share of the time limit. If it is over these seconds, a few steps first find a point
// to return.
constexpr double steps_of_set_up = 150;
constexpr double most_set_up_share = 0.25;
constexpr double noticeable_seconds = 0.1;
// What defeats the interior-point method is too ill-conditioned for more steps than this.
constexpr std::int64_t last_turn = 200'000;

bool may_factor(ProjectMethod method) {
  return method == ProjectMethod::automatic || method == ProjectMethod::interior_point;
}

// In units of 1/√weight, the distance is Euclidean.
std::vector<double> units_of(const VectorView& weights, const Extent& variables) {
  if (!weights.has_value()) return {};
  std::vector<double> units = checked_weights(weights, variables);
  for (double& unit : units) unit = 1 / std::sqrt(unit);
  return units;
}

MappedSets convex_sets(const ProjectProblem& problem, int threads, Team& team) {
  const Extent variables = count_variables(problem);
  for (std::size_t k = 0; k < problem.constraints.size(); ++k) {
    if (problem.constraints[k].set->convex()) continue;
    const std::string field = fmt::format("constraints[{}].set", k);
    throw Error(field + " is not convex, which project needs; feasible takes nonconvex sets",
                {{field}});
  }
  std::vector<double> units = units_of(problem.weights, variables);
  team.require_same(std::array{static_cast<double>(variables.size)}, "the length of x");
  team.require_same(units, "weights");
  return {MappedInput(problem), variables, threads, team, std::move(units)};
}

}  // namespace

Extent count_variables(const ProjectProblem& problem) {
  LengthClaims claims;
  claims.add(problem.point.size(), "point");
  claims.add(problem.weights.size(), "weights");
  claims.add(problem.variables, "variables");
  return MappedInput(problem).count_variables(claims);
}

std::vector<double> checked_weights(const VectorView& weights, const Extent& variables) {
  std::vector<double> checked = expand_finite(weights, "weights", variables, 1);
  for (std::size_t j = 0; j < checked.size(); ++j) {
    if (!(checked[j] > 0)) refuse_entry("weights", j, checked[j], "positive");
  }
  return checked;
}

Solver::Solver(const ProjectProblem& problem, const ProjectOptions& options, int threads,
               Team& team)
    : method_(team.alone() ? options.method : ProjectMethod::accelerated),
      tolerance_(options.tolerance),
      time_limit_(options.time_limit),
      seed_(options.seed),
      sets_(convex_sets(problem, threads, team)) {
  require_positive("tolerance", tolerance_);
  if (!team.alone() && options.method == ProjectMethod::dykstra)
    throw Error("dykstra takes its blocks in turn, so it needs all rows in one process",
                {{"method"}});
}

void Solver::prepare() {
  if (std::exchange(prepared_, true)) return;
  auto polyhedron = may_factor(method_) ? Polyhedron::of(sets_) : std::nullopt;
  if (polyhedron) interior_.emplace(std::move(*polyhedron), sets_.threads());
  if (interior_ && interior_->expected_seconds() == infinity) interior_.reset();
  // An analysis that was stopped says nothing about the next point's.
  prepared_ = interior_ || !kernels::must_stop();
  if (!interior_ && prepared_) dual_method();
}

double Solver::expected_seconds() {
  prepare();
  return interior_ ? interior_->expected_seconds() : infinity;
}

ProjectResult Solver::solve(Monitor& monitor, VectorView point, const Start& start) {
  Task task(sets_, monitor, sets_.to_own_units(expand_finite(point, "point", sets_.variables(), 0)),
            tolerance_);
  std::vector<double> y = expand_finite(start.multipliers, "start_multipliers",
                                        {multipliers(), "the problem", "multipliers"}, 0);
  y.resize(sets_.rows());
  sets_.team().require_same(task.point, "point");
  const bool has_multipliers = sets_.team().any(start.multipliers.has_value());
  if (start.x.has_value() && !has_multipliers)
    y = guess_multipliers(
        task, sets_.to_own_units(expand_finite(start.x, "start", sets_.variables(), 0)));
  judge_start(task);
  if (task.open() && !prepared_) hold_a_point(task, y);
  if (task.open()) prepare();
  if (!task.open()) return task.finish();
  if (interior_ && interior_->expected_seconds() <= hopeless_overrun * time_limit_.count()) {
    solve_polyhedron(task, y,
                     (start.x.has_value() || has_multipliers) && !start.is_hint &&
                         method_ == ProjectMethod::automatic);
  } else {
    solve_curved(task, y, start.most_steps);
  }
  return task.finish();
}

Callback Solver::relay(const Callback& callback) const {
  if (!callback) return {};
  if (!sets_.has_own_units()) return std::cref(callback);
  return [this, &callback](Progress progress) {
    const std::vector<double> x = sets_.to_given_units({progress.x.begin(), progress.x.end()});
    progress.x = x;
    return callback(progress);
  };
}

double Solver::step_nonzeros() const {
  return static_cast<double>(sets_.matrix().nonzeros()) +
         nonzeros_per_row * static_cast<double>(sets_.rows());
}

void Solver::hold_a_point(Task& task, std::span<const double> y) {
  const double seconds = steps_of_set_up * seconds_per_nonzero * step_nonzeros();
  if (!may_factor(method_) || time_limit_ == no_time_limit || seconds < noticeable_seconds) return;
  const bool has_time = seconds < most_set_up_share * time_limit_.count();
  run_dual_method(dual_method(), task, y,
                  has_time ? static_cast<std::int64_t>(least_first_turn) : no_iteration_limit);
}

// The point may be feasible, and there must be a best point if the run stops at once.
void Solver::judge_start(Task& task) {
  const std::span<const double> sizes = sets_.row_sizes();
  Iterate iterate(sets_);
  iterate.x = task.point;
  sets_.multiply(iterate.x, iterate.y);
  iterate.z = iterate.y;
  sets_.project(iterate.z, MappedSets::Metric::by_row_size);
  // With these multipliers the gap shows a miss that is small only beside the coordinates.
  for (std::size_t i = 0; i < sets_.rows(); ++i)
    iterate.y[i] = (iterate.y[i] - iterate.z[i]) / (sizes[i] * sizes[i]);
  task.judge(iterate, "none");
}

// A warm start, or a costly factorization, earns the first-order method the first turn.
void Solver::solve_polyhedron(Task& task, std::span<const double> y, bool warm) {
  const double expected = interior_->expected_seconds();
  if (warm || expected > slow_seconds) {
    const double step_seconds = seconds_per_nonzero * step_nonzeros() / sets_.threads();
    const double steps =
        std::clamp(first_turn_share * expected / step_seconds, least_first_turn, most_first_turn);
    run_dual_method(dual_method(), task, y, static_cast<std::int64_t>(steps));
  }
  if (task.open()) interior_->solve(task);
  if (task.open() && !task.within_tolerance()) run_dual_method(dual_method(), task, y, last_turn);
}

// The conic path gets its turn once the first-order method has spent what that would cost, so
// neither choice loses by much more than half.
void Solver::solve_curved(Task& task, std::span<const double> y, std::int64_t most_steps) {
  bool is_due = may_factor(method_) && !interior_;
  run_dual_method(dual_method(), task, y, most_steps, [&](std::int64_t steps) {
    if (is_due && !std::exchange(sought_conic_form_, true)) {
      if (auto form = ConicForm::of(sets_); form && !form->cones.empty())
        conic_.emplace(std::move(*form), sets_.threads());
    }
    if (!is_due || !conic_ ||
        !conic_->is_within(flops_per_nonzero * step_nonzeros() * static_cast<double>(steps)))
      return;
    is_due = false;
    conic_->solve(task);
  });
}

DualMethod& Solver::dual_method() {
  if (!dual_ && method_ == ProjectMethod::dykstra) dual_ = std::make_unique<Dykstra>(sets_, seed_);
  if (!dual_) dual_ = std::make_unique<Alternation>(sets_);
  return *dual_;
}

}  // namespace feasor::detail::project
