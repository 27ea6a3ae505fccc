#include <cmath>

#include "solvers/units/oracle.hpp"
#include "solvers/units/units.hpp"

namespace feasor::detail::units {
namespace {

// A bound that is in no group is no unit: it is there in every trial.
std::vector<char> ungrouped_bounds(const ModelCopy& model, const Units& units,
                                   std::span<const char> kept) {
  std::vector<char> fixed(model.items());
  for (std::size_t item = model.rows(); item < model.items(); ++item)
    fixed[item] = units.is_group(units.of_item(item)) ? char{0} : kept[item];
  return fixed;
}

// Each bound of a conflict with a curved row costs a solve, so more than this many stay untested.
constexpr std::size_t most_tested_bounds = 40;

// Returns the radius. One cut may have needed a bound that the curved row itself does not.
double make_irreducible(Oracle& oracle, const ModelCopy& model, const Units& units,
                        std::span<const char> kept, std::span<const double> x, Conflict& conflict) {
  const double radius =
      oracle.reduce(conflict, units, ungrouped_bounds(model, units, kept), kept, x);
  const std::size_t bounds = conflict.lower_bounds.size() + conflict.upper_bounds.size();
  const bool has_groups = !units.names_of(units.of_items(model.items_of(conflict))).empty();
  if (bounds == 0 || has_groups || conflict.needs_integers || !conflict.multipliers.empty())
    return radius;
  conflict.irreducible = conflict.irreducible && bounds <= most_tested_bounds;
  return conflict.irreducible
             ? std::min(radius,
                        oracle.reduce(conflict, units, std::vector<char>(kept.size()), kept, x))
             : radius;
}

// Trusted rows stay, unless they conflict among themselves.
void set_aside(const ModelCopy& model, const Units& units, const Conflict& conflict,
               std::vector<char>& kept) {
  const auto is_trusted = [&](std::size_t item) { return item < model.rows() && model.hard[item]; };
  const bool all_trusted = std::ranges::all_of(conflict.rows, is_trusted);
  for (const std::size_t unit : units.of_items(model.items_of(conflict))) {
    for (const std::size_t item : units.members(unit)) {
      const bool is_unit = item < model.rows() || units.is_group(unit) || conflict.rows.empty();
      if (is_unit && (all_trusted || !is_trusted(item))) kept[item] = 0;
    }
  }
}

}  // namespace

ConflictResult find_conflicts(const ConflictProblem& problem, const ConflictOptions& options) {
  Monitor monitor(options);
  require_nonnegative("tolerance", options.tolerance);
  const ModelCopy model(problem);
  const Units units(model.row_labels, model.column_labels, problem.groups);
  Oracle oracle(model, monitor, options.tolerance, options.seed);
  ConflictResult result{
      .x = expand_finite(options.start, "start", {model.polyhedron.cols(), "a", "columns"}, 0),
      .set_aside = oracle.curved().set_aside()};
  std::vector<char> kept(model.items(), 1);
  do {
    Verdict verdict = oracle.decide(kept, result.x);
    result.x = std::move(verdict.x);
    result.rest_holds = verdict.holds;
    if (verdict.conflicts.empty()) break;
    Conflict& found = result.conflicts.emplace_back(std::move(verdict.conflicts[0]));
    const double radius = make_irreducible(oracle, model, units, kept, result.x, found);
    result.proof_radius = std::min({result.proof_radius, verdict.radius, radius});
    found.groups = units.names_of(units.of_items(model.items_of(found)));
    set_aside(model, units, found, kept);
  } while (options.all && monitor.running());
  monitor.running();
  const bool is_decided = result.rest_holds || (!options.all && !result.conflicts.empty());
  const Status finished = result.conflicts.empty() ? Status::solved : Status::infeasible;
  result.status = is_decided && std::ranges::all_of(result.conflicts, &Conflict::irreducible)
                      ? finished
                      : monitor.status_or(is_decided ? finished : Status::stalled);
  monitor.stamp(result);
  return result;
}

std::optional<Conflict> explain_item(const MaxfsProblem& problem, VectorView x, std::size_t index,
                                     bool is_bound, const MaxfsOptions& options) {
  Monitor monitor(options);
  const ModelCopy model(problem);
  const linear::Polyhedron& polyhedron = model.polyhedron;
  require(index < (is_bound ? polyhedron.cols() : model.rows()), is_bound ? "col" : "row",
          static_cast<double>(index), is_bound ? "a column of a" : "a row of a");
  const Units units(model.row_labels, model.column_labels, problem.groups);
  const std::vector<double> weights = item_weights(problem, model.rows(), polyhedron.cols(), units);
  Oracle oracle(model, monitor, options.tolerance, options.seed);
  const std::vector<double> point = expand_finite(x, "x", {polyhedron.cols(), "a", "columns"}, 0);
  std::vector<char> kept;
  for (const double excess : oracle.excesses(point))
    kept.push_back(std::abs(excess) <= options.tolerance ? 1 : 0);
  for (std::size_t j = 0; j < point.size(); ++j) {
    const double miss =
        std::max(polyhedron.bounds.lower[j] - point[j], point[j] - polyhedron.bounds.upper[j]);
    kept.push_back(miss <= options.tolerance || weights[model.item_of_column(j)] == infinity ? 1
                                                                                             : 0);
  }
  for (const std::size_t item :
       units.members(units.of_item(is_bound ? model.item_of_column(index) : index)))
    kept[item] = 1;
  Verdict verdict = oracle.decide(kept, point);
  if (verdict.conflicts.empty()) return std::nullopt;
  Conflict& found = verdict.conflicts[0];
  make_irreducible(oracle, model, units, kept, point, found);
  found.groups = units.names_of(units.of_items(model.items_of(found)));
  return std::move(found);
}

}  // namespace feasor::detail::units
