// feasor_project, the projector and batches.
#include "bindings/c/project.hpp"

#include <feasor/report.hpp>

struct feasor_projector {
  feasor::Projector projector;
  std::size_t rows, values;  // Of `a`.
};

namespace feasor::c {
namespace {

ProjectProblem project_problem_of(const feasor_project_problem& given) {
  auto problem = linear_part<ProjectProblem>(given, given.variables);
  const std::size_t size = *problem.variables;
  for_each_constraint(given.constraints, given.constraint_count, "constraints",
                      [&](const feasor_constraint& one) {
                        problem.constraints.push_back(constraint_of(one, size));
                      });
  problem.point = vector_of(given.point, size);
  problem.weights = vector_of(given.weights, size);
  problem.integer = flags_of(given.integer, size);
  return problem;
}

std::size_t count_multipliers(const ProjectProblem& problem) {
  std::size_t count = problem.a.rows() + *problem.variables;
  for (const auto& [matrix, set, matrix_free] : problem.constraints) {
    const std::size_t stored = matrix.cols() > 0 ? matrix.rows() : *problem.variables;
    count += matrix_free ? matrix_free->rows() : stored;
  }
  return count;
}

std::span<double> output_of(double* array, std::size_t size) {
  return {array, array != nullptr ? size : 0};
}

ProjectBatch batch_of(const feasor_project_batch_problem& given) {
  ProjectBatch batch{.count = count_of(given.count, "count"),
                     .rows = count_of(given.rows, "rows"),
                     .cols = count_of(given.cols, "cols"),
                     .by_columns = given.by_columns != 0};
  const auto length = [&](std::int64_t part, std::size_t size) {
    return (given.shared & part) != 0 ? size : batch.count * size;
  };
  batch.a = {given.a, given.a != nullptr ? length(FEASOR_SHARED_A, batch.rows * batch.cols) : 0};
  batch.points = vector_of(given.points, length(FEASOR_SHARED_POINTS, batch.cols));
  batch.row_lower = vector_of(given.row_lower, length(FEASOR_SHARED_ROW_LOWER, batch.rows));
  batch.row_upper = vector_of(given.row_upper, length(FEASOR_SHARED_ROW_UPPER, batch.rows));
  batch.lower = vector_of(given.lower, length(FEASOR_SHARED_LOWER, batch.cols));
  batch.upper = vector_of(given.upper, length(FEASOR_SHARED_UPPER, batch.cols));
  batch.weights = vector_of(given.weights, length(FEASOR_SHARED_WEIGHTS, batch.cols));
  return batch;
}

void solve_batch(const feasor_project_batch_problem& given, std::int32_t* codes, Call& call) {
  call.refuse_team("a batch");
  const ProjectBatch batch = batch_of(given);
  require_array(call.x, batch.count, "x");
  require_array(codes, batch.count, "statuses");
  std::vector<Status> statuses(batch.count);
  const ProjectBatchResult result = project_batch_into(
      batch, {call.x, batch.count * batch.cols}, statuses,
      output_of(call.result.multipliers, batch.count * (batch.rows + batch.cols)),
      project_options_of(call, 0));
  std::ranges::transform(statuses, codes, code_of);
  const auto* unsolved = std::find_if(codes, codes + batch.count,
                                      [](std::int32_t code) { return code != FEASOR_SOLVED; });
  call.result.status = result.solved == batch.count ? FEASOR_SOLVED : *unsolved;
  call.result.satisfied = static_cast<std::int64_t>(result.solved);
  call.result.seconds = result.seconds;
  call.result.threads = result.threads;
}

}  // namespace

ProjectOptions project_options_of(const Call& call, std::size_t size) {
  auto options = call.options<ProjectOptions>(size);
  if (call.given.preconditioner == nullptr) return options;
  options.preconditioner = [apply = call.given.preconditioner, user = call.given.user](
                               std::span<const double> r, std::span<double> z) {
    check_callback(apply(user, r.data(), z.data()), "preconditioner");
  };
  return options;
}

void report_projection(const ProjectResult& result, Call& call) {
  call.report(result, result.x, result.distance);
  call.result.lower_bound = result.lower_bound;
  call.result.violation = result.violation;
  call.result.exact = result.exact ? 1 : 0;
  fill(call.result.multipliers, result.multipliers);
  fill(call.result.contacts, result.contacts);
}

}  // namespace feasor::c

int feasor_project(const feasor_project_problem* problem, const feasor_options* options, double* x,
                   feasor_result* result) {
  using namespace feasor::c;
  return guarded(options, x, result, [&](Call& call) {
    const feasor_project_problem given = read_struct(problem, "problem");
    const feasor::ProjectProblem own = project_problem_of(given);
    require_array(x, *own.variables, "x");
    feasor::ProjectOptions settings = project_options_of(call, *own.variables);
    settings.start_multipliers = vector_of(given.start_multipliers, count_multipliers(own));
    feasor::Reduction* team = call.join_team();
    const feasor::ProjectResult found = team != nullptr
                                            ? feasor::distributed::project(*team, own, settings)
                                            : project(own, settings);
    call.keep_details(found, [&] { return summarize(found); });
    report_projection(found, call);
  });
}

int feasor_projector_create(const feasor_project_problem* problem, const feasor_options* options,
                            feasor_projector** projector, feasor_result* result) {
  using namespace feasor::c;
  return guarded(options, nullptr, result, [&](Call& call) {
    require_array(static_cast<const void*>(projector), 1, "projector");
    *projector = nullptr;
    call.refuse_team("a projector");
    const feasor::ProjectProblem own = project_problem_of(read_struct(problem, "problem"));
    *projector = new feasor_projector{feasor::Projector(own, project_options_of(call, 0)),
                                      own.a.rows(), own.a.values().size()};
  });
}

int feasor_projector_update(feasor_projector* projector, const feasor_project_update* changes,
                            feasor_result* result) {
  using namespace feasor::c;
  return guarded(nullptr, nullptr, result, [&](Call& /*call*/) {
    require_array(projector, 1, "projector");
    const feasor_project_update given = read_struct(changes, "changes");
    const std::size_t size = projector->projector.variables();
    projector->projector.update(
        {vector_of(given.row_lower, projector->rows), vector_of(given.row_upper, projector->rows),
         vector_of(given.lower, size), vector_of(given.upper, size), vector_of(given.weights, size),
         vector_of(given.values, projector->values)});
  });
}

int feasor_projector_project(feasor_projector* projector, const double* point, double* x,
                             feasor_result* result) {
  using namespace feasor::c;
  return guarded(nullptr, x, result, [&](Call& call) {
    require_array(projector, 1, "projector");
    require_array(call.x, 1, "x");
    feasor::Projector& own = projector->projector;
    report_projection(own.project_into(vector_of(point, own.variables()), {call.x, own.variables()},
                                       output_of(call.result.multipliers, own.multipliers()),
                                       output_of(call.result.contacts, own.multipliers())),
                      call);
  });
}

void feasor_projector_reset(feasor_projector* projector) {
  if (projector != nullptr) projector->projector.reset();
}

void feasor_projector_destroy(feasor_projector* projector) { delete projector; }

int feasor_project_batch(const feasor_project_batch_problem* problem, const feasor_options* options,
                         double* x, std::int32_t* statuses, feasor_result* result) {
  using namespace feasor::c;
  return guarded(options, x, result,
                 [&](Call& call) { solve_batch(read_struct(problem, "problem"), statuses, call); });
}
