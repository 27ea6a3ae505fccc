#pragma once

#include <vector>

#include "lib/control/monitor.hpp"
#include "lib/convex/envelope.hpp"
#include "lib/newton/changing_system.hpp"

namespace feasor::detail::composite {

/// Problem (3.1): min over d of h(F + J·d) + ‖d‖²/2v. A smooth h gets semismooth Newton steps. Any
/// other is replaced by its envelope inside the method of multipliers.
class Subproblem {
 public:
  /// A solve ends when any of these is met, but not before one Newton step.
  struct Accuracy {
    double gap = 0;
    double relative_gap = 0;  ///< As a share of the decrease that d promises.
    double gradient = 0;
    double forcing = 1e-10;  ///< The relative residual of each Newton system.
  };

  Subproblem(const Enveloped& outer, std::size_t variables, Monitor& monitor);

  /// Returns false if J is not finite.
  bool linearize(std::span<const double> values, const MatrixView& jacobian);

  void solve(double v, const Accuracy& accuracy);
  /// One full Newton step from `from`, as in Algorithm 30.
  void take_newton_step(double v, std::span<const double> from);

  std::span<const double> d() const { return d_; }
  /// h(F + J·d) + ‖d‖²/2v.
  double value() const { return value_; }
  /// The mean diagonal entry of JᵀJ, times h's typical curvature: 1/v damps steps near this.
  double typical_curvature() const;
  std::int64_t factorizations() const { return linear_.factorizations(); }

 private:
  void begin(double v);
  void evaluate();
  void find_direction(double forcing);
  bool search_line();
  double gap();

  const Enveloped& outer_;
  Monitor& monitor_;
  int threads_;
  ChangingSystem linear_;
  ConjugateGradients gradients_;
  double v_ = 1;
  double lambda_ = 0;
  double at_zero_ = 0;   // h(F)
  double envelope_ = 0;  // e(u)
  double value_ = 0;
  // u = F + J·d + λ·multiplier, and y = ∇e(u).
  std::vector<double> values_, multiplier_, u_, y_, weights_, image_, trial_u_, trial_y_;
  std::vector<double> d_, gradient_, direction_, diagonal_;
};

}  // namespace feasor::detail::composite
