#include "solvers/maxfs/model/droppable_bounds.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "solvers/maxfs/model/model.hpp"

namespace feasor::detail::maxfs {

DroppableBounds::DroppableBounds(const MaxfsProblem& given)
    : problem_(given), matrix_rows_(given.a.rows()) {
  if (!is_given(given.a)) throw Error("bound_weights needs a matrix", {{"bound_weights"}});
  const Extent variables{given.a.cols(), "a", "columns"};
  const Bounds bounds = kept_ =
      expand_bounds(given.lower, given.upper, "", variables,
                    given.allow_crossed_bounds ? Crossed::allowed : Crossed::refused);
  const std::vector<double> costs =
      expand(given.bound_weights, "bound_weights", variables, infinity);
  weights_ = expand(given.weights, "weights",
                    {matrix_rows_ + given.sets.size(), "the problem", "rows"}, 1);
  std::vector<double> added;
  for (std::size_t j = 0; j < costs.size(); ++j) {
    if (costs[j] < 0) refuse_entry("bound_weights", j, costs[j], "at least 0");
    if (costs[j] >= infinite_weight || (std::isinf(bounds.lower[j]) && std::isinf(bounds.upper[j])))
      continue;
    const auto add_row = [&](double lower, double upper) {
      columns_.push_back(j);
      added.push_back(costs[j]);
      added_bounds_.lower.push_back(lower);
      added_bounds_.upper.push_back(upper);
    };
    // Of crossed bounds each is a row, so that one can stay.
    if (bounds.lower[j] > bounds.upper[j]) {
      add_row(bounds.lower[j], infinity);
      add_row(-infinity, bounds.upper[j]);
    } else {
      add_row(bounds.lower[j], bounds.upper[j]);
    }
    kept_.lower[j] = -infinity;
    kept_.upper[j] = infinity;
  }
  weights_.insert(weights_.begin() + static_cast<std::ptrdiff_t>(matrix_rows_), added.begin(),
                  added.end());
  const Alternative first = extend({given.a, given.row_lower, given.row_upper}, "");
  problem_.a = first.a;
  problem_.row_lower = first.row_lower;
  problem_.row_upper = first.row_upper;
  for (std::size_t k = 0; k < given.alternatives.size(); ++k) {
    const std::string prefix = fmt::format("alternatives[{}].", k);
    require_extent({given.alternatives[k].a.rows(), prefix + "a", "rows"},
                   {matrix_rows_, "a", "rows"});
    require_extent({given.alternatives[k].a.cols(), prefix + "a", "columns"}, variables);
    problem_.alternatives[k] = extend(given.alternatives[k], prefix);
  }
  if (!columns_.empty())
    std::tie(problem_.lower, problem_.upper) = std::tie(kept_.lower, kept_.upper);
  problem_.weights = weights_;
}

Alternative DroppableBounds::extend(const Alternative& piece, const std::string& prefix) {
  Csr& a = matrices_.emplace_back(piece.a.cols());
  Bounds& limits = row_bounds_.emplace_back(expand_bounds(
      piece.row_lower, piece.row_upper, prefix + "row_", {matrix_rows_, "a", "rows"}));
  a.append(RowReader(piece.a, prefix + "a"));
  for (const std::size_t j : columns_) {
    a.add(j, 1);
    a.end_row();
  }
  limits.lower.insert(limits.lower.end(), added_bounds_.lower.begin(), added_bounds_.lower.end());
  limits.upper.insert(limits.upper.end(), added_bounds_.upper.begin(), added_bounds_.upper.end());
  return {a.view(), limits.lower, limits.upper};
}

// A droppable bound never stands in a conflict among hard rows, so those need no change.
void DroppableBounds::restore(MaxfsResult& result) const {
  const auto separate = [&](std::vector<ViolatedRow>& rows, std::vector<ViolatedBound>& bounds) {
    for (const ViolatedRow& entry : std::exchange(rows, {})) {
      if (entry.row < matrix_rows_) {
        rows.push_back(entry);
      } else if (entry.row < matrix_rows_ + columns_.size()) {
        bounds.push_back({columns_[entry.row - matrix_rows_], entry.excess});
      } else {
        rows.push_back({entry.row - columns_.size(), entry.excess});
      }
    }
  };
  separate(result.violated, result.violated_bounds);
  separate(result.borderline, result.borderline_bounds);
  result.rows -= columns_.size();
  result.satisfied = result.rows - result.violated.size();
}

}  // namespace feasor::detail::maxfs
