#include "lib/io/model/written_model.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "lib/io/text.hpp"

namespace feasor::detail {

std::string on_one_line(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char c) { return c < ' '; }, ' ');
  return text;
}

WrittenModel::WrittenModel(const MpsModel& model)
    : integer(model.integer),
      semicontinuous(model.a.cols()),
      indicator_of_row(model.a.rows()),
      products_of_row(model.a.rows()) {
  const Extent height{model.a.rows(), "a", "rows"};
  const Extent width{model.a.cols(), "a", "columns"};
  const auto require_index = [](std::size_t index, const Extent& extent, std::string_view field) {
    require(index < extent.size, field, static_cast<double>(index), "an index into a");
  };
  rows = expand_bounds(model.row_lower, model.row_upper, "row_", height);
  columns = expand_bounds(model.lower, model.upper, "", width, Crossed::allowed);
  require_extent({model.row_names.size(), "row_names"}, height);
  require_extent({model.column_names.size(), "column_names"}, width);
  if (integer.empty()) integer.resize(width.size);
  require_extent({integer.size(), "integer"}, width);
  for (const MpsObjective& objective : model.objectives) {
    require_extent({objective.coefficients.size(), "an objective"}, width);
    for (const Triplet& term : objective.quadratic) {
      for (const std::int32_t j : {term.row, term.col})
        require_index(static_cast<std::size_t>(j), width, "a column of a quadratic term");
    }
  }
  for (const SpecialOrderedSet& set : model.ordered_sets) {
    require(set.type == 1 || set.type == 2, "an ordered set's type", set.type, "1 or 2");
    require_extent({set.weights.size(), "an ordered set's weights"},
                   {set.columns.size(), "its columns"});
    for (const std::size_t j : set.columns) require_index(j, width, "a column of an ordered set");
  }
  for (const Indicator& indicator : model.indicators) {
    require_index(indicator.row, height, "an indicator's row");
    require_index(indicator.col, width, "an indicator's column");
    indicator_of_row[indicator.row] = &indicator;
    rows.lower[indicator.row] = indicator.lower;
    rows.upper[indicator.row] = indicator.upper;
  }
  for (const auto& [i, products, lower, upper] : model.quadratic_rows) {
    require_index(i, height, "a quadratic row");
    for (const Triplet& term : products) {
      for (const std::int32_t j : {term.row, term.col})
        require_index(static_cast<std::size_t>(j), width, "a column of a quadratic term");
    }
    products_of_row[i] = products;
    rows.lower[i] = lower;
    rows.upper[i] = upper;
  }
  // A bound that has been changed since it was read stays changed.
  for (const auto& [j, lower, upper] : model.semicontinuous) {
    require_index(j, width, "a semicontinuous column");
    if (columns.lower[j] != std::min(lower, 0.0)) continue;
    semicontinuous[j] = true;
    columns.lower[j] = lower;
    if (columns.upper[j] == std::max(upper, 0.0)) columns.upper[j] = upper;
  }
}

std::vector<std::string> NameFitter::fit_all(const std::vector<std::string>& given,
                                             NameIndex& taken, const Fit& fit,
                                             const Note& note_change) {
  std::vector<std::string> names = given;
  std::vector<std::size_t> changed;
  for (std::size_t k = 0; k < given.size(); ++k) {
    const std::size_t next = taken.size();
    if (fit(given[k]) != given[k] || taken.add(given[k]) < next) changed.push_back(k);
  }
  for (const std::size_t k : changed) {
    names[k] = taken.add_unique(fit(given[k]));
    note_change(names[k], given[k]);
    if (changes_++ == 0) first_change_ = fmt::format("{} to {}", quote(given[k]), quote(names[k]));
  }
  return names;
}

void NameFitter::warn(std::string_view file, std::string_view format,
                      std::vector<std::string>& warnings) const {
  if (changes_ == 0) return;
  warnings.push_back(
      fmt::format("{}: names that the {} format cannot hold are changed, such as {}; its first "
                  "lines list them all ({})",
                  file, format, first_change_, changes_));
}

}  // namespace feasor::detail
