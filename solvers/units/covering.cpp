#include <cmath>

#include "solvers/diagnosis/hitting_set.hpp"
#include "solvers/diagnosis/linear_system.hpp"
#include "solvers/units/oracle.hpp"
#include "solvers/units/units.hpp"

namespace feasor::detail::units {
namespace {

// The search for a hitting set cannot be interrupted, so it gets a fraction of a second.
constexpr double unit_hitting_work = 3e8;
// The run ends after this many rounds in which neither the weight nor the bound has moved.
constexpr int most_idle_covers = 100;
// A conflict of more units is taken as it is, since each would cost a solve.
constexpr std::size_t most_reduced_units = 30;
// The iterations that the least moves get.
constexpr std::int64_t move_iterations = 2000;

class Covering {
 public:
  Covering(const MaxfsProblem& problem, const MaxfsOptions& options, Monitor& monitor)
      : options_(options),
        monitor_(monitor),
        model_(problem),
        units_(model_.row_labels, model_.column_labels, problem.groups),
        weights_(item_weights(problem, model_.rows(), model_.polyhedron.cols(), units_)),
        oracle_(model_, monitor, options.tolerance, options.seed),
        x_(expand_finite(options.start, "start", {model_.polyhedron.cols(), "a", "columns"}, 0)) {
    cover_.weights.resize(units_.size());
    cover_.tie_break.resize(units_.size());
    for (std::size_t item = 0; item < weights_.size(); ++item) {
      is_hard_.push_back(weights_[item] == infinity ? 1 : 0);
      double& own = cover_.weights[units_.of_item(item)];
      if (is_hard_[item] == 0) own = std::max(own, weights_[item]);
      if (item < model_.rows()) model_.hard[item] = is_hard_[item] != 0;
    }
    best_.violated_weight = infinity;
  }

  MaxfsResult run() {
    std::vector<std::size_t> dropped;
    for (int idle = 0; idle < most_idle_covers && drop_until_it_holds(dropped); ++idle) {
      const diagnosis::HittingSet lightest =
          lightest_hitting_set(cover_, bound_, best_.violated_weight, unit_hitting_work);
      const double bound = lightest.complete ? lightest.weight : packing_bound(cover_);
      if (std::exchange(has_gained_, false) || bound > bound_) idle = 0;
      bound_ = std::max(bound_, bound);
      dropped = lightest.elements;
      if (dropped.empty() || best_.violated_weight <= options_.target || !monitor_.running()) break;
    }
    if (best_.x.empty()) best_ = count_at(x_);
    if (!refutation_) bound_ = std::max(bound_, packing_bound(cover_));
    if (best_.violated_weight < infinity && monitor_.running()) lower_moves();
    return judge();
  }

 private:
  // Returns whether the rest has come to hold.
  bool drop_until_it_holds(std::span<const std::size_t> dropped) {
    std::vector<char> kept(model_.items());
    for (std::size_t item = 0; item < kept.size(); ++item)
      kept[item] = cover_.weights[units_.of_item(item)] > 0 ? char{1} : is_hard_[item];
    const auto drop = [&](std::size_t unit) {
      for (const std::size_t item : units_.members(unit)) kept[item] = is_hard_[item];
    };
    std::ranges::for_each(dropped, drop);
    do {
      Verdict verdict = oracle_.decide(kept, x_, true);
      x_ = std::move(verdict.x);
      offer(x_);
      if (verdict.conflicts.empty()) return verdict.holds;
      radius_ = std::min(radius_, verdict.radius);
      for (Conflict& found : verdict.conflicts) {
        const auto is_kept = [&](std::size_t item) { return kept[item] != 0; };
        if (!std::ranges::all_of(model_.items_of(found), is_kept)) continue;
        const std::optional<std::size_t> unit = record(found, kept);
        if (!unit) return false;
        drop(*unit);
      }
    } while (monitor_.running());
    return false;
  }

  std::vector<std::size_t> soft_units(const Conflict& conflict) const {
    std::vector<std::size_t> items = model_.items_of(conflict);
    std::erase_if(items, [&](std::size_t item) { return is_hard_[item] != 0; });
    return units_.of_items(items);
  }

  // Returns the conflict's unit that has been in the most conflicts for its weight, unless all are
  // hard.
  std::optional<std::size_t> record(Conflict& found, std::span<const char> kept) {
    if (soft_units(found).size() <= most_reduced_units)
      radius_ = std::min(radius_, oracle_.reduce(found, units_, is_hard_, kept, x_));
    const std::vector<std::size_t> soft = soft_units(found);
    is_checked_ = is_checked_ && found.checked;
    if (soft.empty()) {
      found.groups = units_.names_of(units_.of_items(model_.items_of(found)));
      // It was not reduced in groups, nor on curved rows.
      found.irreducible =
          found.irreducible && found.groups.empty() && oracle_.curved().all().empty();
      refutation_ = found;
      return std::nullopt;
    }
    cover_.sets.push_back(soft);
    for (const std::size_t unit : soft) ++appearances_[unit];
    return std::ranges::max(
        soft, {}, [&](std::size_t unit) { return appearances_[unit] / cover_.weights[unit]; });
  }

  MaxfsResult count_at(std::vector<double> x) const {
    MaxfsResult counted{.x = std::move(x), .rows = model_.rows()};
    std::vector<double> excesses = oracle_.excesses(counted.x);
    const Bounds& bounds = model_.polyhedron.bounds;
    for (std::size_t j = 0; j < counted.x.size(); ++j) {
      const double value = counted.x[j];
      excesses.push_back(value > bounds.upper[j] ? value - bounds.upper[j]
                                                 : std::min(value - bounds.lower[j], 0.0));
    }
    std::vector<std::size_t> violated;
    for (std::size_t item = 0; item < excesses.size(); ++item) {
      const double miss = std::abs(excesses[item]);
      counted.max_violation = std::max(counted.max_violation, miss);
      if (is_hard_[item] == 0) counted.total_violation += weights_[item] * miss;
      if (miss <= options_.tolerance) continue;
      if (is_hard_[item] != 0) counted.violated_weight = infinity;
      violated.push_back(item);
      item < model_.rows()
          ? counted.violated.push_back({item, excesses[item]})
          : counted.violated_bounds.push_back({item - model_.rows(), excesses[item]});
    }
    const std::vector<std::size_t> units = units_.of_items(violated);
    for (const std::size_t unit : units) counted.violated_weight += cover_.weights[unit];
    counted.violated_groups = units_.names_of(units);
    counted.satisfied = counted.rows - counted.violated.size();
    return counted;
  }

  void offer(const std::vector<double>& x) {
    MaxfsResult counted = count_at(x);
    if (counted.violated_weight >= best_.violated_weight) return;
    best_ = std::move(counted);
    has_gained_ = true;
  }

  // The least total violation of the dropped units, while all others hold. Curved rows stay with
  // their estimates.
  void lower_moves() {
    best_.moves_are_least = best_.violated.empty() && best_.violated_bounds.empty();
    if (best_.moves_are_least || !oracle_.curved().all().empty()) return;
    std::vector<double> costs(model_.items(), infinity);
    const auto let_move = [&](std::size_t violated) {
      for (const std::size_t item : units_.members(units_.of_item(violated)))
        costs[item] = weights_[item];
    };
    for (const ViolatedRow& row : best_.violated) let_move(row.row);
    for (const ViolatedBound& bound : best_.violated_bounds)
      let_move(model_.item_of_column(bound.col));
    const linear::Polyhedron& plain = model_.polyhedron;
    const MaxfsResult moved =
        feasor::maxfs({.a = plain.a.view(),
                       .row_lower = plain.row_bounds.lower,
                       .row_upper = plain.row_bounds.upper,
                       .lower = plain.bounds.lower,
                       .upper = plain.bounds.upper,
                       .weights = std::span(costs).first(model_.first_constraint()),
                       .bound_weights = std::span(costs).subspan(model_.rows()),
                       .integer = model_.integer,
                       .allow_crossed_bounds = true,
                       .logic = model_.logic},
                      {.tolerance = options_.tolerance,
                       .time_limit = monitor_.time_left(),
                       .max_iterations = move_iterations,
                       .threads = monitor_.threads(),
                       .start = best_.x,
                       .minimize = MaxfsGoal::violation,
                       .should_stop = options_.should_stop});
    MaxfsResult counted = count_at(moved.x);
    if (counted.violated_weight > best_.violated_weight) return;
    best_ = std::move(counted);
    best_.moves_are_least = moved.status == Status::optimal;
  }

  MaxfsResult judge() {
    MaxfsResult result = std::move(best_);
    const bool is_answer = result.violated_weight < infinity;
    result.lower_bound = std::min(bound_, result.violated_weight);
    result.proof_tried = true;
    result.proof_radius = radius_;
    result.checked = is_checked_;
    result.set_aside = oracle_.curved().set_aside();
    result.status = monitor_.status_or(is_answer ? Status::solved : Status::stalled);
    if (is_answer && diagnosis::meets(result.violated_weight, bound_)) {
      result.status = Status::optimal;
      result.lower_bound = result.violated_weight;
    } else if (!is_answer && refutation_) {
      result.status = Status::infeasible;
      result.conflict = std::move(*refutation_);
    }
    monitor_.stamp(result);
    return result;
  }

  const MaxfsOptions& options_;
  Monitor& monitor_;
  ModelCopy model_;
  Units units_;
  std::vector<double> weights_;  // For each item.
  std::vector<char> is_hard_;
  Oracle oracle_;
  diagnosis::CoverProblem cover_;  // Its elements are the units.
  std::vector<double> appearances_ = std::vector(units_.size(), 0.0);
  std::vector<double> x_;  // The last point.
  MaxfsResult best_;
  std::optional<Conflict> refutation_;
  double bound_ = 0, radius_ = infinity;
  bool is_checked_ = true, has_gained_ = false;
};

}  // namespace

MaxfsResult drop_fewest(const MaxfsProblem& problem, const MaxfsOptions& options) {
  Monitor monitor(options);
  require_nonnegative("tolerance", options.tolerance);
  require_nonnegative("target", options.target);
  if (options.minimize != MaxfsGoal::count || options.method != MaxfsMethod::automatic)
    throw Error("groups and curved rows need the goal count, and the method automatic",
                {{"minimize"}});
  return Covering(problem, options, monitor).run();
}

}  // namespace feasor::detail::units
