#pragma once

#include "lib/control/monitor.hpp"
#include "solvers/localize/multilateration.hpp"

namespace feasor::detail::localize {

/// What a method hands back, in the graph's numbers and units.
struct Solution {
  std::vector<Point> points;
  bool converged = false;
};

/// What the methods share.
struct Context {
  Graph& graph;
  const LocalizeOptions& options;
  Monitor& monitor;
  Random& random;
  std::optional<double> clique_sigma{};  ///< The noise that the ranges show before any layout.
  std::vector<Point> start{};            ///< The anchors and the caller's guesses.
  std::vector<char> unguessed{};

  bool exact() const { return clique_sigma && *clique_sigma <= Noise::rounding; }
};

Solution solve_automatically(Context& context);
Solution solve_by_lpa(Context& context);

/// The non-edge inequalities of the radio range for the pairs now nearer than `reach` times it.
std::vector<Term> radio_terms(const Graph& graph, std::span<const Point> points, double reach,
                              int threads);

/// The noise that the residuals show, robustly, allowing for the freedom that the fit has used.
double residual_noise(const Graph& graph, std::span<const Point> points);

/// Fills in what the data say about a solution, in the caller's numbers and units.
LocalizeResult assess(Context& context, const LocalizeProblem& problem, const Solution& solution);

}  // namespace feasor::detail::localize
