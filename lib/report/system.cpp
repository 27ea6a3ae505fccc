#include "lib/report/system.hpp"

#include <utility>

#include <feasor/control.hpp>

#include "lib/control/checks.hpp"
#include "lib/report/families.hpp"

namespace feasor::summary {
namespace {

std::vector<std::string> names_of(const Labels& labels, std::size_t count,
                                  const std::string& prefix) {
  std::vector<std::string> names(count);
  for (std::size_t k = 0; k < names.size(); ++k)
    names[k] = labels.named() ? labels[k] : prefix + labels[k];
  return names;
}

}  // namespace

std::vector<double> entries_or(const VectorView& view, std::size_t count, double fallback) {
  std::vector<double> values(count);
  for (std::size_t k = 0; k < count; ++k) values[k] = view.value_or(k, fallback);
  return values;
}

std::vector<Triplet> entries_of(const MatrixView& a) {
  const bool by_rows = a.layout() == Layout::csr || a.layout() == Layout::row_major;
  const auto [lines, length] =
      by_rows ? std::pair(a.rows(), a.cols()) : std::pair(a.cols(), a.rows());
  std::vector<Triplet> entries;
  for (std::size_t line = 0; line < lines; ++line) {
    const auto add = [&](auto place, double value) {
      Triplet entry{static_cast<std::int32_t>(line), static_cast<std::int32_t>(place), value};
      if (!by_rows) std::swap(entry.row, entry.col);
      if (value != 0) entries.push_back(entry);
    };
    if (a.dense()) {
      for (std::size_t k = 0; k < length; ++k) add(k, a.values()[line * a.stride() + k]);
    } else {
      for (auto k = a.offsets()[line] - a.base(); k < a.offsets()[line + 1] - a.base(); ++k)
        add(a.indices()[k] - a.base(), a.values()[k]);
    }
  }
  return entries;
}

LinearModel System::to_model() const {
  return {.name = "system",
          .a = Matrix::from_triplets(a.rows(), a.cols(), entries_of(a)),
          .row_lower = entries_or(row_lower, a.rows(), -infinity),
          .row_upper = entries_or(row_upper, a.rows(), infinity),
          .lower = entries_or(lower, a.cols(), -infinity),
          .upper = entries_or(upper, a.cols(), infinity),
          .row_names = names_of(rows, a.rows(), "r"),
          .column_names = names_of(columns, a.cols(), "x"),
          .integer = integer,
          .semicontinuous = logic.semicontinuous,
          .ordered_sets = logic.ordered_sets,
          .indicators = logic.indicators,
          .quadratic_rows = quadratic_rows};
}

std::vector<std::string> further_row_names(const Logic& logic, const Labels& columns) {
  std::vector<std::string> names;
  for (const Semicontinuous& column : logic.semicontinuous)
    names.push_back("semicontinuous[" + (column.col < columns.size() ? columns[column.col] : "") +
                    "]");
  for (std::size_t k = 0; k < logic.ordered_sets.size(); ++k) {
    const std::string& own = logic.ordered_sets[k].name;
    names.push_back(own.empty() ? "sos[" + std::to_string(k + 1) + "]" : own);
  }
  return names;
}

void System::keep(Logic kept) {
  if (kept.empty()) return;
  logic = std::move(kept);
  for (std::string& name : further_row_names(logic, columns)) rows.append(std::move(name));
  relaxed = {.integers = relaxed.integers, .set_aside = relaxed.set_aside};
}

std::string Relaxed::describe() const {
  std::string text;
  for (const auto& [count, kind] : {std::pair{integers, "integer column"},
                                    {semicontinuous, "semicontinuous column"},
                                    {ordered_sets, "special ordered set"},
                                    {indicators, "indicator row"},
                                    {set_aside.size(), "nonconvex or nonlinear row"}}) {
    if (count > 0) text += (text.empty() ? "" : ", ") + counted(count, kind);
  }
  return text;
}

void Relaxed::add_to(Text& text, const Labels& rows) const {
  if (describe().empty()) return;
  text.add("relaxed", describe() + ": only the relaxation was examined");
  add_families(text, "", families_of(rows, set_aside), "row");
  const bool has_logic = semicontinuous + ordered_sets + indicators > 0;
  if (!has_logic && integers == 0) return;
  text.add("", std::string(text.pick("--integer", "integer=True")) +
                   (has_logic ? " keeps the integers and the logic" : " keeps the integers whole"));
}

std::pair<Labels, Labels> labels_of(const Names& names, std::size_t matrix_rows, std::size_t cols,
                                    const Logic& logic, std::size_t constraints) {
  const std::size_t all = matrix_rows + logic.further_rows() + constraints;
  if (!names.columns.empty())
    detail::require_extent({names.columns.size(), "the list of column_names"},
                           {cols, "a", "columns"});
  const Labels columns = Labels::of(names.columns, cols, names.first_number);
  if (names.rows.empty() || names.rows.size() == all)
    return {Labels::of(names.rows, all, names.first_number), columns};
  detail::require_extent({names.rows.size(), "the list of row_names"}, {matrix_rows, "a", "rows"});
  Labels rows = Labels::of(names.rows, matrix_rows, 0);
  for (std::string& name : further_row_names(logic, columns)) rows.append(std::move(name));
  for (std::size_t k = 0; k < constraints; ++k)
    rows.append("constraints[" + std::to_string(k) + "]");
  return {rows, columns};
}

std::size_t variables_of(std::span<const Constraint> constraints) {
  for (const Constraint& constraint : constraints) {
    if (constraint.matrix.cols() > 0) return constraint.matrix.cols();
    if (constraint.set && !constraint.matrix_free && constraint.set->dimension())
      return constraint.set->dimension().value_or(0);
  }
  return 0;
}

LinearModel model_of(const ProblemFile& file) {
  std::size_t cols = file.point.size().value_or(variables_of(file.constraints));
  const auto size_of = [](const Quadratic& one) {
    return std::max({one.quadratic.cols(), one.linear.size().value_or(0), one.indices.size()});
  };
  for (const Quadratic& one : file.inequalities) {
    if (one.indices.size() == 0) cols = std::max(cols, size_of(one));
    for (std::size_t k = 0; k < one.indices.size(); ++k)
      cols = std::max(cols, static_cast<std::size_t>(one.indices[k]) + 1);
  }
  if (cols == 0) throw Error("nothing gives the length of x: add a point or a matrix");
  LinearModel model{.name = "problem", .row_names = file.inequality_names};
  std::vector<Triplet> entries;
  for (const Quadratic& one : file.inequalities) {
    const std::size_t i = model.row_lower.size(),
                      size = one.indices.size() > 0 ? one.indices.size() : cols;
    if (one.linear.size().value_or(size) != size ||
        (one.quadratic.rows() > 0 &&
         (one.quadratic.rows() != size || one.quadratic.cols() != size)))
      throw Error(file.inequality_names[i] + " must be in " + counted(size, "variable"));
    const auto column = [&](std::size_t k) {
      return static_cast<std::int32_t>(
          one.indices.size() > 0 ? static_cast<std::size_t>(one.indices[k]) : k);
    };
    for (std::size_t k = 0; k < size && one.linear.has_value(); ++k)
      entries.push_back({static_cast<std::int32_t>(i), column(k), one.linear.value_or(k, 0)});
    QuadraticRow row{i, entries_of(one.quadratic), one.is_equation ? 0.0 - one.constant : -infinity,
                     0.0 - one.constant};
    for (Triplet& term : row.products) term = {column(term.row), column(term.col), term.value / 2};
    model.row_lower.push_back(row.products.empty() ? row.lower : -infinity);
    model.row_upper.push_back(row.products.empty() ? row.upper : infinity);
    if (!row.products.empty()) model.quadratic_rows.push_back(std::move(row));
  }
  model.a = Matrix::from_triplets(model.row_lower.size(), cols, entries);
  model.lower.assign(cols, -infinity);
  model.upper.assign(cols, infinity);
  model.integer.resize(cols);
  for (std::size_t j = 0; j < cols; ++j) model.column_names.push_back("x" + std::to_string(j + 1));
  return model;
}

}  // namespace feasor::summary
