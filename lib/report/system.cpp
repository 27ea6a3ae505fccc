#include "lib/report/system.hpp"

#include <utility>

#include <feasor/control.hpp>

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
          .indicators = logic.indicators};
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
  relaxed = {relaxed.integers};
}

std::string Relaxed::describe() const {
  std::string text;
  for (const auto& [count, kind] : {std::pair{integers, "integer column"},
                                    {semicontinuous, "semicontinuous column"},
                                    {ordered_sets, "special ordered set"},
                                    {indicators, "indicator row"}}) {
    if (count > 0) text += (text.empty() ? "" : ", ") + counted(count, kind);
  }
  return text;
}

void Relaxed::add_to(Text& text) const {
  if (describe().empty()) return;
  text.add("relaxed", describe() + ": only the relaxation was examined");
  const bool has_logic = semicontinuous + ordered_sets + indicators > 0;
  text.add("", std::string(text.pick("--integer", "integer=True")) +
                   (has_logic ? " makes them all hold" : " keeps the integers whole"));
}

}  // namespace feasor::summary
