// What every stage is given: the graph, the options, the clock and the random numbers.
#pragma once

#include "lib/control/ablation.hpp"
#include "lib/control/monitor.hpp"
#include "lib/control/random.hpp"
#include "solvers/localize/model/noise.hpp"

namespace feasor::detail::localize {

/// What a stage hands back, in its graph's numbers and units.
struct Solution {
  std::vector<Point> points;
  bool converged = false;
};

/// What the stages share.
struct Context {
  Graph& graph;
  const LocalizeOptions& options;
  Monitor& monitor;
  Random& random;
  std::optional<double> clique_sigma{};  ///< The noise that the ranges show before any layout.
  Ablation* ablation = nullptr;
  std::vector<Point> start{};     ///< The anchors and the caller's guesses, or empty.
  std::vector<char> unguessed{};  ///< The sensors that `start` has no point for.

  bool runs(std::string_view stage) const { return may_run(ablation, stage); }
  bool has_start() const { return !start.empty(); }
  bool exact() const { return clique_sigma && *clique_sigma <= Noise::rounding; }

  /// The noise to work with until a layout shows it.
  Noise first_noise() const;

  /// The noise that a layout shows, if that is lower, but no lower than the sigmas state. Outliers
  /// inflate the first estimate, and a robust fit is sharper with the second.
  Noise lowered_noise(Noise noise, std::span<const Point> points) const;

  /// The context for a graph that is derived from this one.
  Context on(Graph& derived, Monitor& its_monitor, Random& its_random) const;

  /// Counts the steps of a least-squares fit of so many terms as iterations of the run.
  Callback fit_reporter(std::size_t terms) const;
};

}  // namespace feasor::detail::localize
