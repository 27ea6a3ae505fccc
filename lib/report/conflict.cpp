#include "lib/report/conflict.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

namespace feasor::summary {
namespace {

// Past these counts, algebra no longer helps a reader.
constexpr std::size_t most_rows_as_algebra = 30;
constexpr std::size_t most_bounds_as_algebra = 20;
constexpr std::size_t most_terms = 12;
constexpr std::size_t most_rows_in_a_case = 4;
// Further conflicts are only counted, by the stems of their rows' names.
constexpr std::size_t most_conflicts_shown = 10;

std::string linear_form(const LinearModel& model, std::size_t row) {
  const MatrixView a = model.a;
  std::string text;
  std::size_t terms = 0;
  for (auto k = a.offsets()[row]; k < a.offsets()[row + 1]; ++k) {
    const double value = a.values()[k];
    if (value == 0 || ++terms > most_terms) continue;
    if (terms > 1) text += value < 0 ? " - " : " + ";
    if (terms == 1 && value < 0) text += "-";
    if (std::abs(value) != 1) text += fmt::format("{:.10g} ", std::abs(value));
    text += model.column_names[a.indices()[k]];
  }
  if (terms > most_terms) text += fmt::format(" + {} more terms", terms - most_terms);
  return terms == 0 ? "0" : text;
}

std::string relation(const std::string& form, double lower, double upper, Side side) {
  if (lower == upper) return fmt::format("{} = {:.10g}", form, lower);
  if (side == Side::lower) return fmt::format("{} >= {:.10g}", form, lower);
  if (side == Side::upper) return fmt::format("{} <= {:.10g}", form, upper);
  return fmt::format("{:.10g} <= {} <= {:.10g}", lower, form, upper);
}

std::string range(const std::string& form, double lower, double upper) {
  const Side one_side = std::isinf(upper) ? Side::lower : Side::upper;
  return relation(form, lower, upper, std::isfinite(upper - lower) ? Side::both : one_side);
}

std::string row_as_algebra(const LinearModel& model, std::size_t i, Side side) {
  if (i < model.a.rows()) {
    const auto indicator = std::ranges::find(model.indicators, i, &Indicator::row);
    if (indicator == model.indicators.end())
      return relation(linear_form(model, i), model.row_lower[i], model.row_upper[i], side);
    return fmt::format("{} = {:d} {} {}", model.column_names[indicator->col], indicator->value,
                       indicator->equivalence ? "<->" : "->",
                       relation(linear_form(model, i), indicator->lower, indicator->upper, side));
  }
  i -= model.a.rows();
  if (i < model.semicontinuous.size()) {
    const auto [j, lower, upper] = model.semicontinuous[i];
    return fmt::format("{} = 0, or {}", model.column_names[j],
                       range(model.column_names[j], lower, upper));
  }
  const SpecialOrderedSet& set = model.ordered_sets[i - model.semicontinuous.size()];
  std::string members;
  for (const std::size_t j : std::span(set.columns).first(std::min(most_terms, set.columns.size())))
    members += (members.empty() ? "" : ", ") + model.column_names[j];
  if (set.columns.size() > most_terms)
    members += fmt::format(" and {} more", set.columns.size() - most_terms);
  return fmt::format("at most {} nonzero among {}", set.type == 1 ? "one is" : "two neighbours are",
                     members);
}

struct AlgebraLine {
  std::string multiplier, name, text;
};

// Without multipliers, a column's two bounds share a line, which also says if it is an integer.
void add_domains(const LinearModel& model, const Conflict& conflict,
                 std::vector<AlgebraLine>& lines) {
  const LinearModel part = conflict_model(model, std::span(&conflict, 1));
  for (std::size_t j = 0; j < part.lower.size(); ++j) {
    const bool has_lower = std::isfinite(part.lower[j]);
    const bool has_upper = std::isfinite(part.upper[j]);
    std::string text = part.column_names[j];
    if (has_lower || has_upper) text = range(text, part.lower[j], part.upper[j]);
    if (has_lower || has_upper || part.integer[j])
      lines.push_back({"", part.integer[j] ? "(integer)" : "(bound)", text});
  }
}

void add_algebra(Text& text, const System& system, const LinearModel& model,
                 const Conflict& conflict) {
  std::vector<AlgebraLine> lines;
  const auto add = [&](std::string name, std::string algebra) {
    lines.push_back({conflict.multipliers.empty()
                         ? ""
                         : fmt::format("{:+.6g} *  ", conflict.multipliers[lines.size()]),
                     std::move(name), std::move(algebra)});
  };
  for (std::size_t k = 0; k < conflict.rows.size(); ++k) {
    const std::size_t i = conflict.rows[k];
    add(i < model.a.rows() ? model.row_names[i] : system.rows[i],
        row_as_algebra(model, i, conflict.sides[k]));
  }
  if (conflict.needs_integers) {
    add_domains(model, conflict, lines);
  } else {
    for (const std::size_t j : conflict.lower_bounds)
      add("(bound)", relation(model.column_names[j], model.lower[j], model.upper[j], Side::lower));
    for (const std::size_t j : conflict.upper_bounds)
      add("(bound)", relation(model.column_names[j], model.lower[j], model.upper[j], Side::upper));
  }
  const std::size_t omitted =
      lines.size() - std::min(lines.size(), conflict.rows.size() + most_bounds_as_algebra);
  lines.resize(lines.size() - omitted);
  std::size_t multiplier_width = 0;
  std::size_t name_width = 0;
  for (const AlgebraLine& line : lines) {
    multiplier_width = std::max(multiplier_width, line.multiplier.size());
    name_width = std::max(name_width, line.name.size());
  }
  for (const AlgebraLine& line : lines) {
    text.add("", fmt::format("  {:>{}}{:<{}}  {}", line.multiplier, multiplier_width, line.name,
                             name_width, line.text));
  }
  if (omitted > 0) text.add("", "  and " + counted(omitted, "more bound"));
}

// Such as "if y = 0 and z = 1, cover fails".
std::string case_in_words(const System& system, const LinearModel& model, const ProofCase& one) {
  std::vector<std::string> assumptions, rows;
  for (const auto& [j, lower, upper] : one.assumptions)
    assumptions.push_back(range(model.column_names[j], lower, upper));
  for (const std::size_t i : one.rows)
    rows.push_back(i < model.a.rows() ? model.row_names[i] : system.rows[i]);
  std::string failure = rows.empty() ? "a bound fails" : rows[0] + " fails";
  if (rows.size() > 1) failure = fmt::format("{} cannot hold together", fmt::join(rows, ", "));
  if (rows.size() > most_rows_in_a_case)
    failure = counted(rows.size(), "row") + " cannot hold together";
  if (assumptions.empty()) return failure;
  return fmt::format("if {}, {}", fmt::join(assumptions, " and "), failure);
}

void add_integer_proof(Text& text, const System& system, const LinearModel& model,
                       const Conflict& conflict) {
  text.add("",
           system.logic.empty() ? "no whole numbers satisfy these" : "no point satisfies these");
  if (!conflict.checked)
    return text.add("", "that rests on the word of HiGHS: no proof was checked");
  const bool tells = conflict.cases.size() > 1;
  text.add("", tells ? "the proof is checked, and goes by cases:" : "the proof is checked");
  for (std::size_t k = 0; tells && k < conflict.cases.size(); ++k)
    text.add("", "  " + case_in_words(system, model, conflict.cases[k]));
}

std::string describe_size(const Conflict& conflict) {
  const std::size_t bounds = conflict.lower_bounds.size() + conflict.upper_bounds.size();
  if (conflict.rows.empty()) return counted(bounds, "bound");
  return counted(conflict.rows.size(), "row") +
         (bounds > 0 ? " and " + counted(bounds, "bound") : "");
}

std::string describe_absence(const System& system, const ConflictResult& result) {
  if (result.status == Status::solved) {
    return system.relaxed.describe().empty() ? "none: the model is feasible"
                                             : "none: the relaxation is feasible";
  }
  return "none was found, and no feasible point either";
}

}  // namespace

void add_conflict(Text& text, const System& system, const LinearModel& model,
                  const Conflict& conflict) {
  if (conflict.rows.size() <= most_rows_as_algebra) {
    add_algebra(text, system, model, conflict);
  } else {
    add_groups(text, "", system.rows, conflict.rows, "row");
    add_groups(text, "", system.columns, conflict.lower_bounds, "lower bound");
    add_groups(text, "", system.columns, conflict.upper_bounds, "upper bound");
  }
  if (conflict.needs_integers) {
    add_integer_proof(text, system, model, conflict);
  } else {
    text.add("", fmt::format("so weighted, they add up to 0 <= {:.6g}", -conflict.margin));
  }
  if (!conflict.irreducible) text.add("", "it may be reducible: some of these may not be needed");
}

void add_radius(Text& text, double radius) {
  if (radius < infinity)
    text.add("", fmt::format("rigorous while no entry of x exceeds {:.1e}", radius));
}

Text of_conflicts(Reader reader, const System& system, const ConflictResult& result, bool all) {
  Text text(reader);
  const LinearModel model = result.conflicts.empty() ? LinearModel() : system.to_model();
  text.add("status", to_string(result.status));
  if (result.conflicts.empty()) text.add("conflict", describe_absence(system, result));
  std::vector<std::size_t> further_rows;
  for (std::size_t k = 0; k < result.conflicts.size(); ++k) {
    const Conflict& conflict = result.conflicts[k];
    if (k >= most_conflicts_shown) {
      further_rows.insert(further_rows.end(), conflict.rows.begin(), conflict.rows.end());
      continue;
    }
    text.add(all ? fmt::format("conflict {}", k + 1) : "conflict",
             describe_size(conflict) + " cannot hold");
    add_conflict(text, system, model, conflict);
  }
  if (result.conflicts.size() > most_conflicts_shown) {
    text.add("further",
             counted(result.conflicts.size() - most_conflicts_shown, "conflict") +
                 text.pick(" (--json and --output list all)", " (.conflicts lists all)"));
    add_groups(text, "", system.rows, further_rows, "row");
  }
  add_radius(text, result.proof_radius);
  if (all && !result.conflicts.empty()) {
    text.add("rest", result.rest_holds ? "without these, all other rows can hold"
                                       : "it may hold further conflicts");
  }
  if (result.conflicts.empty() || all) system.relaxed.add_to(text);
  return text;
}

}  // namespace feasor::summary
