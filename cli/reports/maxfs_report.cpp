#include "cli/reports/maxfs_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/output/csv.hpp"
#include "cli/reports/conflict_report.hpp"

namespace feasor::cli {
namespace {

using summary::list_misses;
using summary::Miss;
using summary::most_listed;

Json miss_json(const summary::System& system, const Miss& miss) {
  Json json;
  json.number(miss.kind(), miss.index + 1)
      .text("name", miss.name(system))
      .number("excess", miss.excess);
  return json;
}

}  // namespace

std::string MaxfsReport::as_csv() const {
  std::string csv = "kind,number,name,bound,excess\n";
  for (const Miss& entry : dropped()) {
    csv += fmt::format("{},{},{},{},{}\n", entry.kind(), entry.index + 1,
                       csv_text(entry.name(system)), entry.side(), entry.excess);
  }
  return csv;
}

std::string MaxfsReport::as_svg(const std::string& subject,
                                std::span<const Progress> history) const {
  const Series iterate = history_series(history, &Progress::objective, "iterate", colour::grey);
  Series best{"best so far", colour::blue, iterate.points};
  for (std::size_t k = 1; k < best.points.size(); ++k)
    best.points[k].y = std::min(best.points[k].y, best.points[k - 1].y);
  const char* counted_label = weighted ? "violated weight" : "violated rows";
  Series sizes{"", colour::red, {}};
  std::vector<double> excesses;
  for (const Miss& entry : dropped()) excesses.push_back(std::abs(entry.excess));
  std::ranges::sort(excesses, std::greater());
  for (const double excess : excesses)
    sizes.points.push_back({static_cast<double>(sizes.points.size() + 1), excess});
  return draw_charts(
      fmt::format("{}: {} of {} rows satisfied", subject, result.satisfied, result.rows),
      {{.title = "Convergence",
        .x_label = "iteration",
        .y_label = goal == MaxfsGoal::count ? counted_label : "total violation",
        .series = {iterate, best},
        .marks = stage_marks(history)},
       {.title = "Violations at the answer",
        .x_label = "violated rows, worst first",
        .y_label = "violation",
        .logarithmic = true,
        .series = {sizes},
        .when_empty = "no row is violated"}});
}

void MaxfsReport::warn_of_moves(const std::string& repaired_file) const {
  const std::vector<Miss> moves = list_misses(moved_rows, moved_bounds);
  std::vector<std::string> warnings;
  for (const Miss& move : std::span(moves).first(std::min(most_listed, moves.size()))) {
    warnings.push_back(fmt::format(
        "{} also moves the {} bound of {} {} by {:+.3g}, which held only within the tolerance",
        repaired_file, move.side(), move.kind(), move.name(system), move.excess));
  }
  if (moves.size() > most_listed)
    warnings.push_back(fmt::format("and {} more (--json lists all)", moves.size() - most_listed));
  print_warnings(warnings);
}

void MaxfsReport::print_json(Run& run, const System& source) const {
  Json json = run.json();
  json.list("borderline")
      .list("violated")
      .list("violated_bounds")
      .list("explanations")
      .list("further_moves");
  source.describe_relaxations(json);
  for (const Miss& move : list_misses(moved_rows, moved_bounds))
    json.append("further_moves", miss_json(system, move));
  for (const Miss& entry : dropped()) {
    json.append(entry.is_bound ? "violated_bounds" : "violated", miss_json(system, entry));
  }
  for (const Miss& entry : borderline()) json.append("borderline", miss_json(system, entry));
  for (const auto& [index, is_bound, conflict, out_of_time] : explanations) {
    json.append("explanations", conflict_json(system, conflict.value_or(Conflict()))
                                    .number(is_bound ? "column" : "row", index + 1)
                                    .text("name", (is_bound ? system.columns : system.rows)[index])
                                    .boolean("out_of_time", out_of_time));
  }
  json.list("violated_groups", result.violated_groups).list("alternatives");
  for (const WayOut& way : result.ways_out)
    json.append("alternatives",
                Json().list("names", way.names).number("violated_weight", way.violated_weight));
  add_suspects(json, system, result.suspects);
  if (result.status == Status::infeasible)
    json.object("conflict", conflict_json(system, result.conflict));
  json.print();
}

}  // namespace feasor::cli
