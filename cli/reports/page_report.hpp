// What --report adds to a solve, so that its page is complete.
#pragma once

#include <feasor/maxfs.hpp>

#include "cli/run/command.hpp"

namespace feasor::cli {

/// The flags that `conflict` and `maxfs` share.
struct DiagnosisArguments {
  void define_groups(Command& command);
  void define_report(Command& command);

  std::vector<std::string> groups;
  std::string report;
};

/// The time for each of a page's extras: a little more than the solve took, within what it has
/// left.
Seconds time_for_extras(Seconds time_limit, double seconds_used);

/// A few ways out, or none if the time is too short. x is a point that violates few rows.
std::vector<WayOut> ways_for_page(const MaxfsProblem& problem, std::span<const double> x,
                                  double tolerance, Seconds time_limit, int threads);

}  // namespace feasor::cli
