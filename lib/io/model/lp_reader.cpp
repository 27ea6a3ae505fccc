#include "lib/io/model/lp_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <utility>

#include <feasor/control.hpp>
#include <feasor/model.hpp>

#include "kernels/floating_point.hpp"
#include "lib/io/model/readers.hpp"
#include "lib/io/text.hpp"

namespace feasor {
namespace detail {
namespace {

// How far ahead the rows' names are prefetched, when they are checked for repeats.
constexpr std::size_t prefetched_names = 16;
// Each objective is stored whole, so a small file must not claim too many.
constexpr std::size_t most_objectives = 1000;
constexpr std::array objective_attributes{"priority", "weight", "abstol", "reltol"};

bool starts_with_capital(std::string_view word) { return word[0] >= 'A' && word[0] <= 'Z'; }

}  // namespace

LpReader::LpReader(LineReader& lines) : builder_(lines.name()), tokens_(lines, builder_.columns()) {
  tokens_.skip(0);
}

void LpReader::expected(std::string_view what) const {
  const LpToken& token = tokens_[0];
  if (token.kind == Kind::end)
    builder_.fail(token.line, fmt::format("the file ends where {} should follow", what));
  builder_.fail(
      token.line,
      fmt::format("expected {}, but found {}{}", what, quote(token.text),
                  token.hyphenated ? "; a hyphen is a minus, and no part of a name" : ""));
}

std::optional<LpHeading> LpReader::heading() const {
  if (tokens_[0].kind != Kind::name) return std::nullopt;
  const auto on_line = [&](std::size_t k) {
    return tokens_[k].line == tokens_[0].line ? tokens_[k].text : std::string_view();
  };
  return lp_heading(tokens_[0].text, on_line(1), on_line(2));
}

// For a place where an item or a heading may begin.
bool LpReader::at_heading() const {
  const LpToken& next = tokens_[1];
  if (tokens_[0].kind != Kind::name) return tokens_[0].kind == Kind::end;
  if (!next.opens_line && (next.kind == Kind::sense || next.kind == Kind::symbol)) return false;
  const std::optional<LpHeading> found = heading();
  if (!found || found->tokens > 1 || next.opens_line) return found.has_value();
  return next.kind != Kind::sign && !equals_in_any_case(next.text, "free");
}

LpSection LpReader::read_heading() {
  const std::optional<LpHeading> found = heading();
  if (!found) expected(tokens_[0].kind == Kind::end ? "End" : "a sign, or a section's heading");
  if (found->section == LpSection::unsupported) {
    builder_.fail(tokens_[0].line, fmt::format("the section that begins with {} is not supported",
                                               quote(tokens_[0].text)));
  }
  heading_capital_ = starts_with_capital(tokens_[0].text);
  heading_indented_ = tokens_[0].indented;
  const bool is_lazy = equals_in_any_case(tokens_[0].text, "lazy");
  tokens_.skip(found->tokens);
  if (found->section == LpSection::rows && tokens_[0].is(":")) tokens_.skip();
  // Gurobi's level of laziness.
  if (is_lazy && tokens_[0].kind == Kind::number && !tokens_[0].opens_line && tokens_[1].opens_line)
    tokens_.skip();
  return found->section;
}

MpsModel LpReader::read() {
  if (tokens_[0].kind == Kind::end) builder_.fail(1, "the file is empty");
  if (!heading()) {
    builder_.fail(
        tokens_[0].line,
        fmt::format("not an LP file: it begins with {}, and not with Minimize or Maximize",
                    quote(tokens_[0].text)));
  }
  for (LpSection section = read_heading(); section != LpSection::end; section = read_heading()) {
    if (section == LpSection::minimize || section == LpSection::maximize) {
      model_.maximize = section == LpSection::maximize;
      read_objectives();
    } else if (section == LpSection::rows) {
      read_rows();
    } else if (section == LpSection::bounds) {
      while (!at_heading()) read_bound();
    } else if (section == LpSection::ordered_sets) {
      while (!at_heading()) read_ordered_set(at_ordered_set() ? "" : read_label(), false);
    } else {
      read_list(section);
    }
  }
  if (tokens_[0].kind != Kind::end) expected("nothing after End");
  return finish();
}

void LpReader::read_objectives() {
  if (tokens_[0].is(":"))
    builder_.fail(tokens_[0].line, "this is lp_solve's format, and only CPLEX's LP format is read");
  if (!model_.objectives.empty() || !model_.row_names.empty())
    builder_.fail(tokens_[0].line, "there may be one section of objectives, before the rows");
  const bool is_split = equals_in_any_case(tokens_[0].text, "multi") && tokens_[1].text == "-" &&
                        equals_in_any_case(tokens_[2].text, "objectives");
  if (!is_split && !equals_in_any_case(tokens_[0].text, "multi-objectives"))
    return read_objective(read_label());
  tokens_.skip(is_split ? 3 : 1);
  while (tokens_[1].is(":")) {
    if (model_.objectives.size() == most_objectives)
      builder_.fail(tokens_[0].line, fmt::format("there are over {} objectives", most_objectives));
    std::string name = read_label();
    builder_.ranks[model_.objectives.size()] = read_rank();
    read_objective(std::move(name));
  }
}

ObjectiveRank LpReader::read_rank() {
  ObjectiveRank rank;
  while (tokens_[0].kind == Kind::name && tokens_[1].text == "=") {
    const std::string attribute = lower_case(tokens_[0].text);
    if (std::ranges::count(objective_attributes, attribute) == 0)
      expected("Priority, Weight, AbsTol or RelTol");
    tokens_.skip(2);
    const double value = read_constant();
    if (attribute == "priority") rank.priority = value;
    if (attribute == "weight") rank.weight = value;
  }
  return rank;
}

void LpReader::read_objective(std::string name) {
  const double constant = read_expression(true).constant;
  for (const Triplet& term : std::exchange(builder_.entries, {}))
    costs_.push_back(triplet(model_.objectives.size(), term.col, term.value));
  model_.objectives.push_back({.name = std::move(name), .constant = constant});
}

void LpReader::read_rows() {
  while (!at_heading()) {
    after_range_mark_ = tokens_[0].kind == Kind::range_mark;
    if (after_range_mark_) tokens_.skip();
    std::string name = at_ordered_set() ? "" : read_label();
    if (at_ordered_set()) {
      read_ordered_set(std::move(name), true);
    } else if (!name.empty() || !at_heading()) {
      read_row(std::move(name));
    }
  }
}

void LpReader::read_bound() {
  const std::size_t line = tokens_[0].line;
  if (tokens_[0].text == tokens_.constant_name() && tokens_[1].text == "=" &&
      tokens_[2].text == "1")
    return tokens_.skip(3);
  Range range;
  if (tokens_[0].kind != Kind::name ||
      (is_lp_infinity(tokens_[0].text) && !builder_.columns().find(tokens_[0].text))) {
    const double constant = read_constant();
    range.bound(-read_sense(), constant);
  }
  const std::size_t j = read_column();
  if (tokens_[0].kind == Kind::sense) {
    const double sense = read_sense();
    if ((sense >= 0 && range.lower) || (sense <= 0 && range.upper))
      builder_.fail(line, "the two comparisons of a range must point the same way");
    range.bound(sense, read_constant());
  } else if (!range.lower && !range.upper) {
    if (!equals_in_any_case(tokens_[0].text, "free")) expected("a comparison, or free");
    tokens_.skip();
    range = {-infinity, infinity};
  }
  builder_.set_bounds(j, range.lower, range.upper, line);
}

// Alone on its line, a column called `bin` looks like a heading. It is taken for the column if it
// is set apart from this list's own heading, by its indentation or the case of its first letter.
bool LpReader::is_listed_column() const {
  const LpToken& token = tokens_[0];
  const std::optional<LpHeading> found = heading();
  if (!found) return true;
  if (found->tokens > 1 || !builder_.columns().find(token.text)) return false;
  if (found->section == LpSection::end) return tokens_[1].kind != Kind::end;
  return (token.indented && !heading_indented_) ||
         starts_with_capital(token.text) != heading_capital_;
}

void LpReader::read_list(LpSection section) {
  while (tokens_[0].kind != Kind::end && is_listed_column()) {
    const std::size_t j = read_column();
    if (section == LpSection::binaries) binaries_.push_back(j);
    if (section == LpSection::semicontinuous) {
      builder_.stated[j].semicontinuous = true;
    } else {
      model_.integer[j] = true;
    }
  }
}

bool LpReader::at_ordered_set() const {
  return tokens_[1].is(":") && tokens_[2].is(":") &&
         (equals_in_any_case(tokens_[0].text, "s1") || equals_in_any_case(tokens_[0].text, "s2"));
}

// SCIP writes sets among the rows, where "name: 2" may also begin the next row.
void LpReader::read_ordered_set(std::string name, bool among_rows) {
  if (!at_ordered_set()) expected("S1:: or S2::");
  SpecialOrderedSet set{std::move(name), tokens_[0].text[1] - '0'};
  tokens_.skip(3);
  while (tokens_[0].kind == Kind::name && tokens_[1].is(":") &&
         (tokens_[2].kind == Kind::number || tokens_[2].kind == Kind::sign)) {
    if (among_rows && tokens_[0].opens_line && !builder_.columns().find(tokens_[0].text)) break;
    set.columns.push_back(read_column());
    tokens_.skip();
    const double sign = read_signs();
    if (tokens_[0].kind != Kind::number) expected("a weight");
    set.weights.push_back(sign * tokens_[0].value);
    tokens_.skip();
  }
  model_.ordered_sets.push_back(std::move(set));
}

// The names that the file gives are served first, so they stay as they are where they can.
void LpReader::name_rows() {
  NameIndex taken;
  std::vector<std::size_t> unnamed;
  std::vector<std::string>& names = model_.row_names;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (i + prefetched_names < names.size())
      taken.prefetch(NameIndex::hash_of(names[i + prefetched_names]));
    const std::size_t next = taken.size();
    if (names[i].empty() || taken.add(names[i]) < next) unnamed.push_back(i);
  }
  for (const std::size_t i : unnamed) {
    const std::string given = names[i];
    names[i] = taken.add_unique(given.empty() ? fmt::format("R{}", i + 1) : given);
    if (given.empty()) continue;
    builder_.warn("repeated names of rows", row_lines_[i],
                  fmt::format("an earlier row is called {} too, so this one is {}", quote(given),
                              quote(names[i])));
  }
  for (MpsObjective& objective : model_.objectives)
    objective.name = taken.add_unique(objective.name.empty() ? "obj" : objective.name);
}

// In a-b, the minus is in little doubt if b is a column elsewhere too.
void LpReader::warn_of_hyphens() {
  for (const auto& [word, seen] : tokens_.hyphenated_words()) {
    const std::optional<std::size_t> j = builder_.columns().find(seen.last_part);
    if ((j && stands_alone_[*j] != 0) || equals_in_any_case(word, "semi-continuous") ||
        equals_in_any_case(word, "multi-objectives"))
      continue;
    builder_.warn("ambiguous hyphens", seen.line,
                  fmt::format("{} is ambiguous, and is read as a difference; put blanks around a "
                              "minus, and no hyphen in a name",
                              quote(word)));
  }
}

MpsModel LpReader::finish() {
  warn_of_hyphens();
  model_.name = tokens_.problem_name();
  name_rows();
  for (const std::size_t j : binaries_) {
    model_.lower[j] = std::max(model_.lower[j], 0.0);
    model_.upper[j] = std::min(model_.upper[j], 1.0);
  }
  for (MpsObjective& objective : model_.objectives)
    objective.coefficients.resize(model_.lower.size());
  for (const Triplet& cost : costs_)
    model_.objectives[cost.row].coefficients[cost.col] += cost.value;
  return builder_.finish();
}

MpsModel read_lp_lines(LineReader& lines) { return LpReader(lines).read(); }

}  // namespace detail

LinearModel read_lp(const std::filesystem::path& path) {
  const kernels::DefaultArithmetic arithmetic;
  detail::LineReader lines(path);
  return detail::read_lp_lines(lines);
}

}  // namespace feasor
