// The public entries: one projection, one over processes, and a projector.
#include "solvers/project/project.hpp"

#include "kernels/floating_point.hpp"
#include "solvers/project/entropy.hpp"
#include "solvers/project/nearest_plan.hpp"
#include "solvers/project/series.hpp"
#include "solvers/project/stored_problem.hpp"

namespace feasor {
namespace detail::project {

ProjectResult solve_within(Team& team, const ProjectProblem& problem,
                           const ProjectOptions& options) {
  Monitor monitor(options);
  const Start start{options.start, options.start_multipliers};
  if (team.alone()) {
    Series series(problem, options, Use::once, monitor.threads());
    return series.project(monitor, problem.point, start,
                          {series.variables(), series.multipliers(), monitor.threads()});
  }
  Solver solver(problem, options, monitor.threads(), team);
  monitor.set_callback(solver.relay(options.callback));
  return solver.solve(monitor, problem.point, start);
}

}  // namespace detail::project

ProjectResult project(const ProjectProblem& problem, const ProjectOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  if (options.distance == ProjectDistance::entropy)
    return detail::project::nearest_in_entropy(problem, options);
  if (detail::project::asks_for_plan(problem))
    return detail::project::nearest_plan(problem, options);
  return detail::project::solve_within(detail::lone_team(), problem, options);
}

ProjectResult distributed::project(Reduction& reduction, const ProjectProblem& problem,
                                   const ProjectOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  detail::Team team(reduction);
  ProjectResult result;
  team.run([&] {
    detail::project::refuse_plan(problem);
    detail::project::refuse_entropy(options);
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
      : options(std::move(given)),
        threads(detail::Monitor(options).threads()),
        stored(problem, threads),
        series(stored.problem(), options, detail::project::Use::in_series, threads) {}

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
  int threads;
  detail::project::StoredProblem stored;
  detail::project::Series series;
};

Projector::Projector(const ProjectProblem& problem, const ProjectOptions& options) {
  const kernels::DefaultArithmetic arithmetic;
  const kernels::StopScope unlimited(nullptr);
  detail::project::refuse_plan(problem);
  detail::project::refuse_entropy(options);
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
  state_->series.note(changes, state_->stored.update(changes));
}

void Projector::reset() { state_->series.reset(); }

ProjectResult Projector::project(VectorView point, VectorView start_multipliers) {
  return state_->monitored([&](detail::Monitor& monitor) {
    return state_->series.project(monitor, point, {.multipliers = start_multipliers},
                                  {variables(), multipliers(), state_->threads});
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
    return state_->series.project(monitor, point, {},
                                  detail::project::AnswerRoom({x, multipliers, contacts}));
  });
}

}  // namespace feasor
