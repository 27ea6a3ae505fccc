// feasible, composite and minimize.
#include <feasor/report.hpp>

#include "bindings/c/call.hpp"
#include "bindings/c/functions.hpp"

namespace feasor::c {
namespace {

// `indices` receives them counted from 0, and must outlive the result.
Quadratic quadratic_of(const feasor_constraint& given, std::size_t variables,
                       std::vector<std::int64_t>& indices) {
  const std::size_t listed = count_of(given.member_size, "member_size");
  require_array(given.indices, listed, "indices");
  for (std::size_t k = 0; k < listed; ++k) indices.push_back(given.indices[k] - given.base);
  return {matrix_of(given.matrix, "matrix"),
          vector_of(given.vector, listed > 0 ? listed : variables), given.scalar, indices,
          given.set == FEASOR_SET_QUADRATIC_EQUATION};
}

void solve_feasible(const feasor_feasible_problem& given, Call& call) {
  std::optional<Map> map;
  if (given.inequalities != nullptr) map.emplace(given.inequalities, "inequalities");
  const bool map_decides = map && given.variables == 0 && given.a == nullptr;
  auto problem = linear_part<FeasibleProblem>(
      given, map_decides ? static_cast<std::int64_t>(map->cols()) : given.variables);
  const std::size_t size = *problem.variables;
  std::vector<std::vector<std::int64_t>> indices;
  for_each_constraint(
      given.constraints, given.constraint_count, "constraints", [&](const feasor_constraint& one) {
        one.set == FEASOR_SET_QUADRATIC || one.set == FEASOR_SET_QUADRATIC_EQUATION
            ? problem.inequalities.push_back(quadratic_of(one, size, indices.emplace_back()))
            : problem.constraints.push_back(constraint_of(one, size));
      });
  if (map && map->cols() != size)
    throw Error("inequalities.pattern must have a column for each variable");
  if (map) map->attach_to(problem);
  problem.function_lower = vector_of(given.function_lower, map ? map->rows() : 0);
  problem.function_upper = vector_of(given.function_upper, map ? map->rows() : 0);
  require_array(call.x, size, "x");
  const auto options = call.options<FeasibleOptions>(size);
  Reduction* team = call.join_team();
  const FeasibleResult result =
      team != nullptr ? distributed::feasible(*team, problem, options) : feasible(problem, options);
  call.keep_details(result, [&] { return summarize(result); });
  call.report(result, result.x, result.violation);
  call.result.violation = result.violation;
  fill(call.result.multipliers, result.multipliers);
  fill(call.result.contacts, result.contacts);
}

void solve_composite(const feasor_composite_problem& given, Call& call) {
  call.refuse_team("composite");
  Map map(given.map, "map");
  CompositeProblem problem{.variables = map.cols()};
  map.attach_to(problem);
  if (given.convex != nullptr) {
    if (given.outer != FEASOR_OUTER_SQUARES) throw Error("give outer or convex, but not both");
    problem.outer = convex_of(given.convex, map.rows(), "convex");
  } else if (given.outer == FEASOR_OUTER_L1) {
    problem.outer = convex::l1();
  } else if (given.outer == FEASOR_OUTER_HUBER) {
    problem.outer = convex::huber(given.threshold);
  } else if (given.outer != FEASOR_OUTER_SQUARES) {
    throw Error("outer is " + std::to_string(given.outer) +
                ", but must be a FEASOR_OUTER_ constant");
  }
  require_array(call.x, map.cols(), "x");
  const CompositeResult result = composite(problem, call.options<CompositeOptions>(map.cols()));
  call.keep_details(result, [&] { return summarize(result); });
  call.report(result, result.x, result.objective);
}

void compare_jacobian(const feasor_map* given, const double* x, Call& call) {
  Map map(given, "map");
  CompositeProblem problem{.variables = map.cols()};
  map.attach_to(problem);
  require_array(x, map.cols(), "x");
  const JacobianCheck worst = check_jacobian(problem, vector_of(x, map.cols()));
  call.details = std::make_unique<feasor_record>();
  call.details->add({{"error", worst.error, "Relative to the largest entry of its row"},
                     {"row", fields::Index{worst.row}, "Of the entry that differs most"},
                     {"col", fields::Index{worst.col}, "Of the entry that differs most"},
                     {"given", worst.given, "Its value in the Jacobian"},
                     {"estimated", worst.estimated, "Its central difference"}});
  call.result.status = FEASOR_SOLVED;
  call.result.objective = worst.error;
}

ConvexFunctionPtr penalty_of(const feasor_minimize_problem& given, std::size_t size) {
  const bool has_l1 = given.l1 != nullptr || given.lower != nullptr || given.upper != nullptr;
  if (given.penalty != nullptr) {
    if (has_l1) throw Error("a penalty stands in place of l1, lower and upper: leave those null");
    return convex_of(given.penalty, size, "penalty");
  }
  if (given.core != nullptr && !has_l1) return nullptr;
  return convex::l1(given.l1 != nullptr ? vector_of(given.l1, size) : 0.0,
                    vector_of(given.lower, size), vector_of(given.upper, size));
}

void solve_minimize(const feasor_minimize_problem& given, Call& call) {
  MinimizeProblem problem{.constraints = matrix_of(given.constraints, "constraints"),
                          .matrix_free = operator_of(given.a, "a")};
  const OperatorPtr& products = problem.matrix_free;
  if (!products) problem.a = matrix_of(given.a, "a");
  const std::size_t rows = products ? products->rows() : problem.a.rows();
  const std::size_t size = problem.variables.emplace(
      variables_of(products && given.variables == 0 ? given.a->cols : given.variables, problem.a));
  require_array(given.b, rows, "b");
  problem.b = vector_of(given.b, rows);
  problem.row_lower = vector_of(given.row_lower, problem.constraints.rows());
  problem.row_upper = vector_of(given.row_upper, problem.constraints.rows());
  problem.penalty = penalty_of(given, size);
  if (given.smooth != nullptr) {
    problem.smooth = [&](std::span<const double> x, std::span<double> gradient) {
      double value = 0;
      check_callback(given.smooth(given.user, x.data(), &value, gradient.data()), "smooth");
      return value;
    };
  }
  require_array(call.x, size, "x");
  auto options = call.options<MinimizeOptions>(size);
  if (given.metric != nullptr) options.metric = metric_of(given.metric, size);
  if (given.core != nullptr) options.core = core_of(given.core);
  Reduction* team = call.join_team();
  const MinimizeResult result =
      team != nullptr ? distributed::minimize(*team, problem, options) : minimize(problem, options);
  call.keep_details(result, [&] { return summarize(result); });
  call.report(result, result.x, result.objective);
  call.result.violation = result.violation;
  fill(call.result.multipliers, result.multipliers);
}

}  // namespace
}  // namespace feasor::c

int feasor_feasible(const feasor_feasible_problem* problem, const feasor_options* options,
                    double* x, feasor_result* result) {
  return feasor::c::enter(problem, options, x, result, feasor::c::solve_feasible);
}

int feasor_composite(const feasor_composite_problem* problem, const feasor_options* options,
                     double* x, feasor_result* result) {
  return feasor::c::enter(problem, options, x, result, feasor::c::solve_composite);
}

int feasor_check_jacobian(const feasor_map* map, const double* x, feasor_result* result) {
  using namespace feasor::c;
  return guarded(nullptr, nullptr, result, [&](Call& call) { compare_jacobian(map, x, call); });
}

int feasor_minimize(const feasor_minimize_problem* problem, const feasor_options* options,
                    double* x, feasor_result* result) {
  return feasor::c::enter(problem, options, x, result, feasor::c::solve_minimize);
}
