// maxfs, conflict and explanations.
#include "bindings/c/linear.hpp"

#include <feasor/report.hpp>

namespace feasor::c {
namespace {

template <class Given>
MaxfsProblem rows_of(const Given& given, std::int64_t variables) {
  if (given.model == nullptr) {
    if (given.logic != 0) throw Error("logic needs a model");
    if (variables == 0) require_array(given.a, 1, "a");
    return linear_part<MaxfsProblem>(given, variables);
  }
  if (given.a != nullptr || given.row_lower != nullptr || given.row_upper != nullptr ||
      given.lower != nullptr || given.upper != nullptr)
    throw Error("a model has its own a and bounds: leave those null");
  const LinearModel& model = model_of(given.model);
  return {.a = model.a,
          .row_lower = model.row_lower,
          .row_upper = model.row_upper,
          .lower = model.lower,
          .upper = model.upper,
          .variables = model.a.cols(),
          .allow_crossed_bounds = true,
          .logic = given.logic != 0 ? model.logic() : Logic(),
          .quadratic_rows = model.quadratic_rows,
          .names = {model.row_names, model.column_names}};
}

template <class Given>
MaxfsProblem system_of(const Given& given, std::int64_t variables) {
  MaxfsProblem problem = rows_of(given, variables);
  for_each_constraint(
      given.constraints, given.constraint_count, "constraints", [&](const feasor_constraint& one) {
        problem.constraints.push_back(constraint_of(one, problem.variables.value_or(0)));
      });
  const std::size_t groups = count_of(given.group_count, "group_count");
  require_array(given.groups, groups, "groups");
  for (std::size_t k = 0; k < groups; ++k)
    problem.groups.emplace_back(text_of(given.groups[k], "groups[" + std::to_string(k) + "]"));
  return problem;
}

// The summary, and for a model the page too.
template <class Result, class Problem, class Options>
void keep_details(Call& call, const Result& result, const Problem& problem, const Options& options,
                  const feasor_record* record) {
  const LinearModel* model = record != nullptr ? &model_of(record) : nullptr;
  call.keep_details(result, [&] { return summarize(result, problem, options, model); });
  if (!call.details || model == nullptr) return;
  const std::string page = report_page(result, problem, options, model);
  call.details->add({{"report", std::string_view(page), "The summary as one HTML page"}});
}

std::size_t count_rows(const MaxfsProblem& problem) {
  return problem.a.rows() + problem.sets.size() + problem.logic.further_rows() +
         problem.constraints.size();
}

MaxfsProblem maxfs_problem_of(const feasor_maxfs_problem& given) {
  MaxfsProblem problem = system_of(given, given.variables);
  const std::size_t size = problem.variables.value_or(0);
  for_each_constraint(given.alternatives, given.alternative_count, "alternatives",
                      [&](const feasor_constraint& one) {
                        if (one.set != FEASOR_SET_BOX) throw Error("set must be FEASOR_SET_BOX");
                        const MatrixView a = matrix_of(one.matrix, "matrix");
                        problem.alternatives.push_back(
                            {a, vector_of(one.lower, a.rows()), vector_of(one.upper, a.rows())});
                      });
  for_each_constraint(given.sets, given.set_count, "sets", [&](const feasor_constraint& one) {
    problem.sets.push_back(bare_set(one, size));
  });
  if (given.domain != nullptr) problem.domain = bare_set(read_struct(given.domain, "domain"), size);
  problem.weights = vector_of(given.weights, count_rows(problem));
  problem.bound_weights = vector_of(given.bound_weights, size);
  problem.integer = flags_of(given.integer, size);
  if (given.sparsity != 0) problem.sparsity = count_of(given.sparsity, "sparsity");
  return problem;
}

void solve_maxfs(const feasor_maxfs_problem& given, Call& call) {
  const MaxfsProblem problem = maxfs_problem_of(given);
  const std::size_t size = problem.variables.value_or(0);
  require_array(call.x, size, "x");
  const auto options = call.options<MaxfsOptions>(size);
  Reduction* team = call.join_team();
  const MaxfsResult result =
      team != nullptr ? distributed::maxfs(*team, problem, options) : maxfs(problem, options);
  keep_details(call, result, problem, options, given.model);
  call.report(result, result.x, result.violated_weight);
  call.result.lower_bound = result.lower_bound;
  call.result.satisfied = static_cast<std::int64_t>(result.satisfied);
  call.result.proof_radius = result.proof_radius;
  call.result.borderline = std::ssize(result.borderline);
  if (call.result.excess == nullptr) return;
  std::fill_n(call.result.excess, count_rows(problem), 0.0);
  for (const auto& [row, excess] : result.violated) call.result.excess[row] = excess;
}

void solve_sgp(const feasor_maxfs_problem& given, Call& call) {
  call.refuse_team("sgp");
  const MaxfsProblem problem = maxfs_problem_of(given);
  const std::size_t size = problem.variables.value_or(0);
  require_array(call.x, size, "x");
  const SgpResult result = sgp(problem, call.options<SgpOptions>(size));
  call.keep_details(result, [&] { return summarize(result); });
  call.report(result, result.x, result.objective);
}

void solve_conflict(const feasor_conflict_problem& given, Call& call) {
  call.refuse_team("conflict");
  const ConflictProblem problem = conflict_problem_of(given);
  const auto options = call.options<ConflictOptions>(problem.a.cols());
  const ConflictResult result = conflict(problem, options);
  keep_details(call, result, problem, options, given.model);
  call.report(result, result.x, static_cast<double>(result.conflicts.size()));
  call.result.proof_radius = result.proof_radius;
}

void explain(const feasor_maxfs_problem& given, const double* x, std::size_t index, bool is_bound,
             Call& call) {
  call.refuse_team("an explanation");
  const MaxfsProblem problem = maxfs_problem_of(given);
  require_array(x, problem.a.cols(), "x");
  const std::optional<Conflict> found = (is_bound ? explain_bound : explain_row)(
      problem, vector_of(x, problem.a.cols()), index, call.options<MaxfsOptions>(problem.a.cols()));
  call.details = std::make_unique<feasor_record>();
  call.details->add(fields::record_of(found.value_or(Conflict())));
  call.result.status = found ? FEASOR_INFEASIBLE : FEASOR_STALLED;
}

}  // namespace

const LinearModel& model_of(const feasor_record* record) {
  return object_of<LinearModel>(record, "model", "feasor_read_model or feasor_make_model");
}

ConflictProblem conflict_problem_of(const feasor_conflict_problem& given) {
  const MaxfsProblem system = system_of(given, 0);
  return {system.a,
          system.row_lower,
          system.row_upper,
          system.lower,
          system.upper,
          flags_of(given.integer, system.a.cols()),
          flags_of(given.hard, count_rows(system)),
          system.logic,
          system.quadratic_rows,
          system.constraints,
          system.names,
          system.groups};
}

}  // namespace feasor::c

int feasor_maxfs(const feasor_maxfs_problem* problem, const feasor_options* options, double* x,
                 feasor_result* result) {
  return feasor::c::enter(problem, options, x, result, feasor::c::solve_maxfs);
}

int feasor_sgp(const feasor_maxfs_problem* problem, const feasor_options* options, double* x,
               feasor_result* result) {
  return feasor::c::enter(problem, options, x, result, feasor::c::solve_sgp);
}

int feasor_conflict(const feasor_conflict_problem* problem, const feasor_options* options,
                    double* x, feasor_result* result) {
  return feasor::c::enter(problem, options, x, result, feasor::c::solve_conflict);
}

int feasor_explain(const feasor_maxfs_problem* problem, const feasor_options* options,
                   const double* x, std::int64_t index, std::int64_t is_bound,
                   feasor_result* result) {
  using namespace feasor::c;
  return guarded(options, nullptr, result, [&](Call& call) {
    explain(read_struct(problem, "problem"), x, count_of(index, "index"), is_bound != 0, call);
  });
}
