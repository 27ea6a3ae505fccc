#include "cli/reports/page_report.hpp"

#include <algorithm>

#include "cli/run/watcher.hpp"

namespace feasor::cli {

void DiagnosisArguments::define_groups(Command& command) {
  command.list("--group", groups, 1, "PATTERN",
               "Rows or bounds that count as one, as in 'truck_*_{}_*'");
}

void DiagnosisArguments::define_report(Command& command) {
  command.output("--report", report, "FILE.html", "Write one page, with suspects and ways out");
}

Seconds time_for_extras(Seconds time_limit, double seconds_used) {
  constexpr Seconds least{2};
  const Seconds used(seconds_used);
  return std::max(Seconds(0), std::min(least + 2 * used, (time_limit - used) / 2));
}

std::vector<WayOut> ways_for_page(const MaxfsProblem& problem, std::span<const double> x,
                                  double tolerance, Seconds time_limit, int threads) {
  constexpr int ways_on_a_page = 3;
  if (time_limit <= Seconds(0)) return {};
  return maxfs(problem, {.tolerance = tolerance,
                         .time_limit = time_limit,
                         .threads = threads,
                         .start = x,
                         .should_stop = Watcher::is_asked_to_stop,
                         .ways_out = ways_on_a_page})
      .ways_out;
}

}  // namespace feasor::cli
