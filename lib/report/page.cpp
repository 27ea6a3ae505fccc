#include "lib/report/page.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "lib/report/conflict.hpp"
#include "lib/report/markup.hpp"
#include "lib/report/picture.hpp"

namespace feasor::summary {
namespace {

// Further conflicts are in the table alone.
constexpr std::size_t most_conflicts_drawn = 5;

constexpr std::string_view page_style = R"(
body { font: 16px/1.45 system-ui, sans-serif; color: #222; background: #fff; max-width: 56rem;
       margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.45rem } h2 { font-size: 1.1rem; margin-top: 2rem }
h1, li, td { overflow-wrap: anywhere }
pre { background: #f4f6f8; padding: .8rem; overflow-x: auto; font-size: 13px }
.note, .side, #count { color: #667; fill: #667 }
svg { width: 100%; font-size: 13px } path { fill: none; stroke: #b9c0c7 }
.row circle { fill: #0072b2 } .column circle { fill: #009e73 }
.suspect { fill: #d55e00; font-weight: bold }
table { border-collapse: collapse; width: 100%; font-size: 14px }
th, td { text-align: left; vertical-align: top; padding: .25rem .6rem; border-bottom: 1px solid #e6e9ec }
td:first-child, td:nth-child(2) { white-space: nowrap } td:last-child { font-family: monospace }
input { font: inherit; padding: .3rem .5rem; width: 18rem; max-width: 90% }
)";

// The lines wait in a template, which is never laid out, so ten thousand of them open at once.
constexpr std::string_view page_script = R"(
const lines = [...document.getElementById("lines").content.children];
const texts = lines.map(line => [...line.cells].map(cell => cell.textContent).join(" ").toLowerCase());
const search = document.getElementById("search");
function show() {
  const words = search.value.toLowerCase().split(" ");
  const found = lines.filter((line, k) => words.every(word => texts[k].includes(word)));
  const shown = found.slice(0, 200);
  document.getElementById("shown").replaceChildren(...shown.map(line => line.cloneNode(true)));
  document.getElementById("count").textContent = found.length + " of " + lines.length +
      (shown.length < found.length ? ", of which the first " + shown.length + " are shown" : "");
}
search.addEventListener("input", show);
show();
)";

class Page {
 public:
  Page(std::string_view subject, const std::string& verdict, const System& system)
      : algebra_(system) {
    html_ = fmt::format(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n"
        "<meta name=\"viewport\" content=\"width=device-width\">\n<title>{0}</title>\n"
        "<style>{1}</style>\n<p class=\"note\">{0}</p>\n<h1>{2}</h1>\n",
        escape_markup(subject.empty() ? "A report of feasor's" : subject), page_style,
        escape_markup(verdict));
  }

  void add_list(std::string_view heading, std::string_view note,
                std::span<const std::string> items) {
    html_ += fmt::format("<h2>{}</h2>\n<p class=\"note\">{}</p>\n<ol>\n", heading, note);
    for (const std::string& item : items) html_ += "<li>" + escape_markup(item) + "</li>\n";
    html_ += "</ol>\n";
  }

  void add_suspects(std::span<const Suspect> suspects) {
    std::vector<std::string> items;
    for (const Suspect& suspect : suspects) items.push_back(algebra_.suspect(suspect));
    add_list("Suspects",
             suspects.empty()
                 ? "There is none: no number in conflict stands out among its like."
                 : "These are guesses, the likeliest first. Each number is unlike its siblings.",
             items);
    suspects_ = suspects;
  }

  void add_conflict(const Conflict& conflict) {
    const std::string where = fmt::format("conflict {}", ++conflicts_);
    for (std::size_t k = 0; k < conflict.rows.size(); ++k)
      add_line(where, algebra_.row_name(conflict.rows[k]),
               algebra_.row(conflict.rows[k], conflict.sides[k]));
    for (const std::size_t j : conflict.lower_bounds)
      add_line(where, "(bound)", algebra_.bound(j, Side::lower));
    for (const std::size_t j : conflict.upper_bounds)
      add_line(where, "(bound)", algebra_.bound(j, Side::upper));
    if (conflicts_ > most_conflicts_drawn) return;
    Text text;
    summary::add_conflict(text, algebra_, conflict);
    html_ += fmt::format("<h2>Conflict {}: {} cannot hold</h2>\n<pre>{}</pre>\n{}", conflicts_,
                         describe_size(conflict), as_lines(text, true),
                         picture_of(algebra_, conflict, suspects_));
  }

  void add_ways_out(std::span<const WayOut> ways) {
    std::vector<std::string> items;
    for (const WayOut& way : ways) items.push_back(describe_way(way));
    if (!items.empty())
      add_list("Ways out", "Each of these is enough. The lightest is first.", items);
  }

  void add_miss(const Miss& miss, bool is_least) {
    const Side side = miss.excess > 0 ? Side::upper : Side::lower;
    add_line("dropped", miss.name(algebra_.system),
             (miss.is_bound ? algebra_.bound(miss.index, side) : algebra_.row(miss.index, side)) +
                 ": " + describe_miss(algebra_.system, miss, is_least));
  }

  std::string finish(const Text& summary) {
    html_ += fmt::format("<details><summary>The printed summary</summary><pre>{}</pre></details>\n",
                         as_lines(summary, false));
    if (lines_.empty()) return html_ + "</html>\n";
    return html_ + fmt::format(
                       "<h2>All rows and bounds concerned</h2>\n"
                       "<p><input id=\"search\" type=\"search\" placeholder=\"Search\" "
                       "aria-label=\"Search\"> "
                       "<span id=\"count\"></span></p>\n"
                       "<table><thead><tr><th>In<th>Name<th>Algebra</thead><tbody "
                       "id=\"shown\"></tbody></table>\n"
                       "<noscript>The table needs JavaScript.</noscript>\n"
                       "<template id=\"lines\">\n{}</template>\n<script>{}</script>\n</html>\n",
                       lines_, page_script);
  }

 private:
  // Line ends are no characters of markup, so each line is escaped alone.
  static std::string as_lines(const Text& text, bool without_margin) {
    std::string lines;
    std::string_view rest = text.str();
    for (std::size_t end = 0; (end = rest.find('\n')) != std::string_view::npos;
         rest.remove_prefix(end + 1)) {
      std::string_view line = rest.substr(0, end);
      if (without_margin)
        line.remove_prefix(std::min(line.find_first_not_of(' '), Text::heading_width));
      lines += escape_markup(line) + '\n';
    }
    return lines;
  }

  void add_line(std::string_view where, const std::string& name, const std::string& algebra) {
    lines_ += fmt::format("<tr><td>{}<td>{}<td>{}</tr>\n", where, escape_markup(name),
                          escape_markup(algebra));
  }

  Algebra algebra_;
  std::string html_, lines_;
  std::span<const Suspect> suspects_;
  std::size_t conflicts_ = 0;
};

std::string verdict_on_feasible(const System& system) {
  return system.relaxed.describe().empty()
             ? "The model is feasible."
             : "The relaxation is feasible, though the model itself may not be.";
}

std::string verdict_on(const System& system, const ConflictResult& result) {
  if (result.conflicts.size() > 1)
    return fmt::format("The model is infeasible, and has at least {} separate conflicts.",
                       result.conflicts.size());
  if (!result.conflicts.empty())
    return fmt::format("The model is infeasible: {} cannot hold together.",
                       describe_size(result.conflicts[0]));
  return result.status == Status::solved ? verdict_on_feasible(system)
                                         : "Neither a conflict nor a feasible point was found.";
}

std::string verdict_on(const MaxfsOutcome& outcome) {
  const MaxfsResult& result = outcome.result;
  if (result.status == Status::infeasible) return "The hard rows and bounds cannot all hold.";
  if (result.violated_weight == infinity) return "No point was found that keeps every hard row.";
  if (outcome.dropped().empty()) return verdict_on_feasible(outcome.system);
  return fmt::format(
      "Without {}, the rest of the model holds{}.",
      counted(outcome.dropped().size(), result.violated_bounds.empty() ? "row" : "constraint"),
      result.status == Status::optimal ? ", and no better choice exists"
                                       : "; a better choice may exist");
}

}  // namespace

std::string page_of(Reader reader, std::string_view subject, const System& system,
                    const ConflictResult& result, const ConflictOptions& options,
                    std::span<const WayOut> ways) {
  Page page(subject, verdict_on(system, result), system);
  if (options.suspects && !result.conflicts.empty()) page.add_suspects(result.suspects);
  for (const Conflict& conflict : result.conflicts) page.add_conflict(conflict);
  page.add_ways_out(ways);
  if (!result.conflicts.empty() && ways.empty()) {
    const Text words(reader);
    page.add_list(
        "Ways out",
        fmt::format(
            "At least one row or bound of each conflict must change. {} finds the fewest that "
            "mend the whole model, and other such sets.",
            words.pick("feasor maxfs --alternatives 5", "feasor.maxfs with ways_out=5")),
        {});
  }
  return page.finish(of_conflicts(reader, system, result, options));
}

std::string page_of(Reader reader, std::string_view subject, const MaxfsOutcome& outcome) {
  const MaxfsResult& result = outcome.result;
  Page page(subject, verdict_on(outcome), outcome.system);
  const bool is_least = result.moves_are_least || outcome.goal != MaxfsGoal::count;
  const std::vector<Miss> dropped = outcome.dropped();
  if (outcome.has_sought_suspects && result.violated_weight > 0) page.add_suspects(result.suspects);
  if (result.status == Status::infeasible) {
    page.add_conflict(result.conflict);
    return page.finish(of_maxfs(reader, outcome));
  }
  std::vector<std::string> items;
  for (const Miss& miss : dropped) {
    page.add_miss(miss, is_least);
    if (items.size() < most_listed)
      items.push_back(miss.name(outcome.system) + ": " +
                      describe_miss(outcome.system, miss, is_least));
  }
  if (!items.empty())
    page.add_list("What to give up",
                  items.size() < dropped.size() ? "The table below has the others." : "", items);
  for (const Explanation& explanation : outcome.explanations) {
    if (explanation.conflict) page.add_conflict(*explanation.conflict);
  }
  page.add_ways_out(result.ways_out);
  return page.finish(of_maxfs(reader, outcome));
}

}  // namespace feasor::summary
