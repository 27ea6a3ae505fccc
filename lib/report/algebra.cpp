#include "lib/report/algebra.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "lib/control/quantile.hpp"
#include "lib/optimize/ordering.hpp"

namespace feasor::summary {
namespace {

// Past this many terms, algebra no longer helps a reader.
constexpr std::size_t most_terms = 12;
// Up to this many of them are chosen for being unusual: of the rarer sign, or this many times the
// median size or its inverse.
constexpr std::size_t most_unusual_terms = 4;
constexpr double unusual_ratio = 3;

// The places of the terms to show, rising.
std::vector<std::size_t> terms_to_show(std::span<const double> values) {
  std::vector<std::size_t> places(values.size());
  std::iota(places.begin(), places.end(), 0);
  if (values.size() <= most_terms) return places;
  std::vector<double> sizes;
  for (const double value : values) sizes.push_back(std::abs(value));
  const double usual = detail::quantile(sizes, 0.5);
  const bool is_positive =
      2 * std::ranges::count_if(values, [](double v) { return v > 0; }) >= std::ssize(values);
  const auto oddness = [&](std::size_t k) {
    return std::abs(std::log(sizes[k] / usual)) +
           ((values[k] > 0) == is_positive ? 0 : std::log(unusual_ratio));
  };
  std::vector<std::size_t> shown = places;
  detail::sort_falling(shown, oddness);
  shown.resize(most_unusual_terms);
  std::erase_if(shown, [&](std::size_t k) { return oddness(k) < std::log(unusual_ratio); });
  for (std::size_t k = 0; shown.size() < most_terms; ++k) {
    if (std::ranges::count(shown, k) == 0) shown.push_back(k);
  }
  std::ranges::sort(shown);
  return shown;
}

std::string relation(const std::string& form, double lower, double upper, Side side) {
  if (lower == upper) return fmt::format("{} = {:.10g}", form, lower);
  if (side == Side::lower || std::isinf(upper)) return fmt::format("{} >= {:.10g}", form, lower);
  if (side == Side::upper || std::isinf(lower)) return fmt::format("{} <= {:.10g}", form, upper);
  return fmt::format("{:.10g} <= {} <= {:.10g}", lower, form, upper);
}

}  // namespace

Algebra::Algebra(const System& given)
    : system(given),
      model(given.to_model()),
      indicators_(model.a.rows()),
      quadratic_rows_(model.a.rows()) {
  for (const Indicator& indicator : model.indicators) indicators_.at(indicator.row) = &indicator;
  for (const QuadraticRow& row : model.quadratic_rows) quadratic_rows_.at(row.row) = &row;
}

std::string Algebra::row_name(std::size_t row) const {
  return row < model.a.rows() ? model.row_names[row] : system.rows[row];
}

// Products come first.
std::string Algebra::form(std::size_t row) const {
  const MatrixView a = model.a;
  std::span<const Triplet> products;
  if (quadratic_rows_[row] != nullptr) products = quadratic_rows_[row]->products;
  std::vector<double> values;
  for (const Triplet& product : products) values.push_back(product.value);
  const auto first = static_cast<std::size_t>(a.offsets()[row]);
  for (auto k = a.offsets()[row]; k < a.offsets()[row + 1]; ++k) values.push_back(a.values()[k]);
  const auto name = [&](std::size_t k) {
    if (k >= products.size()) return model.column_names[a.indices()[first + k - products.size()]];
    const auto [i, j, value] = products[k];
    return model.column_names[i] + (i == j ? "^2" : " * " + model.column_names[j]);
  };
  std::string text;
  for (const std::size_t k : terms_to_show(values)) {
    text += text.empty() ? (values[k] < 0 ? "-" : "") : (values[k] < 0 ? " - " : " + ");
    if (std::abs(values[k]) != 1) text += fmt::format("{:.10g} ", std::abs(values[k]));
    text += name(k);
  }
  if (values.size() > most_terms) text += " + " + counted(values.size() - most_terms, "more term");
  return values.empty() ? "0" : text;
}

std::string Algebra::further_row(std::size_t k) const {
  if (k < model.semicontinuous.size()) {
    const auto [j, lower, upper] = model.semicontinuous[k];
    return fmt::format("{} = 0, or {}", model.column_names[j], range(j, lower, upper));
  }
  k -= model.semicontinuous.size();
  if (k >= model.ordered_sets.size()) return "a convex set";
  const SpecialOrderedSet& set = model.ordered_sets[k];
  std::string members;
  for (const std::size_t j : std::span(set.columns).first(std::min(most_terms, set.columns.size())))
    members += (members.empty() ? "" : ", ") + model.column_names[j];
  if (set.columns.size() > most_terms)
    members += fmt::format(" and {} more", set.columns.size() - most_terms);
  return fmt::format("at most {} nonzero among {}", set.type == 1 ? "one is" : "two neighbours are",
                     members);
}

std::string Algebra::row(std::size_t row, Side side) const {
  if (row >= model.a.rows()) return further_row(row - model.a.rows());
  if (const QuadraticRow* own = quadratic_rows_[row])
    return relation(form(row), own->lower, own->upper, side);
  if (const Indicator* own = indicators_[row]) {
    return fmt::format("{} = {:d} {} {}", model.column_names[own->col], own->value,
                       own->equivalence ? "<->" : "->",
                       relation(form(row), own->lower, own->upper, side));
  }
  return relation(form(row), model.row_lower[row], model.row_upper[row], side);
}

std::string Algebra::bound(std::size_t col, Side side) const {
  return relation(model.column_names[col], model.lower[col], model.upper[col], side);
}

std::string Algebra::range(std::size_t col, double lower, double upper) const {
  if (std::isinf(lower) && std::isinf(upper)) return model.column_names[col];
  return relation(model.column_names[col], lower, upper, Side::both);
}

std::vector<std::size_t> Algebra::columns_of(std::size_t row) const {
  if (row >= model.a.rows()) {
    const std::size_t k = row - model.a.rows(), first_set = model.semicontinuous.size();
    if (k < first_set) return {model.semicontinuous[k].col};
    if (k - first_set < model.ordered_sets.size()) return model.ordered_sets[k - first_set].columns;
    return {};
  }
  const MatrixView a = model.a;
  std::vector<std::size_t> columns;
  for (auto k = a.offsets()[row]; k < a.offsets()[row + 1]; ++k) columns.push_back(a.indices()[k]);
  if (indicators_[row] != nullptr) columns.push_back(indicators_[row]->col);
  if (quadratic_rows_[row] == nullptr) return columns;
  for (const auto& [i, j, value] : quadratic_rows_[row]->products) {
    columns.push_back(i);
    columns.push_back(j);
  }
  return columns;
}

std::string Algebra::suspect(const Suspect& suspect) const {
  const auto& [row, col, side, value, typical, median, mends, copies] = suspect;
  std::string text;
  if (row && col) {
    text = fmt::format("{} has {:.10g} on {}", row_name(*row), value, model.column_names[*col]);
  } else if (row) {
    const char* verb = side == Side::lower   ? "asks for"
                       : side == Side::upper ? "allows"
                                             : "must equal";
    text = fmt::format("{} {} {:.10g}", row_name(*row), verb, value);
  } else if (col) {
    const char* verb = side == Side::lower   ? "at least"
                       : side == Side::upper ? "at most"
                                             : "fixed at";
    text = fmt::format("{} is {} {:.10g}", model.column_names[*col], verb, value);
  }
  if (copies > 0)
    text += fmt::format(", as {} {}", counted(copies, "other"), copies == 1 ? "does" : "do");
  const std::string whole = system.relaxed.describe().empty() ? "the model" : "the relaxation";
  return fmt::format("{}, where its like have about {:.4g}; with {:.10g} {}", text, median, typical,
                     mends ? whole + " is feasible"
                           : "this conflict is gone, but " + whole + " was not found feasible");
}

}  // namespace feasor::summary
