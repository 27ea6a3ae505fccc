#pragma once

#include <span>

#include <feasor/network_files.hpp>

#include "lib/report/text.hpp"

#pragma GCC visibility push(default)
namespace feasor::summary {

/// A solved network.
struct LocalizeOutcome {
  const Network& network;
  const LocalizeOptions& options;  ///< As the user gave them.
  const LocalizeResult& result;
  std::span<const double> truth{};  ///< It may be empty.
};

Text of_localize(Reader reader, const LocalizeOutcome& outcome);

std::size_t count_of(const LocalizeOutcome& outcome, Placement placement);
/// With the `relative` nodes.
std::size_t count_determined(const LocalizeOutcome& outcome);
std::size_t count_sensors(const LocalizeOutcome& outcome);
/// With the intervals.
std::size_t count_ranges(const Network& network);

/// One node's coordinates among `positions`.
std::span<const double> point_of(const Network& network, std::span<const double> positions,
                                 std::size_t node);
double distance_between(std::span<const double> first, std::span<const double> second);

/// The distance of one node from the truth, and its root mean square over the sensors.
double error_of(const LocalizeOutcome& outcome, std::size_t node);
double rmsd_of(const LocalizeOutcome& outcome);

}  // namespace feasor::summary
#pragma GCC visibility pop
