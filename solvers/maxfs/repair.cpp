// Turns a result of maxfs into a feasible model, by dropping or moving the bounds that its point
// misses.
#include <cmath>
#include <map>
#include <utility>

#include <feasor/repair.hpp>

#include "kernels/floating_point.hpp"
#include "lib/control/checks.hpp"
#include "lib/matrix/csr.hpp"

namespace feasor {
namespace {

// LP solvers accept rows that miss by 1e-7 to 1e-6, so a far smaller miss needs no change.
constexpr double forgiven_miss = 1e-8;
// A solver's own rounding grows with a row's terms, and a bound that x just meets leaves none for
// it. So a moved bound goes further by this share of them, unless that is far within any tolerance.
constexpr double margin_share = 1e-12;
constexpr double least_margin = 1e-9;

double with_margin(double value, double terms, double sign) {
  const double margin = margin_share * terms;
  return margin > least_margin ? value + std::copysign(margin, sign) : value;
}

// Widens the bounds to hold the values. Returns the moves of those that count as satisfied.
template <class Miss>
std::vector<Miss> make_room(detail::Bounds& bounds, std::span<const double> values,
                            std::span<const double> terms, const std::vector<Miss>& violated,
                            const std::vector<Miss>& borderline, Repair repair) {
  const auto checked = [&](std::size_t k) {
    detail::require(k < values.size(), "an index in the result", static_cast<double>(k),
                    "one of the model's");
    return k;
  };
  for (const auto& [index, excess] : violated) {
    const std::size_t k = checked(index);
    (excess > 0 ? bounds.upper : bounds.lower)[k] =
        repair == Repair::drop ? excess * infinity : with_margin(values[k], terms[k], excess);
  }
  std::vector<double> forgiven(values.size(), forgiven_miss);
  for (const auto& [index, excess] : borderline) forgiven[checked(index)] = 0;
  std::vector<Miss> moved;
  for (std::size_t k = 0; k < values.size(); ++k) {
    // Bounds that are crossed, however slightly, are forgiven by no one.
    const double allowed = bounds.lower[k] > bounds.upper[k] ? 0 : forgiven[k];
    for (const double sign : {-1, 1}) {
      double& bound = (sign > 0 ? bounds.upper : bounds.lower)[k];
      if (sign * (values[k] - bound) <= allowed) continue;
      moved.push_back({k, values[k] - bound});
      bound = with_margin(values[k], terms[k], sign);
    }
  }
  return moved;
}

// Where the column has the other value, it is the equivalence that has failed.
void repair_indicator(Indicator& indicator, double column, double activity, double terms,
                      Repair repair) {
  if ((column == 1) != indicator.value) return void(indicator.equivalence = false);
  const double sign = activity > indicator.upper ? 1 : -1;
  (sign > 0 ? indicator.upper : indicator.lower) =
      repair == Repair::drop ? sign * infinity : with_margin(activity, terms, sign);
  // With the other value the row could hold, and a wider one all the more.
  indicator.equivalence = false;
}

// Returns the violated rows that are plain. An ordered set has nothing to move, so it always goes.
std::vector<ViolatedRow> repair_logic(MpsModel& model, const MaxfsResult& result,
                                      std::span<const double> activities,
                                      std::span<const double> terms, Repair repair) {
  std::map<std::size_t, double> violated;
  for (const auto& [row, excess] : result.violated) violated[row] = excess;
  const auto value_of = [&](std::size_t j) {
    detail::require(j < result.x.size(), "a column of the logic", static_cast<double>(j),
                    "one of a");
    return result.x[j];
  };
  for (Indicator& indicator : model.indicators) {
    const std::size_t i = indicator.row;
    if (i < activities.size() && violated.erase(i) > 0)
      repair_indicator(indicator, value_of(indicator.col), activities[i], terms[i], repair);
  }
  std::erase_if(model.indicators, [](const Indicator& indicator) {
    return std::isinf(indicator.lower) && std::isinf(indicator.upper);
  });
  for (QuadraticRow& own : model.quadratic_rows) {
    const auto found = violated.find(own.row);
    if (found == violated.end()) continue;
    const double excess = violated.extract(found).mapped();
    double& bound = excess > 0 ? own.upper : own.lower;
    bound = repair == Repair::drop ? excess * infinity
                                   : with_margin(bound + excess, std::abs(bound + excess), excess);
  }
  std::erase_if(model.quadratic_rows, [](const QuadraticRow& own) {
    return std::isinf(own.lower) && std::isinf(own.upper);
  });
  std::size_t row = model.a.rows();
  for (Semicontinuous column : std::exchange(model.semicontinuous, {})) {
    const bool is_violated = violated.erase(row++) > 0;
    if (is_violated && repair == Repair::drop) continue;
    if (is_violated)
      (value_of(column.col) > 0 ? column.lower : column.upper) = value_of(column.col);
    model.semicontinuous.push_back(column);
  }
  for (SpecialOrderedSet& set : std::exchange(model.ordered_sets, {})) {
    if (violated.erase(row++) == 0) model.ordered_sets.push_back(std::move(set));
  }
  std::vector<ViolatedRow> plain;
  for (const auto& [i, excess] : violated) plain.push_back({i, excess});
  return plain;
}

}  // namespace

RepairedModel repair_model(const MpsModel& model, const MaxfsResult& result, Repair repair) {
  const kernels::DefaultArithmetic arithmetic;
  using namespace detail;
  const Extent width{model.a.cols(), "a", "columns"};
  require_extent({result.x.size(), "x"}, width);
  Bounds rows =
      expand_bounds(model.row_lower, model.row_upper, "row_", {model.a.rows(), "a", "rows"});
  Bounds columns = expand_bounds(model.lower, model.upper, "", width, Crossed::allowed);
  std::vector<double> activities(model.a.rows()), terms(model.a.rows()), sizes(width.size);
  for_each_entry(model.a, [&](std::size_t i, std::size_t j, double value) {
    activities[i] += value * result.x[j];
    terms[i] += std::abs(value * result.x[j]);
  });
  for (std::size_t j = 0; j < width.size; ++j)
    sizes[j] = j < model.integer.size() && model.integer[j] ? 0 : std::abs(result.x[j]);
  RepairedModel repaired{model};
  const std::vector<ViolatedRow> violated =
      repair_logic(repaired.model, result, activities, terms, repair);
  std::vector<ViolatedRow> borderline = result.borderline;
  const std::size_t further_rows = model.semicontinuous.size() + model.ordered_sets.size();
  std::erase_if(borderline, [&](const ViolatedRow& one) {
    return one.row >= model.a.rows() && one.row < model.a.rows() + further_rows;
  });
  repaired.moved_rows = make_room(rows, activities, terms, violated, borderline, repair);
  repaired.moved_bounds =
      make_room(columns, result.x, sizes, result.violated_bounds, result.borderline_bounds, repair);
  repaired.model.row_lower = std::move(rows.lower);
  repaired.model.row_upper = std::move(rows.upper);
  repaired.model.lower = std::move(columns.lower);
  repaired.model.upper = std::move(columns.upper);
  return repaired;
}

}  // namespace feasor
