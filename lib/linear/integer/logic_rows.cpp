#include "lib/linear/integer/logic_rows.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <numeric>

#include "lib/linear/integer/rounding.hpp"
#include "lib/optimize/ordering.hpp"

namespace feasor::detail::linear {
namespace {

std::vector<std::size_t> columns_in_order(const SpecialOrderedSet& set) {
  std::vector<std::size_t> places(set.columns.size());
  std::iota(places.begin(), places.end(), 0);
  sort_rising(places, [&](std::size_t k) { return set.weights[k]; });
  for (std::size_t& place : places) place = set.columns[place];
  return places;
}

// How far a value lies from the nearer end of a gap that it is in: up from the low end, or down
// from the high one.
double excess_in_gap(double value, double low, double high) {
  if (value <= low || value >= high) return 0;
  return value - low < high - value ? value - low : value - high;
}

void check_logic(const Logic& logic, const Polyhedron& given, const std::vector<bool>& integer) {
  const auto require_that = [](bool holds, const char* field, std::size_t k, const char* rule) {
    if (!holds) throw Error(fmt::format("{}[{}] {}", field, k, rule), {{field, k}});
  };
  const auto is_column = [&](std::size_t j) { return j < given.cols(); };
  std::vector<char> has_indicator(given.rows());
  for (std::size_t k = 0; k < logic.indicators.size(); ++k) {
    const auto& [i, j, value, lower, upper, equivalence] = logic.indicators[k];
    require_that(i < given.rows() && is_column(j), "indicators", k, "must lie within a");
    require_that(std::isinf(given.row_bounds.lower[i]) && std::isinf(given.row_bounds.upper[i]) &&
                     std::exchange(has_indicator[i], 1) == 0,
                 "indicators", k, "must be on a free row that has no other indicator");
    require_that(integer[j] && given.bounds.lower[j] >= 0 && given.bounds.upper[j] <= 1,
                 "indicators", k, "must be on an integer column with bounds within 0 and 1");
    require_that(lower <= upper && lower < infinity && upper > -infinity, "indicators", k,
                 "must have bounds that some number meets");
  }
  for (std::size_t k = 0; k < logic.semicontinuous.size(); ++k) {
    const auto& [j, lower, upper] = logic.semicontinuous[k];
    require_that(is_column(j), "semicontinuous", k, "must be on a column of a");
    require_that(lower < infinity && upper > -infinity, "semicontinuous", k,
                 "must have a lower bound below infinity, and an upper one above minus infinity");
  }
  for (std::size_t k = 0; k < logic.ordered_sets.size(); ++k) {
    const SpecialOrderedSet& set = logic.ordered_sets[k];
    require_that(set.type == 1 || set.type == 2, "ordered_sets", k, "must have the type 1 or 2");
    require_that(std::ranges::all_of(set.columns, is_column), "ordered_sets", k,
                 "must be on columns of a");
    require_that(set.weights.size() == set.columns.size() &&
                     std::ranges::none_of(set.weights, [](double w) { return std::isnan(w); }),
                 "ordered_sets", k, "must have a weight for each column");
  }
}

}  // namespace

LogicRows::LogicRows(Polyhedron given, std::vector<bool> given_integer, const Logic& logic,
                     double tolerance, MaxfsGoal goal)
    : polyhedron(std::move(given)),
      integer(std::move(given_integer)),
      origins(polyhedron.rows()),
      is_link(polyhedron.rows()),
      logic_(logic),
      matrix_rows_(polyhedron.rows()),
      matrix_cols_(polyhedron.cols()),
      tolerance_(tolerance),
      goal_(goal) {
  integer.resize(matrix_cols_);
  check_logic(logic, polyhedron, integer);
  std::iota(origins.begin(), origins.end(), 0);
  for (const Indicator& indicator : logic.indicators) add_indicator(indicator);
  std::size_t origin = matrix_rows_;
  for (const Semicontinuous& column : logic.semicontinuous) add_semicontinuous(column, origin++);
  for (const SpecialOrderedSet& set : logic.ordered_sets) add_ordered_set(set, origin++);
}

std::size_t LogicRows::add_switch() {
  polyhedron.bounds.lower.push_back(0);
  polyhedron.bounds.upper.push_back(1);
  integer.push_back(true);
  opposites_.emplace_back();
  return polyhedron.a.cols++;
}

void LogicRows::add_row(std::vector<Entry> entries, double lower, double upper, std::size_t origin,
                        bool as_link) {
  sort_rising(entries, &Entry::index);
  for (const auto& [j, value] : entries) polyhedron.a.add(j, value);
  polyhedron.a.end_row();
  polyhedron.row_bounds.lower.push_back(lower);
  polyhedron.row_bounds.upper.push_back(upper);
  origins.push_back(origin);
  is_link.push_back(as_link);
}

// sign·a·x ≤ sign·bound, unless the switch is off. M is a power of two, so that its products are
// exact.
void LogicRows::add_side(std::vector<Entry> entries, double sign, double bound, std::size_t off,
                         std::size_t origin, bool as_link) {
  if (std::isinf(bound)) return;
  // The switch is 0 wherever the side matters.
  std::erase_if(entries, [&](const Entry& entry) { return entry.index == off; });
  double size = 1;
  for (const Entry& entry : entries) size += std::abs(entry.value);
  entries.push_back(
      {off, -sign * std::exp2(std::ceil(std::log2(radius * size + std::abs(bound))))});
  add_row(std::move(entries), sign > 0 ? -infinity : bound, sign > 0 ? bound : infinity, origin,
          as_link);
}

// The activities that do not count as a failure of the row. On a lattice they end at its next
// points. Otherwise the row's own bounds serve both ways, since a solver knows no strict
// inequality.
LogicRows::Gap LogicRows::gap_around(const Indicator& indicator) const {
  const double step = lattice_step(polyhedron.a, indicator.row, integer);
  if (step == 0) return {indicator.lower, indicator.upper};
  return {-multiple_below(tolerance_ - indicator.lower, step) - step,
          multiple_below(indicator.upper + tolerance_, step) + step};
}

void LogicRows::add_indicator(const Indicator& indicator) {
  const std::size_t i = indicator.row, y = indicator.col;
  if (std::isinf(indicator.lower) && std::isinf(indicator.upper)) return;
  std::vector<Entry> entries;
  polyhedron.a.for_each_in_row(i, [&](std::size_t j, double value) {
    entries.push_back({j, value});
  });
  const std::size_t off = indicator.value ? add_switch() : y;
  if (indicator.value) {
    opposites_.back() = y;
    add_row({{y, 1}, {off, 1}}, -infinity, 1, i, true);
  }
  add_side(entries, -1, indicator.lower, off, i);
  add_side(entries, 1, indicator.upper, off, i);
  if (!indicator.equivalence) return;
  // With the other value of y, the activity lies below the gap or above it.
  const auto [low, high] = gap_around(indicator);
  std::vector<Entry> link{{y, indicator.value ? -1.0 : 1.0}};
  for (const auto& [sign, bound] : {std::pair(1.0, low), {-1.0, high}}) {
    if (std::isinf(bound)) continue;
    link.push_back({add_switch(), 1});
    add_side(entries, sign, bound, link.back().index, i);
  }
  const auto sides = static_cast<double>(link.size() - 1);
  add_row(std::move(link), -infinity, indicator.value ? sides - 1 : sides, i, true);
}

// Its outer ends are left to the column's bounds, where those are as tight.
void LogicRows::add_semicontinuous(const Semicontinuous& column, std::size_t origin) {
  const auto [j, lower, upper] = column;
  const double least = std::min(lower, 0.0), most = std::max(upper, 0.0);
  if (polyhedron.bounds.lower[j] < least) add_row({{j, 1}}, least, infinity, origin, false);
  if (polyhedron.bounds.upper[j] > most) add_row({{j, 1}}, -infinity, most, origin, false);
  if (lower <= 0 && upper >= 0) return;
  const std::size_t below = add_switch(), above = add_switch();
  add_side({{j, 1}}, 1, lower > 0 ? 0 : upper, below, origin);
  add_side({{j, 1}}, -1, lower > 0 ? lower : 0, above, origin);
  add_row({{below, 1}, {above, 1}}, -infinity, 1, origin, true);
}

// A column may be nonzero only if its switch is off, and only one window of `type` neighbours may
// be open. To count, that last row is the one to drop. For a total violation, the columns' rows
// are.
void LogicRows::add_ordered_set(const SpecialOrderedSet& set, std::size_t origin) {
  const std::vector<std::size_t> columns = columns_in_order(set);
  if (std::ssize(columns) <= set.type) return;
  const bool counts = goal_ == MaxfsGoal::count;
  std::vector<Entry> windows(columns.size() + 1 - static_cast<std::size_t>(set.type));
  for (Entry& window : windows) window = {add_switch(), 1};
  for (std::size_t k = 0; k < columns.size(); ++k) {
    std::size_t off = windows[std::min(k, windows.size() - 1)].index;
    if (set.type == 2 && k > 0 && k < windows.size()) {
      off = add_switch();
      add_row({{off, 1}, {windows[k - 1].index, -1}, {windows[k].index, -1}}, -infinity, 0, origin,
              true);
    }
    for (const double sign : {1, -1}) add_side({{columns[k], 1}}, sign, 0, off, origin, counts);
  }
  add_row(std::move(windows), -infinity, 1, origin, !counts);
}

// An entry within the tolerance of 0 is 0.
double LogicRows::excess_of(const SpecialOrderedSet& set, std::span<const double> x) const {
  const double power = goal_ == MaxfsGoal::squares ? 2 : 1;
  std::vector<double> sizes;
  for (const std::size_t j : columns_in_order(set))
    sizes.push_back(std::abs(x[j]) > tolerance_ ? std::pow(std::abs(x[j]), power) : 0);
  if (std::ssize(sizes) <= set.type) return 0;
  const auto width = static_cast<std::size_t>(set.type);
  const auto window = [&](std::size_t k) { return sizes[k] + (width == 2 ? sizes[k + 1] : 0); };
  std::size_t best = 0;
  for (std::size_t k = 1; k + width <= sizes.size(); ++k)
    best = window(k) > window(best) ? k : best;
  std::ranges::fill(std::span(sizes).subspan(best, width), 0.0);
  return std::pow(std::accumulate(sizes.begin(), sizes.end(), 0.0), 1 / power);
}

std::vector<double> LogicRows::excesses(std::span<const double> x) const {
  std::vector<double> found;
  for (std::size_t i = 0; i < matrix_rows_; ++i) {
    const double activity = polyhedron.a.row_times(i, x);
    found.push_back(activity - std::clamp(activity, polyhedron.row_bounds.lower[i],
                                          polyhedron.row_bounds.upper[i]));
  }
  for (const Indicator& indicator : logic_.indicators) {
    const double activity = polyhedron.a.row_times(indicator.row, x);
    const auto [low, high] = gap_around(indicator);
    if ((x[indicator.col] == 1) == indicator.value) {
      found[indicator.row] = activity - std::clamp(activity, indicator.lower, indicator.upper);
    } else if (indicator.equivalence && (std::isfinite(low) || std::isfinite(high))) {
      found[indicator.row] = excess_in_gap(activity, low, high);
    }
  }
  for (const auto& [j, lower, upper] : logic_.semicontinuous) {
    const double least = std::min(lower, 0.0), most = std::max(upper, 0.0);
    const bool has_own_bounds =
        polyhedron.bounds.lower[j] >= least && polyhedron.bounds.upper[j] <= most;
    const double outside = has_own_bounds ? 0 : x[j] - std::clamp(x[j], least, most);
    found.push_back(outside != 0 ? outside
                                 : excess_in_gap(x[j], std::min(upper, 0.0), std::max(lower, 0.0)));
  }
  for (const SpecialOrderedSet& set : logic_.ordered_sets) found.push_back(excess_of(set, x));
  return found;
}

// The cases are lost if they assume a switch that a reader knows nothing of.
void LogicRows::restore_cases(Conflict& conflict) const {
  for (ProofCase& one : conflict.cases) {
    for (std::size_t& row : one.rows) row = origins[row];
    std::ranges::sort(one.rows);
    one.rows.erase(std::unique(one.rows.begin(), one.rows.end()), one.rows.end());
    for (Assumption assumed : std::exchange(one.assumptions, {})) {
      if (assumed.col >= matrix_cols_) {
        const std::optional<std::size_t> opposite = opposites_[assumed.col - matrix_cols_];
        if (!opposite) return conflict.cases.clear();
        assumed = {*opposite, 1 - assumed.upper, 1 - assumed.lower};
      }
      auto same = std::ranges::find(one.assumptions, assumed.col, &Assumption::col);
      if (same == one.assumptions.end()) same = one.assumptions.insert(same, assumed);
      *same = {assumed.col, std::max(same->lower, assumed.lower),
               std::min(same->upper, assumed.upper)};
    }
  }
  // A switch that equals its binary is no case of the caller's.
  std::erase_if(conflict.cases, [](const ProofCase& one) {
    return std::ranges::any_of(one.assumptions,
                               [](const Assumption& own) { return own.lower > own.upper; });
  });
}

Conflict LogicRows::restore(Conflict conflict) const {
  std::map<std::size_t, Side> sides;
  for (std::size_t k = 0; k < conflict.rows.size(); ++k)
    sides[origins[conflict.rows[k]]] =
        conflict.rows[k] < matrix_rows_ ? conflict.sides[k] : Side::both;
  for (const Indicator& indicator : logic_.indicators) {
    const auto found = sides.find(indicator.row);
    if (found == sides.end()) continue;
    found->second = std::isinf(indicator.lower)   ? Side::upper
                    : std::isinf(indicator.upper) ? Side::lower
                                                  : Side::both;
  }
  conflict.rows.clear();
  conflict.sides.clear();
  for (const auto& [row, side] : sides) {
    conflict.rows.push_back(row);
    conflict.sides.push_back(side);
  }
  for (auto* bounds : {&conflict.lower_bounds, &conflict.upper_bounds})
    std::erase_if(*bounds, [&](std::size_t j) { return j >= matrix_cols_; });
  restore_cases(conflict);
  return conflict;
}

Callback LogicRows::without_switches(Callback callback) const {
  if (!callback) return {};
  return [callback = std::move(callback), cols = matrix_cols_](Progress progress) {
    progress.x = progress.x.first(std::min(cols, progress.x.size()));
    return callback(progress);
  };
}

}  // namespace feasor::detail::linear
