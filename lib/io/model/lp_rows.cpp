// The expressions and rows of an LP file.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include <feasor/control.hpp>

#include "lib/io/model/lp_reader.hpp"
#include "lib/io/text.hpp"

namespace feasor::detail {

void LpReader::Range::bound(double sense, double constant) {
  if (sense >= 0) lower = constant;
  if (sense <= 0) upper = constant;
}

// Returns "" if there is none.
std::string LpReader::read_label() {
  if (!tokens_[1].is(":") || (tokens_[0].kind != Kind::name && tokens_[0].kind != Kind::number))
    return {};
  std::string label = to_utf8(tokens_[0].text);
  tokens_.skip(2);
  return label;
}

double LpReader::read_signs() {
  double sign = 1;
  for (; tokens_[0].kind == Kind::sign; tokens_.skip()) sign *= tokens_[0].value;
  return sign;
}

double LpReader::read_constant() {
  const double sign = read_signs();
  const bool is_number = tokens_[0].kind == Kind::number;
  if (!is_number && !is_lp_infinity(tokens_[0].text)) expected("a number");
  const double size = is_number ? tokens_[0].value : infinity;
  tokens_.skip();
  return sign * size + 0.0;  // Never −0.
}

double LpReader::read_sense() {
  if (tokens_[0].kind != Kind::sense) expected("a sign, or one of <=, >= and =");
  const double sense = tokens_[0].value;
  tokens_.skip();
  return sense;
}

std::size_t LpReader::read_column() {
  if (tokens_[0].kind != Kind::name) expected("a variable");
  const std::size_t j = builder_.column(tokens_[0].text, tokens_[0].hash);
  if (j == stands_alone_.size()) stands_alone_.push_back(0);
  if (!tokens_[0].hyphenated) stands_alone_[j] = 1;
  tokens_.skip();
  return j;
}

// As in "-inf <= x + y <= 5", or in "+nan x", which tools write for missing data.
bool LpReader::at_non_finite_number(bool after_sign) const {
  const std::string_view word = tokens_[0].text;
  if (!is_lp_infinity(word) && !equals_in_any_case(word, "nan")) return false;
  if (tokens_[1].kind == Kind::name && !tokens_[1].opens_line) return true;
  return after_sign && tokens_[1].kind == Kind::sense && !builder_.columns().find(word);
}

// A row must go on to its comparison, but an objective may end anywhere, at a heading.
LpReader::Expression LpReader::read_expression(bool in_objective) {
  Expression expression;
  const auto at_column = [&] {
    return tokens_[0].kind == Kind::name &&
           !(in_objective && tokens_[0].opens_line && (at_heading() || tokens_[1].is(":")));
  };
  const bool at_term =
      tokens_[0].kind == Kind::number || tokens_[0].is("[") || (at_column() && !tokens_[1].is(":"));
  for (; tokens_[0].kind == Kind::sign || (expression.empty && at_term); expression.empty = false) {
    const bool has_sign = tokens_[0].kind == Kind::sign;
    double coefficient = read_signs();
    if (tokens_[0].kind == Kind::number) {
      coefficient *= tokens_[0].value;
      tokens_.skip();
      if (tokens_[0].is("*")) {
        tokens_.skip();
      } else if (!at_column()) {
        expression.constant += coefficient;
        continue;
      } else if (in_objective && tokens_[0].text == tokens_.constant_name()) {
        expression.constant += coefficient;
        tokens_.skip();
        continue;
      }
    } else if (tokens_[0].is("[")) {
      read_products(coefficient, in_objective);
      expression.has_columns = expression.has_columns || !in_objective;
      continue;
    } else if (at_non_finite_number(has_sign)) {
      if (!expression.empty || tokens_[1].kind != Kind::sense) expected("a finite coefficient");
      expression.constant = coefficient * read_constant();
      continue;
    }
    const std::size_t j = read_column();
    if (coefficient != 0)
      kernels::push_huge(builder_.entries, triplet(model_.row_names.size(), j, coefficient));
    expression.has_columns = true;
  }
  return expression;
}

void LpReader::read_products(double sign, bool in_objective) {
  std::vector<Triplet> products;
  for (tokens_.skip(); !tokens_[0].is("]");) {
    if (!products.empty() && tokens_[0].kind != Kind::sign) expected("a sign, or ]");
    double coefficient = sign * read_signs();
    if (tokens_[0].kind == Kind::number) {
      coefficient *= tokens_[0].value;
      tokens_.skip();
    }
    const std::size_t i = read_column();
    const bool square = tokens_[0].is("^") && tokens_[1].text == "2";
    if (!square && !tokens_[0].is("*")) expected("^2, or * and a variable");
    tokens_.skip(square ? 2 : 1);
    products.push_back(triplet(i, square ? i : read_column(), coefficient));
  }
  tokens_.skip();
  const bool halved = tokens_[0].is("/");
  if (halved) {
    tokens_.skip();
    if (tokens_[0].kind != Kind::number || tokens_[0].value != 2) expected("2");
    tokens_.skip();
  }
  std::optional<std::size_t> row;
  if (!in_objective) row = model_.row_names.size();
  for (const auto& [i, j, value] : products)
    builder_.add_product(row, i, j, halved ? value / 2 : value);
}

// Tells the row "0 >= 1", which ends with its line, from the start of "0 >= 1 x".
bool LpReader::only_constant_follows() const {
  const std::size_t at = tokens_[0].kind == Kind::sign ? 1 : 0;
  return (tokens_[at].kind == Kind::number || is_lp_infinity(tokens_[at].text)) &&
         tokens_[at + 1].opens_line;
}

LpReader::Range LpReader::read_relation() {
  const std::size_t line = tokens_[0].line;
  Range range;
  Expression expression = read_expression(false);
  double sense = read_sense();
  bool has_right_side = true;
  if (!expression.has_columns && !expression.empty && !only_constant_follows()) {
    range.bound(-sense, expression.constant);
    expression = read_expression(false);
    if (expression.empty) expected("a number or a variable");
    has_right_side = tokens_[0].kind == Kind::sense;
    if (has_right_side && (read_sense() != sense || sense == 0))
      builder_.fail(line, "the two comparisons of a range must point the same way");
  }
  if (has_right_side) {
    if (tokens_[0].kind == Kind::name && !is_lp_infinity(tokens_[0].text))
      expected("a number, since all variables belong on the left");
    range.bound(sense, read_constant());
  }
  if (!std::isfinite(expression.constant)) builder_.fail(line, "the row's constant is not finite");
  return {as_bound(range.lower.value_or(-infinity) - expression.constant),
          as_bound(range.upper.value_or(infinity) - expression.constant)};
}

void LpReader::read_row(std::string name) {
  const std::size_t line = tokens_[0].line;
  std::vector<Triplet>& entries = builder_.entries;
  const std::size_t first = entries.size();
  Range range = read_relation();
  std::optional<Indicator> indicator;
  if (tokens_[0].is("->") || tokens_[0].is("<->")) {
    const double value = range.lower.value_or(-1);
    if (entries.size() != first + 1 || entries[first].value != 1 || range.upper != value ||
        (value != 0 && value != 1))
      builder_.fail(line, "an indicator has the form 'b = 1 ->' or 'b = 0 ->'");
    indicator = {.col = static_cast<std::size_t>(entries[first].col),
                 .value = value == 1,
                 .equivalence = tokens_[0].is("<->")};
    entries.pop_back();
    tokens_.skip();
    range = read_relation();
  }
  if (!tokens_[0].opens_line && !tokens_[1].is(":") && !heading())
    expected("the end of the row, since all variables belong on the left");
  const bool is_quadratic = builder_.is_quadratic(model_.row_names.size());
  if (is_quadratic && *range.lower > *range.upper)
    builder_.fail(line, "the quadratic row's range is crossed");
  if (after_range_mark_ && !is_quadratic && !builder_.is_quadratic(model_.row_names.size() - 1) &&
      join_halves(first, range))
    return;

  const auto add_row = [&](std::string row_name, double lower, double upper) {
    builder_.require_reachable(lower, upper, line, "row", row_name);
    if (indicator) model_.indicators.emplace_back(*indicator).row = model_.row_names.size();
    kernels::push_huge(model_.row_names, std::move(row_name));
    kernels::push_huge(model_.row_lower, lower);
    kernels::push_huge(model_.row_upper, upper);
    kernels::push_huge(row_lines_, line);
  };
  last_row_entry_ = first;
  if (*range.lower <= *range.upper) return add_row(std::move(name), *range.lower, *range.upper);
  builder_.warn("crossed ranges", line, "the range is crossed, so each side is a row of its own");
  add_row(name.empty() ? name : name + "_lower", *range.lower, infinity);
  last_row_entry_ = entries.size();
  for (std::size_t k = first; k < last_row_entry_; ++k)
    entries.push_back({entries[k].row + 1, entries[k].col, entries[k].value});
  add_row(name.empty() ? name : name + "_upper", -infinity, *range.upper);
}

// Makes one range of the last row and this one, unless an edit has made them differ.
bool LpReader::join_halves(std::size_t first_entry, const Range& range) {
  const std::span<const Triplet> entries = builder_.entries;
  const auto same = [](const Triplet& p, const Triplet& q) {
    return p.col == q.col && p.value == q.value;
  };
  if (model_.row_names.empty() || model_.row_upper.back() < infinity || *range.lower > -infinity ||
      *range.upper == -infinity || *range.upper < model_.row_lower.back() ||
      !std::ranges::equal(entries.subspan(last_row_entry_, first_entry - last_row_entry_),
                          entries.subspan(first_entry), same))
    return false;
  model_.row_upper.back() = *range.upper;
  builder_.entries.resize(first_entry);
  return true;
}

}  // namespace feasor::detail
