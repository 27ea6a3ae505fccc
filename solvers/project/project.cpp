// One projection, and a series of them. Plain rows and bounds first try a method that ends at the
// exact answer; all else, and what those leave open, goes to solver.hpp.
#include "solvers/project/project.hpp"

#include "kernels/floating_point.hpp"
#include "solvers/project/series.hpp"

namespace feasor {
namespace detail::project {
namespace {

bool is_plain(const ProjectProblem& problem, const ProjectOptions& options) {
  return problem.constraints.empty() && options.method == ProjectMethod::automatic;
}

// A result with room for an answer.
struct Vectors {
  Vectors(std::size_t variables, std::size_t count) {
    for (auto [vector, size] :
         {std::pair(&x, variables), {&multipliers, count}, {&contacts, count}}) {
      kernels::reserve_huge(*vector, size);
      vector->resize(size);
    }
  }

  Answer answer() { return {x, multipliers, contacts}; }
  ProjectResult move_into(ProjectResult result) {
    result.x = std::move(x);
    result.multipliers = std::move(multipliers);
    result.contacts = std::move(contacts);
    return result;
  }

  std::vector<double> x, multipliers, contacts;
};

std::optional<ProjectResult> solve_directly(const ProjectProblem& problem,
                                            const ProjectOptions& options, Monitor& monitor) {
  const Extent variables = count_variables(problem);
  const std::size_t rows = problem.a.rows();
  if (!DirectMethod::suits(rows, variables.size) ||
      problem.row_lower.size().value_or(rows) != rows ||
      problem.row_upper.size().value_or(rows) != rows || !monitor.running())
    return std::nullopt;
  require_positive("tolerance", options.tolerance);
  if (options.start.has_value()) expand_finite(options.start, "start", variables, 0);
  DirectMethod method;
  method.set_matrix(problem.a, variables.size, monitor.threads());
  Vectors vectors(variables.size, rows + variables.size);
  ProjectResult result;
  if (!method.project(problem, options.tolerance, monitor, vectors.answer(), result))
    return std::nullopt;
  monitor.stamp(result);
  return vectors.move_into(std::move(result));
}

ProjectResult next_of(Series& series, Monitor& monitor, const VectorView& point,
                      const VectorView& start_multipliers) {
  Vectors vectors(series.variables(), series.multipliers());
  return vectors.move_into(series.project(monitor, point, start_multipliers, vectors.answer()));
}

}  // namespace

ProjectResult solve_within(Team& team, const ProjectProblem& problem,
                           const ProjectOptions& options) {
  Monitor monitor(options);
  if (team.alone() && is_plain(problem, options)) {
    if (options.start_multipliers.has_value()) {
      Series series(problem, options, monitor.threads());
      return next_of(series, monitor, problem.point, options.start_multipliers);
    }
    if (auto result = solve_directly(problem, options, monitor)) return std::move(*result);
  }
  Solver solver(problem, options, monitor.threads(), team);
  monitor.set_callback(solver.relay(options.callback));
  return solver.solve(monitor, problem.point, {options.start, options.start_multipliers});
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
    result = solver.solve(monitor, problem.point, {options.start, options.start_multipliers});
  });
  return result;
}

struct Projector::State {
  State(const ProjectProblem& problem, ProjectOptions given)
      : options(std::move(given)), series(problem, options, detail::Monitor(options).threads()) {}

  // The monitor refers to the two functions, since a copy of one may allocate.
  template <class Work>
  ProjectResult monitored(Work work) {
    const kernels::DefaultArithmetic arithmetic;
    detail::Monitor monitor(
        options.time_limit, options.max_iterations, options.threads,
        options.callback ? Callback(std::cref(options.callback)) : nullptr,
        options.should_stop ? ShouldStop(std::cref(options.should_stop)) : nullptr);
    return work(monitor);
  }

  ProjectOptions options;
  detail::project::Series series;
};

Projector::Projector(const ProjectProblem& problem, const ProjectOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  const kernels::StopScope unlimited(nullptr);
  state_ = std::make_unique<State>(problem, options);
  state_->series.prepare();
}

Projector::Projector(Projector&& other) noexcept = default;
Projector& Projector::operator=(Projector&& other) noexcept = default;
Projector::~Projector() = default;

std::size_t Projector::variables() const { return state_->series.variables(); }
std::size_t Projector::multipliers() const { return state_->series.multipliers(); }

void Projector::update(const ProjectUpdate& changes) {
  const kernels::DefaultArithmetic arithmetic;
  state_->series.update(changes);
}

void Projector::reset() { state_->series.reset(); }

ProjectResult Projector::project(VectorView point, VectorView start_multipliers) {
  return state_->monitored([&](detail::Monitor& monitor) {
    return detail::project::next_of(state_->series, monitor, point, start_multipliers);
  });
}

ProjectResult Projector::project_into(VectorView point, std::span<double> x,
                                      std::span<double> multipliers, std::span<double> contacts) {
  if (x.size() != variables())
    detail::require_extent({x.size(), "x"}, {variables(), "the problem", "variables"});
  for (const auto& [size, field] :
       {std::pair(multipliers.size(), "multipliers"), {contacts.size(), "contacts"}}) {
    if (size != 0 && size != this->multipliers())
      detail::require_extent({size, field}, {this->multipliers(), "the problem", "multipliers"});
  }
  return state_->monitored([&](detail::Monitor& monitor) {
    return state_->series.project(monitor, point, {}, {x, multipliers, contacts});
  });
}

}  // namespace feasor
