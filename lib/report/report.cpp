#include <algorithm>

#include <feasor/report.hpp>

#include "kernels/floating_point.hpp"
#include "lib/control/checks.hpp"
#include "lib/report/conflict.hpp"
#include "lib/report/localize.hpp"
#include "lib/report/maxfs.hpp"
#include "lib/report/points.hpp"

namespace feasor {
namespace {

constexpr summary::Reader library = summary::Reader::library;

template <class Result, class Describe>
std::string with_effort(const Result& result, Describe describe) {
  const kernels::DefaultArithmetic arithmetic;
  summary::Text text = describe();
  summary::add_effort(text, result.iterations, result.seconds, result.threads);
  return text.str();
}

template <class Problem>
summary::System system_of(const Problem& problem, std::size_t rows, std::size_t cols,
                          const LinearModel* model) {
  summary::System system{problem.a,     problem.row_lower, problem.row_upper,  problem.lower,
                         problem.upper, problem.integer,   {nullptr, rows, 0}, {nullptr, cols, 0}};
  if (problem.a.rows() > 0)
    detail::require_extent({cols, "the result's x"}, {problem.a.cols(), "a", "columns"});
  if (model == nullptr) {
    system.keep(problem.logic);
    return system;
  }
  detail::require_extent({model->row_names.size(), "row_names"}, {rows, "the problem", "rows"});
  detail::require_extent({model->column_names.size(), "column_names"},
                         {cols, "the problem", "columns"});
  system.rows = {&model->row_names, rows};
  system.columns = {&model->column_names, cols};
  const auto integers = static_cast<std::size_t>(std::ranges::count(model->integer, true));
  system.relaxed = {problem.integer.empty() ? integers : 0, model->semicontinuous.size(),
                    model->ordered_sets.size(), model->indicators.size()};
  system.keep(problem.logic);
  return system;
}

Network numbered_network(const LocalizeProblem& problem) {
  Network network{.dimension = problem.dimension,
                  .ranges = {problem.ranges.begin(), problem.ranges.end()},
                  .anchors = {problem.anchors.begin(), problem.anchors.end()},
                  .intervals = {problem.intervals.begin(), problem.intervals.end()}};
  for (std::size_t node = 0; node < problem.nodes; ++node)
    network.ids.push_back(std::to_string(node));
  return network;
}

}  // namespace

std::string summarize(const ProjectResult& result) {
  return with_effort(result, [&] { return of_project(library, result); });
}

std::string summarize(const FeasibleResult& result) {
  return with_effort(result, [&] { return of_feasible(library, result); });
}

std::string summarize(const MinimizeResult& result) {
  return with_effort(result, [&] { return of_minimize(library, result); });
}

std::string summarize(const CompositeResult& result) {
  return with_effort(result,
                     [&] { return of_objective(library, result.status, result.objective); });
}

std::string summarize(const SgpResult& result) {
  return with_effort(result,
                     [&] { return of_objective(library, result.status, result.objective); });
}

std::string summarize(const ConflictResult& result, const ConflictProblem& problem,
                      const ConflictOptions& options, const LinearModel* model) {
  const summary::System system = system_of(problem, problem.a.rows(), result.x.size(), model);
  return with_effort(result, [&] { return of_conflicts(library, system, result, options.all); });
}

std::string summarize(const MaxfsResult& result, const MaxfsProblem& problem,
                      const MaxfsOptions& options, const LinearModel* model) {
  const summary::System system = system_of(
      problem, problem.logic.empty() ? result.rows : problem.a.rows(), result.x.size(), model);
  const bool weighted = problem.weights.has_value() || problem.bound_weights.has_value();
  return with_effort(result, [&] {
    return of_maxfs(library, {system, result, options.minimize, weighted});
  });
}

std::string summarize(const LocalizeResult& result, const LocalizeProblem& problem,
                      const LocalizeOptions& options, const Network* network) {
  const Network numbered = network == nullptr ? numbered_network(problem) : Network();
  const Network& named = network == nullptr ? numbered : *network;
  detail::require_extent({result.placements.size(), "the result's placements"},
                         {named.ids.size(), "the network", "nodes"});
  return with_effort(result, [&] { return of_localize(library, {named, options, result}); });
}

}  // namespace feasor
