#include <feasor/composite.hpp>
#include <feasor/feasible.hpp>
#include <feasor/localize.hpp>
#include <feasor/maxfs.hpp>
#include <feasor/minimize.hpp>

#include "bindings/c/call.hpp"

namespace feasor::c {
namespace {

void solve(const feasor_maxfs_problem& given, Call& call) {
  require_array(given.a, 1, "a");
  auto problem = linear_part<MaxfsProblem>(given, 0);
  problem.weights = vector_of(given.weights, problem.a.rows());
  if (given.sparsity != 0) problem.sparsity = count_of(given.sparsity, "sparsity");
  const auto result =
      maxfs(problem, call.options<MaxfsOptions>(*problem.variables, {"auto", "eas"}));
  call.report(result, result.x, result.violated_weight);
  call.result.lower_bound = result.lower_bound;
  call.result.satisfied = static_cast<std::int64_t>(result.satisfied);
  call.result.proof_radius = result.proof_radius;
  call.result.borderline = std::ssize(result.borderline);
  if (call.result.excess == nullptr) return;
  std::fill_n(call.result.excess, result.rows, 0.0);
  for (const auto& [row, excess] : result.violated) call.result.excess[row] = excess;
}

void solve(const feasor_feasible_problem& given, Call& call) {
  std::optional<Map> map;
  if (given.inequalities != nullptr) map.emplace(given.inequalities, "inequalities");
  const bool map_decides = map && given.variables == 0 && given.a == nullptr;
  auto problem = linear_part<FeasibleProblem>(
      given, map_decides ? static_cast<std::int64_t>(map->cols()) : given.variables);
  const std::size_t size = *problem.variables;
  problem.constraints = constraints_of(given.constraints, given.constraint_count, size);
  if (map && map->cols() != size)
    throw Error("inequalities.pattern must have a column for each variable");
  if (map) map->attach_to(problem);
  const auto result =
      feasible(problem, call.options<FeasibleOptions>(size, {"auto", "lpa", "finite", "averaged"}));
  call.report(result, result.x, result.violation);
  call.result.violation = result.violation;
  fill(call.result.multipliers, result.multipliers);
  fill(call.result.contacts, result.contacts);
}

void solve(const feasor_composite_problem& given, Call& call) {
  Map map(given.map, "map");
  CompositeProblem problem{.variables = map.cols()};
  map.attach_to(problem);
  if (given.outer == FEASOR_OUTER_L1) {
    problem.outer = convex::l1();
  } else if (given.outer == FEASOR_OUTER_HUBER) {
    problem.outer = convex::huber(given.threshold);
  } else if (given.outer != FEASOR_OUTER_SQUARES) {
    throw Error("outer is " + std::to_string(given.outer) +
                ", but must be a FEASOR_OUTER_ constant");
  }
  const auto options = call.options<CompositeOptions>(
      map.cols(),
      {"auto", "exact", "line_search", "inexact", "inexact_gradient", "one_newton_step"});
  const auto result = composite(problem, options);
  call.report(result, result.x, result.objective);
}

void solve(const feasor_minimize_problem& given, Call& call) {
  MinimizeProblem problem{.a = matrix_of(given.a, "a")};
  const std::size_t size = problem.variables.emplace(variables_of(given.variables, problem.a));
  require_array(given.b, problem.a.rows(), "b");
  problem.b = vector_of(given.b, problem.a.rows());
  problem.penalty = convex::l1(given.l1 != nullptr ? vector_of(given.l1, size) : 0.0,
                               vector_of(given.lower, size), vector_of(given.upper, size));
  if (given.smooth != nullptr) {
    problem.smooth = [&](std::span<const double> x, std::span<double> gradient) {
      double value = 0;
      check_callback(given.smooth(given.user, x.data(), &value, gradient.data()), "smooth");
      return value;
    };
  }
  const auto result = minimize(
      problem, call.options<MinimizeOptions>(size, {"auto", "scalar", "diagonal", "quasi-newton"}));
  call.report(result, result.x, result.objective);
}

std::size_t node_of(const feasor_localize_problem& given, std::int64_t number, const char* field) {
  if (number >= given.base && number - given.base < given.nodes) {
    return static_cast<std::size_t>(number - given.base);
  }
  throw Error(std::string(field) + " holds " + std::to_string(number) + ", but the " +
              std::to_string(given.nodes) + " nodes count from " + std::to_string(given.base));
}

std::vector<Range> ranges_of(const feasor_localize_problem& given) {
  std::vector<Range> ranges(count_of(given.range_count, "range_count"));
  require_array(given.from, ranges.size(), "from");
  require_array(given.to, ranges.size(), "to");
  require_array(given.distances, ranges.size(), "distances");
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    ranges[k] = {node_of(given, given.from[k], "from"), node_of(given, given.to[k], "to"),
                 given.distances[k], given.sigmas != nullptr ? given.sigmas[k] : 0};
  }
  return ranges;
}

std::vector<Anchor> anchors_of(const feasor_localize_problem& given, std::size_t width) {
  std::vector<Anchor> anchors(count_of(given.anchor_count, "anchor_count"));
  require_array(given.anchors, anchors.size(), "anchors");
  require_array(given.anchor_positions, anchors.size(), "anchor_positions");
  for (std::size_t k = 0; k < anchors.size(); ++k) {
    anchors[k].node = node_of(given, given.anchors[k], "anchors");
    std::copy_n(given.anchor_positions + k * width, width, anchors[k].position.begin());
  }
  return anchors;
}

void solve(const feasor_localize_problem& given, Call& call) {
  static_assert(static_cast<int>(Placement::relative) + FEASOR_NODE_ANCHOR == FEASOR_NODE_RELATIVE);
  const std::size_t width = given.dimension == 0 ? 2 : count_of(given.dimension, "dimension");
  if (width != 2 && width != 3)
    throw Error("dimension is " + std::to_string(width) + ", but must be 2 or 3");
  if (given.base != 0 && given.base != 1) throw Error("base must be 0 or 1");
  const std::vector<Range> ranges = ranges_of(given);
  const std::vector<Anchor> anchors = anchors_of(given, width);
  LocalizeProblem problem{static_cast<int>(width), count_of(given.nodes, "nodes"), ranges, anchors};
  if (given.radio_range != 0) problem.radio_range = given.radio_range;
  auto options =
      call.options<LocalizeOptions>(width * problem.nodes, {"auto", "lpa-i", "lpa-ii", "lpa-sn"});
  options.noise = given.relative_noise != 0 ? RangeNoise::relative : RangeNoise::absolute;
  options.robust = given.robust != 0;
  options.standard_errors = call.result.standard_errors != nullptr;
  const auto result = localize(problem, options);
  call.report(result, result.positions, result.residual);
  fill(call.result.residuals, result.residuals);
  fill(call.result.standard_errors, result.standard_errors);
  for (std::size_t k = 0; k < problem.nodes && call.result.placements != nullptr; ++k) {
    call.result.placements[k] = static_cast<int>(result.placements[k]) + FEASOR_NODE_ANCHOR;
  }
}

template <class Problem>
int enter(const Problem* problem, const feasor_options* options, double* x, feasor_result* result) {
  return guarded(options, x, result,
                 [problem](Call& call) { solve(read_struct(problem, "problem"), call); });
}

}  // namespace
}  // namespace feasor::c

int feasor_maxfs(const feasor_maxfs_problem* problem, const feasor_options* options, double* x,
                 feasor_result* result) {
  return feasor::c::enter(problem, options, x, result);
}

int feasor_feasible(const feasor_feasible_problem* problem, const feasor_options* options,
                    double* x, feasor_result* result) {
  return feasor::c::enter(problem, options, x, result);
}

int feasor_composite(const feasor_composite_problem* problem, const feasor_options* options,
                     double* x, feasor_result* result) {
  return feasor::c::enter(problem, options, x, result);
}

int feasor_minimize(const feasor_minimize_problem* problem, const feasor_options* options,
                    double* x, feasor_result* result) {
  return feasor::c::enter(problem, options, x, result);
}

int feasor_localize(const feasor_localize_problem* problem, const feasor_options* options,
                    double* x, feasor_result* result) {
  return feasor::c::enter(problem, options, x, result);
}
