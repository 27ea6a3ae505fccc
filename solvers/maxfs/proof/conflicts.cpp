#include "solvers/maxfs/proof/conflicts.hpp"

#include <algorithm>

#include <feasor/project.hpp>

#include "solvers/maxfs/relaxation/elastic_lp.hpp"

namespace feasor {
namespace detail::maxfs {
namespace {

ProjectResult project_onto(const LinearSystem& system, std::span<const std::size_t> rows,
                           std::span<const double> point, Monitor& monitor) {
  Bounds limits{std::vector(system.rows(), -infinity), std::vector(system.rows(), infinity)};
  for (const std::size_t i : rows) {
    limits.lower[i] = system.row_bounds.lower[i];
    limits.upper[i] = system.row_bounds.upper[i];
  }
  return feasor::project({point, system.by_rows.view(), limits.lower, limits.upper,
                          system.model.bounds.lower, system.model.bounds.upper},
                         {.tolerance = 1e-10,
                          .time_limit = monitor.time_left(),
                          .max_iterations = 2000,
                          .threads = monitor.threads()});
}

// An interior-point certificate involves every row that any conflict does. The simplex method
// finds an irreducible one among them. Without it, each row that the rest
// conflict without is deleted, the weakest first, as far as a few hundred projections go.
Conflict thin_conflict(const LinearSystem& system, const ProjectResult& refuted, Monitor& monitor) {
  const auto core_from = [&](const ProjectResult& result) {
    return core_of(system, std::span(result.multipliers).first(system.rows()));
  };
  Core core = core_from(refuted);
  if (ElasticLp lp(system, [&] { return monitor.seconds_left() > 0; });
      lp.available() && lp.solve()) {
    for (const std::size_t row : core.conflict.rows) {
      const ElasticLp::Fit fit = lp.put_back(row);
      if (fit.core.proven) return fit.core.conflict;
    }
  }
  std::vector<std::pair<double, std::size_t>> order;
  for (std::size_t k = 0; k < core.shares.size(); ++k)
    order.emplace_back(core.shares[k], core.conflict.rows[k]);
  std::ranges::sort(order);
  std::size_t chunk = std::max<std::size_t>(order.size() / 2, 1);
  for (std::size_t first = 0, tries = 0;
       first < order.size() && tries < 400 && monitor.seconds_left() > 0; ++tries) {
    std::vector<char> deleted(system.rows());
    for (std::size_t k = first; k < std::min(first + chunk, order.size()); ++k)
      deleted[order[k].second] = 1;
    std::vector<std::size_t> rest = core.conflict.rows;
    std::erase_if(rest, [&](std::size_t row) { return deleted[row] != 0; });
    const ProjectResult result = project_onto(system, rest, refuted.x, monitor);
    if (result.status == Status::infeasible) {
      core = core_from(result);
      first += chunk;
    } else if (chunk > 1) {
      chunk /= 2;
    } else {
      ++first;
    }
  }
  return core.conflict;
}

}  // namespace

void settle_hard_rows(Search& search) {
  const LinearSystem system(search.model, search.objective.tolerance());
  std::vector<std::size_t> hard;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    if (search.model.is_hard(i)) hard.push_back(i);
  }
  const ProjectResult result = project_onto(system, hard, search.best.x, search.monitor);
  std::vector<double> z = search.objective.to_scaled(result.x);
  search.objective.project(z);
  search.visit(z);
  // A conflict within the tolerance is none.
  if (result.status == Status::infeasible &&
      core_of(system, std::span(result.multipliers).first(system.rows())).proven) {
    search.hard_conflict = thin_conflict(system, result, search.monitor);
  }
}

}  // namespace detail::maxfs

std::optional<Conflict> explain_row(const MaxfsProblem& problem, VectorView x, std::size_t row,
                                    const MaxfsOptions& options) {
  using namespace detail::maxfs;
  detail::Monitor monitor(options);
  detail::Team alone;
  const Model model(problem, monitor.threads(), alone);
  if (!model.plain())
    throw Error(
        "only plain rows and bounds can be explained, without alternatives, sparsity or sets");
  detail::require(row < model.rows(), "row", static_cast<double>(row), "a row of a");
  const std::vector<double> point = detail::expand_finite(x, "x", model.variables, 0);
  const LinearSystem system(model, options.tolerance);
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    if (i != row && system.violation(i, system.by_rows.row_times(i, point)) <= options.tolerance)
      rows.push_back(i);
  }
  if (ElasticLp lp(system, [&] { return monitor.running(); }); lp.available()) {
    lp.widen();
    for (const std::size_t i : rows) lp.set_role(i, ElasticLp::Role::kept);
    const Core core = lp.solve() ? lp.put_back(row).core : Core();
    return core.conflict.rows.empty() ? std::nullopt : std::optional(core.conflict);
  }
  rows.push_back(row);
  const ProjectResult result = project_onto(system, rows, point, monitor);
  return result.status == Status::infeasible ? std::optional(thin_conflict(system, result, monitor))
                                             : std::nullopt;
}

}  // namespace feasor
