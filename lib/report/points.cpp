#include "lib/report/points.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace feasor::summary {
namespace {

// The largest miss is shown if it is this many times the relative one, and a user would notice it.
constexpr double hidden_miss_ratio = 100;
constexpr double least_miss_shown = 1e-6;

std::string maxfs_advice(const Text& text) {
  return fmt::format("{} finds the most rows that can hold together",
                     text.pick("feasor maxfs", "feasor.maxfs"));
}

}  // namespace

Text of_project(Reader reader, const ProjectResult& result) {
  Text text(reader);
  text.add("status", to_string(result.status));
  if (result.status == Status::infeasible && result.multipliers.empty()) {
    text.add("proof", "no whole numbers satisfy all constraints");
    text.add("next",
             fmt::format("{} says why", text.pick("feasor conflict --integer", "feasor.conflict")));
  } else if (result.status == Status::infeasible) {
    text.add("proof",
             fmt::format("no point within {:.2g} satisfies all constraints; "
                         "{} the certificate",
                         result.lower_bound, text.pick("--multipliers writes", ".multipliers is")));
    text.add("next", maxfs_advice(text));
  } else {
    text.add("distance", fmt::format("{:.10g}, and no feasible point is nearer than {:.10g}",
                                     result.distance, result.lower_bound));
    std::string violation = fmt::format("{:.2g}, relative", result.violation);
    if (result.max_violation > std::max(hidden_miss_ratio * result.violation, least_miss_shown))
      violation += fmt::format("; max_violation is {:.2g}", result.max_violation);
    text.add("violation", violation);
  }
  text.add("method", result.exact ? result.method + ", exact" : result.method);
  return text;
}

Text of_feasible(Reader reader, const FeasibleResult& result) {
  Text text(reader);
  text.add("status", to_string(result.status));
  text.add("violation", fmt::format("{:.3g}", result.violation));
  if (result.status == Status::infeasible) text.add("next", maxfs_advice(text));
  if (result.status == Status::stalled)
    text.add("next", fmt::format("a point may still exist: try another {}",
                                 text.pick("--point, or more --starts", "start, or more starts")));
  text.add("method", result.method);
  return text;
}

Text of_objective(Reader reader, Status status, double objective) {
  Text text(reader);
  text.add("status", to_string(status));
  text.add("objective", fmt::format("{:.12g}", objective));
  return text;
}

Text of_minimize(Reader reader, const MinimizeResult& result) {
  Text text = of_objective(reader, result.status, result.objective);
  text.add("criticality", fmt::format("{:.2g}, relative", result.criticality));
  if (!result.multipliers.empty()) text.add("violation", fmt::format("{:.2g}", result.violation));
  text.add("x", fmt::format("{} of {} entries nonzero",
                            result.x.size() - std::ranges::count(result.x, 0.0), result.x.size()));
  return text;
}

}  // namespace feasor::summary
