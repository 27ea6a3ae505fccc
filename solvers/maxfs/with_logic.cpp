#include "solvers/maxfs/with_logic.hpp"

#include <map>

#include "lib/linear/integer/rounding.hpp"
#include "solvers/diagnosis/linear_system.hpp"
#include "solvers/maxfs/model/model.hpp"

namespace feasor::detail::maxfs {
namespace {

linear::Polyhedron plain_rows_of(const MaxfsProblem& problem, const MaxfsOptions& options) {
  if (!is_given(problem.a) || !problem.alternatives.empty() || !problem.sets.empty() ||
      problem.domain || problem.sparsity || options.method != MaxfsMethod::automatic)
    throw Error("logic needs plain rows and bounds, and the method automatic", {{"logic"}});
  return linear::checked_polyhedron(
      problem, problem.allow_crossed_bounds ? Crossed::allowed : Crossed::refused, 1);
}

}  // namespace

WithLogic::WithLogic(const MaxfsProblem& given, const MaxfsOptions& options)
    : given_(given),
      rows_(plain_rows_of(given, options), given.integer, given.logic, options.tolerance,
            options.minimize),
      options_(options) {
  const linear::Polyhedron& all = rows_.polyhedron;
  const Extent width{given.a.cols(), "a", "columns"};
  const bool has_further = given.weights.size() != given.a.rows();
  given_weights_ =
      expand(given.weights, "weights",
             {has_further ? rows_.given_rows() : given.a.rows(), "the problem", "rows"}, 1);
  given_weights_.resize(rows_.given_rows(), 1);
  for (std::size_t i = 0; i < given_weights_.size(); ++i) {
    if (given_weights_[i] < 0) refuse_entry("weights", i, given_weights_[i], "at least 0");
    if (given_weights_[i] >= infinite_weight) given_weights_[i] = infinity;
  }
  for (std::size_t i = 0; i < all.rows(); ++i)
    weights_.push_back(rows_.is_link[i] ? infinity : given_weights_[rows_.origins[i]]);
  problem_ = {.a = all.a.view(),
              .row_lower = all.row_bounds.lower,
              .row_upper = all.row_bounds.upper,
              .lower = all.bounds.lower,
              .upper = all.bounds.upper,
              .weights = weights_,
              .integer = rows_.integer,
              .allow_crossed_bounds = given.allow_crossed_bounds};
  if (given.bound_weights.has_value()) {
    bound_weights_ = expand(given.bound_weights, "bound_weights", width, infinity);
    bound_weights_.resize(all.cols(), infinity);
    // An indicator's column stays binary.
    for (const Indicator& indicator : given.logic.indicators) {
      if (all.bounds.lower[indicator.col] < all.bounds.upper[indicator.col])
        bound_weights_[indicator.col] = infinity;
    }
    problem_.bound_weights = bound_weights_;
  }
  start_ = expand_finite(options.start, "start", width, 0);
  start_.resize(all.cols());
  options_.start = start_;
  options_.callback = rows_.without_switches(options.callback);
}

// A point whose switches are set badly has cost the search more than it costs the caller.
void WithLogic::count_anew(MaxfsResult& result) const {
  const MaxfsGoal goal = options_.minimize;
  result.violated.clear();
  result.violated_weight = result.total_violation = result.max_violation = 0;
  const auto add = [&](double weight, double excess) {
    if (weight < infinity)
      result.total_violation += diagnosis::cost_of_excess(goal, weight, excess);
    if (std::abs(excess) > options_.tolerance) result.violated_weight += weight;
    result.max_violation = std::max(result.max_violation, std::abs(excess));
  };
  const std::vector<double> excesses = rows_.excesses(result.x);
  for (std::size_t i = 0; i < excesses.size(); ++i) {
    add(given_weights_[i], excesses[i]);
    if (std::abs(excesses[i]) > options_.tolerance) result.violated.push_back({i, excesses[i]});
  }
  for (const auto& [j, excess] : result.violated_bounds) add(bound_weights_[j], excess);
  result.rows = excesses.size();
  result.satisfied = result.rows - result.violated.size();
  std::map<std::size_t, double> borderline;
  for (const auto& [row, excess] : std::exchange(result.borderline, {}))
    borderline[rows_.origins[row]] = excesses[rows_.origins[row]];
  for (const auto& [row, excess] : borderline) result.borderline.push_back({row, excess});
}

void WithLogic::restore(MaxfsResult& result) const {
  result.x.resize(given_.a.cols());
  count_anew(result);
  // An ordered set has been moved by its count of nonzeros, and not by their sizes.
  const std::size_t first_set = given_.a.rows() + given_.logic.semicontinuous.size();
  if (options_.minimize == MaxfsGoal::count && !result.violated.empty() &&
      result.violated.back().row >= first_set)
    result.moves_are_least = false;
  result.lower_bound = std::min(result.lower_bound, result.violated_weight);
  result.total_violation_bound = std::min(result.total_violation_bound, result.total_violation);
  const bool is_infeasible = result.status == Status::infeasible;
  if (is_infeasible || result.lower_bound > 0 || result.total_violation_bound > 0)
    result.proof_radius = std::min(result.proof_radius, rows_.radius);
  if (is_infeasible) {
    // It was reduced row by row, and a part of the logic is not the whole of it.
    const bool has_logic =
        !result.conflict.rows.empty() && result.conflict.rows.back() >= given_.a.rows();
    result.conflict = rows_.restore(std::move(result.conflict));
    result.violated_weight = infinity;
    if (!has_logic) return;
    result.conflict.irreducible = false;
    result.conflict.needs_integers = true;
    result.conflict.multipliers.clear();
    result.conflict.margin = 0;
  } else if (result.violated_weight < infinity) {
    if (result.status == Status::stalled || result.status == Status::optimal)
      result.status = Status::solved;
    if (diagnosis::meets(result.violated_weight, result.lower_bound) ||
        (options_.minimize != MaxfsGoal::count &&
         diagnosis::closes_gap(result.total_violation, result.total_violation_bound)))
      result.status = Status::optimal;
  }
}

}  // namespace feasor::detail::maxfs
