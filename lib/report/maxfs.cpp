#include "lib/report/maxfs.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <tuple>
#include <utility>

#include "lib/report/conflict.hpp"
#include "lib/report/families.hpp"

namespace feasor::summary {
namespace {

// A bound is called far below the answer under this share of it.
constexpr double weak_bound = 0.8;

std::string describe_proof(const MaxfsOutcome& outcome) {
  const MaxfsResult& result = outcome.result;
  if (result.violated.empty() && result.violated_bounds.empty()) {
    if (!outcome.borderline().empty()) return "every row holds, but only within the tolerance";
    return outcome.system.relaxed.describe().empty()
               ? "the model is feasible: nothing need be dropped"
               : "the relaxation is feasible, though the model itself may not be";
  }
  if (result.status == Status::optimal) return "no better choice exists";
  if (result.violated_weight == infinity) return "no point was found that keeps every hard row";
  if (outcome.goal != MaxfsGoal::count)
    return fmt::format("no point has a total below {:.10g}", result.total_violation_bound);
  if (!result.proof_tried) return "none was tried; that needs auto, plain rows, and time";
  if (result.lower_bound == 0) return "none was found, so the model may yet be feasible";
  return fmt::format("any choice drops at least {}{:.10g}", outcome.weighted ? "a weight of " : "",
                     result.lower_bound);
}

void add_proof(Text& text, const MaxfsOutcome& outcome) {
  const MaxfsResult& result = outcome.result;
  text.add("proof", describe_proof(outcome));
  if (!result.checked) text.add("", "that rests on the word of HiGHS: no proof was checked");
  add_radius(text, result.proof_radius);
  if (!result.proof_tried || outcome.goal != MaxfsGoal::count ||
      result.violated_weight == infinity ||
      result.lower_bound >= weak_bound * result.violated_weight)
    return;
  text.add("advice", "the bound is far below the answer, so a better choice may exist");
  if (result.status != Status::solved) return text.add("", "let the search run to its end");
  text.add("", fmt::format("{} searches five times as long, and {} elsewhere;",
                           text.pick("--starts 5", "starts=5"), text.pick("--seed 1", "seed=1")));
  text.add("", fmt::format("{} on rows that you trust, or bounds on x, narrow the choice",
                           text.pick("--hard", "hard=")));
}

// The largest misses first.
void add_table(Text& text, const char* heading, const System& system, std::vector<Miss> misses,
               const char* where_listed, bool is_least = true) {
  const std::span listed(misses.data(), std::min(most_listed, misses.size()));
  std::ranges::partial_sort(misses, misses.begin() + std::ssize(listed), {}, [](const Miss& miss) {
    return std::tuple(-std::abs(miss.excess), miss.is_bound, miss.index);
  });
  const auto title = [&](const Miss& miss) { return miss.kind() + (" " + miss.name(system)); };
  std::size_t width = 0;
  for (const Miss& miss : listed) width = std::max(width, title(miss).size());
  for (const Miss& miss : listed) {
    const std::string remark = describe_miss(system, miss, is_least);
    text.add(std::exchange(heading, ""), fmt::format("{:<{}}  {}", title(miss), width, remark));
  }
  if (misses.size() > most_listed)
    text.add("",
             fmt::format("and {} more ({} lists all)", misses.size() - most_listed, where_listed));
}

// A long list is also counted by the stems of its names.
void add_dropped(Text& text, const MaxfsOutcome& outcome) {
  const System& system = outcome.system;
  add_table(text, outcome.goal == MaxfsGoal::count ? "dropped" : "violated", system,
            outcome.dropped(), text.pick("--violations", ".violated"),
            outcome.result.moves_are_least || outcome.goal != MaxfsGoal::count);
  if (!system.rows.named()) return;
  std::vector<std::size_t> rows, columns;
  for (const Miss& miss : outcome.dropped()) (miss.is_bound ? columns : rows).push_back(miss.index);
  if (rows.size() + columns.size() <= most_listed) return;
  add_families(text, "by name", families_of(system.rows, rows), "row");
  add_families(text, rows.empty() ? "by name" : "", families_of(system.columns, columns), "bound");
}

void add_explanations(Text& text, const MaxfsOutcome& outcome) {
  if (outcome.explanations.empty()) return;
  const Algebra algebra(outcome.system);
  for (const auto& [index, is_bound, conflict, out_of_time] : outcome.explanations) {
    const char* verdict = "none was found between {} and the satisfied rows";
    if (conflict) verdict = "{} is one of these, which cannot all hold";
    if (out_of_time) verdict = "no time was left to explain {}";
    const std::string subject = is_bound ? "the bound of " + outcome.system.columns[index]
                                         : "row " + outcome.system.rows[index];
    text.add("conflict", fmt::format(fmt::runtime(verdict), subject));
    if (conflict) add_conflict(text, algebra, *conflict);
  }
}

void add_ways_out(Text& text, std::span<const WayOut> ways) {
  const char* heading = "ways out";
  for (const WayOut& way : ways) text.add(std::exchange(heading, ""), describe_way(way));
}

void add_borderline(Text& text, const MaxfsOutcome& outcome) {
  if (outcome.borderline().empty()) return;
  text.add("borderline", "these count as satisfied, but cannot all hold exactly");
  add_table(text, "", outcome.system, outcome.borderline(), text.pick("--json", ".borderline"));
  text.add("", fmt::format("a smaller {}, or larger units for these rows, makes that a conflict",
                           text.pick("--tol", "tolerance")));
}

}  // namespace

std::string describe_miss(const System& system, const Miss& miss, bool is_least) {
  if (miss.excess == 0) return "holds exactly";
  if (!miss.is_bound && miss.index >= system.a.rows() && system.a.cols() > 0)
    return fmt::format("x misses it by {:.6g}", std::abs(miss.excess));
  return fmt::format("its {} bound would have to move by {:+.6g}{}", miss.side(), miss.excess,
                     is_least ? "" : ", or less");
}

std::string describe_way(const WayOut& way) {
  const std::size_t shown = std::min(way.names.size(), most_listed);
  return fmt::format(
      "at a weight of {:.10g}, drop {}{}", way.violated_weight,
      fmt::join(std::span(way.names).first(shown), ", "),
      shown < way.names.size() ? fmt::format(" and {} more", way.names.size() - shown) : "");
}

std::vector<Miss> list_misses(std::span<const ViolatedRow> rows,
                              std::span<const ViolatedBound> bounds) {
  std::vector<Miss> misses;
  for (const auto& [row, excess] : rows) misses.push_back({false, row, excess});
  for (const auto& [col, excess] : bounds) misses.push_back({true, col, excess});
  return misses;
}

Text of_maxfs(Reader reader, const MaxfsOutcome& outcome) {
  const System& system = outcome.system;
  const MaxfsResult& result = outcome.result;
  const MaxfsGoal goal = outcome.goal;
  Text text(reader);
  text.add("status", to_string(result.status));
  if (result.status == Status::infeasible) {
    text.add("conflict", result.conflict.rows.empty()
                             ? "these bounds cannot both hold"
                             : "these hard rows and bounds cannot all hold");
    add_conflict(text, Algebra(system), result.conflict);
    if (outcome.has_sought_suspects) add_suspects(text, Algebra(system), result.suspects);
    add_radius(text, result.proof_radius);
    if (result.conflict.rows.empty())
      text.add("advice", fmt::format("{} lets bounds be dropped",
                                     text.pick("--bound-weights 1", "bound_weights=1")));
    return text;
  }
  const double share =
      result.rows == 0 ? 1
                       : static_cast<double>(result.satisfied) / static_cast<double>(result.rows);
  text.add("satisfied", fmt::format("{} of {} rows ({:.1f}%)", result.satisfied, result.rows,
                                    std::floor(1000 * share) / 10));
  if (goal != MaxfsGoal::count) {
    text.add("total",
             fmt::format("{:.10g}, the weighted sum of the {}violations", result.total_violation,
                         goal == MaxfsGoal::squares ? "squared " : ""));
  } else if (outcome.weighted) {
    text.add("weight", fmt::format("{:.10g} dropped", result.violated_weight));
  }
  add_proof(text, outcome);
  if (!result.violated_groups.empty())
    text.add("groups", fmt::format("{}", fmt::join(result.violated_groups, ", ")));
  add_dropped(text, outcome);
  add_ways_out(text, result.ways_out);
  add_borderline(text, outcome);
  add_explanations(text, outcome);
  if (outcome.has_sought_suspects && !outcome.dropped().empty())
    add_suspects(text, Algebra(system), result.suspects);
  system.relaxed.add_to(text, system.rows);
  double largest = 0;
  for (const double entry : result.x) largest = std::max(largest, std::abs(entry));
  text.add("x", fmt::format("{} of {} entries nonzero, the largest {:.4g} in size",
                            result.x.size() - std::ranges::count(result.x, 0.0), result.x.size(),
                            largest));
  return text;
}

}  // namespace feasor::summary
