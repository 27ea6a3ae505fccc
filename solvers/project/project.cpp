#include <fmt/format.h>

#include <feasor/project.hpp>

#include "solvers/project/dykstra.hpp"
#include "solvers/project/interior_point.hpp"
#include "solvers/project/turns.hpp"

namespace feasor {
namespace detail::project {
namespace {

MappedSets convex_sets(const ProjectProblem& problem, int threads) {
  const MappedInput input(problem);
  LengthClaims claims;
  claims.add(problem.point.size(), "point");
  claims.add(problem.variables, "variables");
  const Extent variables = input.count_variables(claims);
  for (std::size_t k = 0; k < problem.constraints.size(); ++k) {
    if (problem.constraints[k].set->convex()) continue;
    const std::string field = fmt::format("constraints[{}].set", k);
    throw Error(field + " is not convex, which project needs; feasible takes nonconvex sets",
                {{field}});
  }
  return {input, variables, threads};
}

// The sets, and the set-up of each method once it has been needed.
}  // namespace

class Solver {
 public:
  Solver(const ProjectProblem& problem, const ProjectOptions& options, int threads)
      : method_(options.method),
        tolerance_(options.tolerance),
        time_limit_(options.time_limit),
        seed_(options.seed),
        sets_(convex_sets(problem, threads)) {
    require_positive("tolerance", tolerance_);
  }

  void prepare() {
    if (std::exchange(prepared_, true)) return;
    auto polyhedron = method_ == ProjectMethod::automatic ? Polyhedron::of(sets_) : std::nullopt;
    if (polyhedron) interior_.emplace(std::move(*polyhedron), sets_.threads());
    if (interior_ && interior_->expected_seconds() == infinity) interior_.reset();
    if (!interior_) dual_method();
  }

  ProjectResult solve(Monitor& monitor, VectorView point, VectorView start,
                      VectorView multipliers) {
    Task task(sets_, monitor, expand_finite(point, "point", sets_.variables(), 0), tolerance_);
    const std::size_t rows = sets_.blocks().back().rows.begin + sets_.cols();
    std::vector<double> y =
        expand_finite(multipliers, "start_multipliers", {rows, "the problem", "multipliers"}, 0);
    y.resize(sets_.rows());
    if (start.has_value() && !multipliers.has_value()) {
      y = guess_multipliers(task, expand_finite(start, "start", sets_.variables(), 0));
    }
    judge_the_point(task);
    if (!task.open()) return task.finish();
    prepare();
    if (interior_ && interior_->expected_seconds() <= 3 * time_limit_.count()) {
      solve_polyhedron(task, y, start.has_value() || multipliers.has_value());
    } else {
      run_dual_method(dual_method(), task, y);
    }
    return task.finish();
  }

 private:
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

  // A warm start, or a costly factorization, earns the first-order method a turn of about a third
  // of the interior-point method's work.
  void solve_polyhedron(Task& task, std::span<const double> y, bool warm) {
    const double expected = interior_->expected_seconds();
    if (warm || expected > 2) {
      const double step_seconds =
          2e-9 * static_cast<double>(sets_.matrix().nonzeros() + 30 * sets_.rows()) /
          sets_.threads();
      const double steps = std::clamp(expected / 3 / step_seconds, 5.0, 1e15);
      run_dual_method(dual_method(), task, y, static_cast<std::int64_t>(steps));
    }
    if (task.open()) interior_->solve(task);
    // What defeats the interior-point method is too ill-conditioned for a long first-order run.
    if (task.open()) run_dual_method(dual_method(), task, y, 200'000);
  }

  DualMethod& dual_method() {
    if (!dual_ && method_ == ProjectMethod::dykstra)
      dual_ = std::make_unique<Dykstra>(sets_, seed_);
    if (!dual_) dual_ = std::make_unique<Turns>(sets_);
    return *dual_;
  }

  ProjectMethod method_;
  double tolerance_;
  Seconds time_limit_;
  std::uint64_t seed_;
  MappedSets sets_;
  bool prepared_ = false;
  std::optional<InteriorPoint> interior_;
  std::unique_ptr<DualMethod> dual_;
};

}  // namespace detail::project

ProjectResult project(const ProjectProblem& problem, const ProjectOptions& options) {
  detail::Monitor monitor(options);
  return detail::project::Solver(problem, options, monitor.threads())
      .solve(monitor, problem.point, options.start, options.start_multipliers);
}

struct Projector::State {
  State(const ProjectProblem& problem, ProjectOptions given)
      : options(std::move(given)), solver(problem, options, detail::Monitor(options).threads()) {}

  ProjectOptions options;
  detail::project::Solver solver;
};

Projector::Projector(const ProjectProblem& problem, const ProjectOptions& options)
    : state_(std::make_unique<State>(problem, options)) {
  state_->solver.prepare();
}

Projector::Projector(Projector&& other) noexcept = default;
Projector& Projector::operator=(Projector&& other) noexcept = default;
Projector::~Projector() = default;

ProjectResult Projector::project(VectorView point, VectorView start_multipliers) {
  detail::Monitor monitor(state_->options);
  return state_->solver.solve(monitor, point, {}, start_multipliers);
}

}  // namespace feasor
