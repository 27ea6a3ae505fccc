// Whether the misfits are as small as the noise explains. If the sigmas are right and the layout is
// the true one, Σ (misfit/sigma)² has the χ² distribution whose degrees of freedom are the ranges
// less the unknowns. A node's own k ranges get k less its own coordinates. That is exact for a tag,
// and lenient for a node whose neighbours give way too.
#pragma once

#include "solvers/localize/model/context.hpp"

namespace feasor::detail::localize {

/// The chance that χ² with these degrees of freedom is at least `value`. It is 1 if they are none.
double chi_square_tail(double value, double degrees_of_freedom);

/// Few spare ranges may fit well or badly by chance. This factor takes the noise that they show to
/// its upper 2% bound, by Wilson and Hilferty's approximation of the χ² distribution.
double allowance_for_chance(double spare);

/// Sums over accepted observations.
struct Tally {
  double count = 0;
  double weighted_squares = 0;
  double squares = 0;

  void operator+=(const Tally& other) {
    count += other.count;
    weighted_squares += other.weighted_squares;
    squares += other.squares;
  }
  double rms() const { return std::sqrt(squares / count); }
};

struct GoodnessOfFit {
  GoodnessOfFit(const Context& context, const Solution& solution, bool cut_short);

  /// What the proof of uniqueness is to assume. A fold or an unfinished fit does not pass for it,
  /// and it is no lower than the sigmas state.
  Noise noise;
  double sigma_of_tags = 0;    ///< The stated noise if it is trusted, and otherwise the same.
  std::vector<char> rejected;  ///< For each observation.
  Tally whole;
  std::vector<Tally> of_nodes;
  double prior_squares = 0;  ///< Σ (shift/sigma)² over the priors.
  double degrees_of_freedom = 0;
  std::vector<char> is_misfit;  ///< For each sensor: whether its ranges contradict the noise.
  /// Those that no proof may pass through. A misfit that nothing but the other residuals shows is
  /// not among them: it may be a neighbour's fault, and a proof checks the links that it uses.
  std::vector<char> excluded;

  void condemn(const Graph& graph, const Component& component);

  /// The noise by least squares. It is NaN without a spare range.
  double estimated_sigma() const;
  double node_freedom(const Graph& graph, Node node) const;
};

}  // namespace feasor::detail::localize
