#include <algorithm>

#include <feasor/report.hpp>

#include "kernels/floating_point.hpp"
#include "lib/control/checks.hpp"
#include "lib/report/conflict.hpp"
#include "lib/report/localize.hpp"
#include "lib/report/maxfs.hpp"
#include "lib/report/page.hpp"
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

// `others` are rows of a kind that only maxfs has.
template <class Problem, class Result>
summary::System system_of(const Problem& problem, const Result& result, std::size_t others,
                          const LinearModel* model) {
  const std::size_t cols = result.x.size();
  if (problem.a.rows() > 0)
    detail::require_extent({cols, "the result's x"}, {problem.a.cols(), "a", "columns"});
  const Names names =
      model != nullptr ? Names{model->row_names, model->column_names} : problem.names;
  auto [rows, columns] = summary::labels_of(names, problem.a.rows(), cols, problem.logic,
                                            problem.constraints.size() + others);
  summary::System system{problem.a,       problem.row_lower,     problem.row_upper,
                         problem.lower,   problem.upper,         problem.integer,
                         std::move(rows), std::move(columns),    {},
                         problem.logic,   problem.quadratic_rows};
  system.relaxed.set_aside = result.set_aside;
  if (model == nullptr) return system;
  if (problem.integer.empty())
    system.relaxed.integers = static_cast<std::size_t>(std::ranges::count(model->integer, true));
  for (std::size_t k = 0; problem.quadratic_rows.empty() && k < model->quadratic_rows.size(); ++k)
    system.relaxed.set_aside.push_back(model->quadratic_rows[k].row);
  if (!problem.logic.empty()) return system;
  system.relaxed.semicontinuous = model->semicontinuous.size();
  system.relaxed.ordered_sets = model->ordered_sets.size();
  system.relaxed.indicators = model->indicators.size();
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
  const summary::System system = system_of(problem, result, 0, model);
  return with_effort(result, [&] { return of_conflicts(library, system, result, options); });
}

std::string summarize(const MaxfsResult& result, const MaxfsProblem& problem,
                      const MaxfsOptions& options, const LinearModel* model) {
  const summary::System system = system_of(problem, result, problem.sets.size(), model);
  return with_effort(
      result, [&] { return of_maxfs(library, outcome_of(system, result, problem, options)); });
}

std::string report_page(const ConflictResult& result, const ConflictProblem& problem,
                        const ConflictOptions& options, const LinearModel* model) {
  const kernels::DefaultArithmetic arithmetic;
  return page_of(library, model != nullptr ? model->name : "", system_of(problem, result, 0, model),
                 result, options);
}

std::string report_page(const MaxfsResult& result, const MaxfsProblem& problem,
                        const MaxfsOptions& options, const LinearModel* model) {
  const kernels::DefaultArithmetic arithmetic;
  const summary::System system = system_of(problem, result, problem.sets.size(), model);
  return page_of(library, model != nullptr ? model->name : "",
                 outcome_of(system, result, problem, options));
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
