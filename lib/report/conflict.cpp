#include "lib/report/conflict.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <utility>

#include "lib/report/families.hpp"

namespace feasor::summary {
namespace {

// Past these counts, algebra no longer helps a reader.
constexpr std::size_t most_rows_as_algebra = 30;
constexpr std::size_t most_bounds_as_algebra = 20;
constexpr std::size_t most_rows_in_a_case = 4;
// In a longer conflict, the rows of a family of up to this many are rare, and so many such are
// shown.
constexpr std::size_t largest_rare_family = 3;
constexpr std::size_t most_rare_rows = 10;
// Further conflicts are only counted, by the families of their rows.
constexpr std::size_t most_conflicts_shown = 10;
constexpr std::size_t most_suspects_shown = 5;

struct AlgebraLine {
  std::string multiplier, name, text;
};

// Entry k of the conflict's rows and bounds.
AlgebraLine line_for(const Conflict& conflict, std::size_t k, std::string name, std::string text) {
  return {conflict.multipliers.empty() ? "" : fmt::format("{:+.6g} *  ", conflict.multipliers[k]),
          std::move(name), std::move(text)};
}

AlgebraLine line_of_row(const Algebra& algebra, const Conflict& conflict, std::size_t k) {
  const std::size_t i = conflict.rows[k];
  return line_for(conflict, k, algebra.row_name(i), algebra.row(i, conflict.sides[k]));
}

void add_lines(Text& text, std::span<const AlgebraLine> lines) {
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
}

// With integers, a column's two bounds share a line, which also says if it is one.
void append_domains(const Algebra& algebra, const Conflict& conflict,
                    std::vector<AlgebraLine>& lines) {
  const LinearModel& model = algebra.model;
  std::vector<std::size_t> columns = conflict.lower_bounds;
  std::ranges::copy(conflict.upper_bounds, std::back_inserter(columns));
  for (const std::size_t i : conflict.rows)
    std::ranges::copy(algebra.columns_of(i), std::back_inserter(columns));
  std::ranges::sort(columns);
  columns.erase(std::unique(columns.begin(), columns.end()), columns.end());
  for (const std::size_t j : columns) {
    const bool has_lower = std::ranges::binary_search(conflict.lower_bounds, j);
    const bool has_upper = std::ranges::binary_search(conflict.upper_bounds, j);
    const bool is_integer = j < model.integer.size() && model.integer[j];
    if (!has_lower && !has_upper && !is_integer) continue;
    lines.push_back({"", is_integer ? "(integer)" : "(bound)",
                     algebra.range(j, has_lower ? model.lower[j] : -infinity,
                                   has_upper ? model.upper[j] : infinity)});
  }
}

void add_whole(Text& text, const Algebra& algebra, const Conflict& conflict) {
  std::vector<AlgebraLine> lines;
  for (std::size_t k = 0; k < conflict.rows.size(); ++k)
    lines.push_back(line_of_row(algebra, conflict, k));
  if (conflict.needs_integers) {
    append_domains(algebra, conflict, lines);
  } else {
    for (const std::size_t j : conflict.lower_bounds)
      lines.push_back(line_for(conflict, lines.size(), "(bound)", algebra.bound(j, Side::lower)));
    for (const std::size_t j : conflict.upper_bounds)
      lines.push_back(line_for(conflict, lines.size(), "(bound)", algebra.bound(j, Side::upper)));
  }
  const std::size_t shown = std::min(lines.size(), conflict.rows.size() + most_bounds_as_algebra);
  add_lines(text, std::span(lines).first(shown));
  if (shown < lines.size()) text.add("", "  and " + counted(lines.size() - shown, "more bound"));
}

// The odd one out is the likeliest to be wrong, so rare rows come first, and in full.
void add_by_families(Text& text, const Algebra& algebra, const Conflict& conflict) {
  const System& system = algebra.system;
  const std::vector<Family> families = families_of(system.rows, conflict.rows);
  std::vector<AlgebraLine> lines;
  std::span rest(families);
  for (; !rest.empty() && rest[0].members.size() <= largest_rare_family &&
         lines.size() + rest[0].members.size() <= most_rare_rows;
       rest = rest.subspan(1)) {
    for (const std::size_t i : rest[0].members) {
      const auto place = std::ranges::lower_bound(conflict.rows, i) - conflict.rows.begin();
      lines.push_back(line_of_row(algebra, conflict, static_cast<std::size_t>(place)));
    }
  }
  add_lines(text, lines);
  add_families(text, "", rest, "row");
  add_families(text, "", families_of(system.columns, conflict.lower_bounds), "lower bound");
  add_families(text, "", families_of(system.columns, conflict.upper_bounds), "upper bound");
}

// Such as "if y = 0 and z = 1, cover fails".
std::string case_in_words(const Algebra& algebra, const ProofCase& one) {
  std::vector<std::string> assumptions, rows;
  for (const auto& [j, lower, upper] : one.assumptions)
    assumptions.push_back(algebra.range(j, lower, upper));
  for (const std::size_t i : one.rows) rows.push_back(algebra.row_name(i));
  std::string failure = rows.empty() ? "a bound fails" : rows[0] + " fails";
  if (rows.size() > 1) failure = fmt::format("{} cannot hold together", fmt::join(rows, ", "));
  if (rows.size() > most_rows_in_a_case)
    failure = counted(rows.size(), "row") + " cannot hold together";
  if (assumptions.empty()) return failure;
  return fmt::format("if {}, {}", fmt::join(assumptions, " and "), failure);
}

void add_reason(Text& text, const Algebra& algebra, const Conflict& conflict) {
  if (!conflict.multipliers.empty())
    return text.add("", fmt::format("so weighted, they add up to 0 <= {:.6g}", -conflict.margin));
  const bool is_for_integers = conflict.needs_integers && algebra.system.logic.empty();
  text.add("", is_for_integers ? "no whole numbers satisfy these" : "no point satisfies these");
  if (!conflict.checked)
    return text.add("", "that rests on the word of HiGHS: no proof was checked");
  if (!conflict.needs_integers)
    return text.add("", "they fail even with tangent planes in place of the curved ones");
  const bool tells = conflict.cases.size() > 1;
  text.add("", tells ? "the proof is checked, and goes by cases:" : "the proof is checked");
  for (std::size_t k = 0; tells && k < conflict.cases.size(); ++k)
    text.add("", "  " + case_in_words(algebra, conflict.cases[k]));
}

std::string describe_absence(const System& system, const ConflictResult& result) {
  if (result.status == Status::solved) {
    return system.relaxed.describe().empty() ? "none: the model is feasible"
                                             : "none: the relaxation is feasible";
  }
  return "none was found, and no feasible point either";
}

}  // namespace

std::string describe_size(const Conflict& conflict) {
  const std::size_t bounds = conflict.lower_bounds.size() + conflict.upper_bounds.size();
  if (conflict.rows.empty()) return counted(bounds, "bound");
  return counted(conflict.rows.size(), "row") +
         (bounds > 0 ? " and " + counted(bounds, "bound") : "");
}

void add_conflict(Text& text, const Algebra& algebra, const Conflict& conflict) {
  (conflict.rows.size() <= most_rows_as_algebra ? add_whole : add_by_families)(text, algebra,
                                                                               conflict);
  add_reason(text, algebra, conflict);
  if (!conflict.irreducible) text.add("", "it may be reducible: some of these may not be needed");
  if (!conflict.groups.empty())
    text.add("groups", fmt::format("{}", fmt::join(conflict.groups, ", ")));
}

void add_suspects(Text& text, const Algebra& algebra, std::span<const Suspect> suspects) {
  if (suspects.empty())
    return text.add("suspects", "none: no number in conflict stands out among its like");
  text.add("suspects", "these are guesses, the likeliest first");
  for (const Suspect& suspect : suspects.first(std::min(suspects.size(), most_suspects_shown)))
    text.add("", "  " + algebra.suspect(suspect));
}

void add_radius(Text& text, double radius) {
  if (radius < infinity)
    text.add("", fmt::format("rigorous while no entry of x exceeds {:.1e}", radius));
}

Text of_conflicts(Reader reader, const System& system, const ConflictResult& result,
                  const ConflictOptions& options) {
  const bool all = options.all;
  Text text(reader);
  text.add("status", to_string(result.status));
  if (result.conflicts.empty()) {
    text.add("conflict", describe_absence(system, result));
    system.relaxed.add_to(text, system.rows);
    return text;
  }
  const Algebra algebra(system);
  std::vector<std::size_t> further_rows;
  for (std::size_t k = 0; k < result.conflicts.size(); ++k) {
    const Conflict& conflict = result.conflicts[k];
    if (k >= most_conflicts_shown) {
      further_rows.insert(further_rows.end(), conflict.rows.begin(), conflict.rows.end());
      continue;
    }
    text.add(all ? fmt::format("conflict {}", k + 1) : "conflict",
             describe_size(conflict) + " cannot hold");
    add_conflict(text, algebra, conflict);
  }
  if (result.conflicts.size() > most_conflicts_shown) {
    text.add("further",
             counted(result.conflicts.size() - most_conflicts_shown, "conflict") +
                 text.pick(" (--json and --output list all)", " (.conflicts lists all)"));
    add_families(text, "", families_of(system.rows, further_rows), "row");
  }
  add_radius(text, result.proof_radius);
  if (all) {
    text.add("rest", result.rest_holds ? "without these, all other rows can hold"
                                       : "it may hold further conflicts");
  }
  if (options.suspects) add_suspects(text, algebra, result.suspects);
  if (all || !system.relaxed.set_aside.empty()) system.relaxed.add_to(text, system.rows);
  return text;
}

}  // namespace feasor::summary
