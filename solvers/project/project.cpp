// Chooses the method of a projection. A polyhedron goes to the interior-point method, unless its
// factor is too costly. Other sets go to the first-order methods, and then to the conic
// interior-point method if they have one. Every iterate is judged in task.hpp.
#include "solvers/project/project.hpp"

#include <fmt/format.h>

#include "kernels/floating_point.hpp"
#include "solvers/project/alternation.hpp"
#include "solvers/project/conic_path.hpp"
#include "solvers/project/dykstra.hpp"
#include "solvers/project/interior_point.hpp"

namespace feasor {
namespace detail::project {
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

// In units of 1/√weight, the distance is Euclidean.
std::vector<double> units_of(VectorView weights, const Extent& variables) {
  if (!weights.has_value()) return {};
  std::vector<double> units = expand_finite(weights, "weights", variables, 1);
  for (std::size_t j = 0; j < units.size(); ++j) {
    if (!(units[j] > 0)) refuse_entry("weights", j, units[j], "positive");
    units[j] = 1 / std::sqrt(units[j]);
  }
  return units;
}

MappedSets convex_sets(const ProjectProblem& problem, int threads, Team& team) {
  const MappedInput input(problem);
  LengthClaims claims;
  claims.add(problem.point.size(), "point");
  claims.add(problem.weights.size(), "weights");
  claims.add(problem.variables, "variables");
  const Extent variables = input.count_variables(claims);
  for (std::size_t k = 0; k < problem.constraints.size(); ++k) {
    if (problem.constraints[k].set->convex()) continue;
    const std::string field = fmt::format("constraints[{}].set", k);
    throw Error(field + " is not convex, which project needs; feasible takes nonconvex sets",
                {{field}});
  }
  std::vector<double> units = units_of(problem.weights, variables);
  team.require_same(std::array{static_cast<double>(variables.size)}, "the length of x");
  team.require_same(units, "weights");
  return {input, variables, threads, team, std::move(units)};
}

}  // namespace

// The sets, and the set-up of each method once it has been needed.
class Solver {
 public:
  Solver(const ProjectProblem& problem, const ProjectOptions& options, int threads, Team& team)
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

  std::size_t variables() const { return sets_.cols(); }

  void prepare() {
    if (std::exchange(prepared_, true)) return;
    auto polyhedron = method_ == ProjectMethod::automatic ? Polyhedron::of(sets_) : std::nullopt;
    if (polyhedron) interior_.emplace(std::move(*polyhedron), sets_.threads());
    if (interior_ && interior_->expected_seconds() == infinity) interior_.reset();
    if (!interior_ && !kernels::must_stop()) dual_method();
  }

  ProjectResult solve(Monitor& monitor, VectorView point, VectorView start,
                      VectorView multipliers) {
    Task task(sets_, monitor,
              sets_.to_own_units(expand_finite(point, "point", sets_.variables(), 0)), tolerance_);
    const std::size_t rows = sets_.blocks().back().rows.begin + sets_.cols();
    std::vector<double> y =
        expand_finite(multipliers, "start_multipliers", {rows, "the problem", "multipliers"}, 0);
    y.resize(sets_.rows());
    sets_.team().require_same(task.point, "point");
    const bool has_multipliers = sets_.team().any(multipliers.has_value());
    if (start.has_value() && !has_multipliers)
      y = guess_multipliers(
          task, sets_.to_own_units(expand_finite(start, "start", sets_.variables(), 0)));
    judge_the_point(task);
    if (task.open() && !prepared_) hold_a_point(task, y);
    if (!task.open()) return task.finish();
    prepare();
    if (!task.open()) return task.finish();
    if (interior_ && interior_->expected_seconds() <= hopeless_overrun * time_limit_.count()) {
      solve_polyhedron(task, y, start.has_value() || multipliers.has_value());
    } else {
      solve_curved(task, y);
    }
    return task.finish();
  }

  // Reports x in the caller's units.
  Callback relay(const Callback& callback) const {
    if (!callback || !sets_.has_own_units()) return callback;
    return [this, callback](Progress progress) {
      const std::vector<double> x = sets_.to_given_units({progress.x.begin(), progress.x.end()});
      progress.x = x;
      return callback(progress);
    };
  }

 private:
  double step_nonzeros() const {
    return static_cast<double>(sets_.matrix().nonzeros()) +
           nonzeros_per_row * static_cast<double>(sets_.rows());
  }

  void hold_a_point(Task& task, std::span<const double> y) {
    const double seconds = steps_of_set_up * seconds_per_nonzero * step_nonzeros();
    if (method_ != ProjectMethod::automatic || time_limit_ == no_time_limit ||
        seconds < noticeable_seconds)
      return;
    const bool has_time = seconds < most_set_up_share * time_limit_.count();
    run_dual_method(dual_method(), task, y,
                    has_time ? static_cast<std::int64_t>(least_first_turn) : no_iteration_limit);
  }

  // The point may be feasible, and there must be a best point if the run stops at once.
  void judge_the_point(Task& task) {
    Iterate iterate(sets_);
    iterate.x = task.point;
    sets_.multiply(iterate.x, iterate.y);
    iterate.z = iterate.y;
    sets_.project(iterate.z, MappedSets::Metric::by_row_size);
    // With these multipliers the gap shows a miss that is small only beside the coordinates.
    for (std::size_t i = 0; i < sets_.rows(); ++i) {
      iterate.y[i] = (iterate.y[i] - iterate.z[i]) / std::pow(sets_.row_sizes()[i], 2);
    }
    task.judge(iterate, "none");
  }

  // A warm start, or a costly factorization, earns the first-order method the first turn.
  void solve_polyhedron(Task& task, std::span<const double> y, bool warm) {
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
  void solve_curved(Task& task, std::span<const double> y) {
    bool is_due = method_ == ProjectMethod::automatic && !interior_;
    run_dual_method(dual_method(), task, y, no_iteration_limit, [&](std::int64_t steps) {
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

  DualMethod& dual_method() {
    if (!dual_ && method_ == ProjectMethod::dykstra)
      dual_ = std::make_unique<Dykstra>(sets_, seed_);
    if (!dual_) dual_ = std::make_unique<Alternation>(sets_);
    return *dual_;
  }

  ProjectMethod method_;
  double tolerance_;
  Seconds time_limit_;
  std::uint64_t seed_;
  MappedSets sets_;
  bool prepared_ = false;
  std::optional<InteriorPoint> interior_;
  bool sought_conic_form_ = false;
  std::optional<ConicPath> conic_;
  std::unique_ptr<DualMethod> dual_;
};

ProjectResult solve_within(Team& team, const ProjectProblem& problem,
                           const ProjectOptions& options) {
  Monitor monitor(options);
  Solver solver(problem, options, monitor.threads(), team);
  monitor.set_callback(solver.relay(options.callback));
  return solver.solve(monitor, problem.point, options.start, options.start_multipliers);
}

}  // namespace detail::project

ProjectResult project(const ProjectProblem& problem, const ProjectOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  return detail::project::solve_within(detail::lone_team(), problem, options);
}

ProjectResult distributed::project(Reduction& reduction, const ProjectProblem& problem,
                                   const ProjectOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  detail::Team team(reduction);
  ProjectResult result;
  team.run([&] {
    detail::Monitor monitor(team.with_common_threads(options));
    detail::project::Solver solver(problem, options, monitor.threads(), team);
    team.require_same_limits(options);
    team.join(solver.variables(), monitor, false);
    monitor.set_callback(solver.relay(options.callback));
    result = solver.solve(monitor, problem.point, options.start, options.start_multipliers);
  });
  return result;
}

struct Projector::State {
  State(const ProjectProblem& problem, ProjectOptions given)
      : options(std::move(given)),
        solver(problem, options, detail::Monitor(options).threads(), detail::lone_team()) {}

  ProjectOptions options;
  detail::project::Solver solver;
};

Projector::Projector(const ProjectProblem& problem, const ProjectOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  state_ = std::make_unique<State>(problem, options);
  state_->solver.prepare();
}

Projector::Projector(Projector&& other) noexcept = default;
Projector& Projector::operator=(Projector&& other) noexcept = default;
Projector::~Projector() = default;

ProjectResult Projector::project(VectorView point, VectorView start_multipliers) {
  const kernels::DefaultArithmetic arithmetic;
  detail::Monitor monitor(state_->options);
  monitor.set_callback(state_->solver.relay(state_->options.callback));
  return state_->solver.solve(monitor, point, {}, start_multipliers);
}

}  // namespace feasor
