// Damping holds back just the weak directions that a root of ill-conditioned equations needs. An
// excursion takes full Newton steps instead, on which F may rise for a while. If it fails, the
// caller goes on from where it began, and tries another after some damped steps: Chamberlain,
// Powell, Lemaréchal and Pedersen, "The watchdog technique for forcing convergence in algorithms
// for constrained optimization".
#pragma once

#include "lib/optimize/stall.hpp"
#include "solvers/composite/function.hpp"
#include "solvers/composite/newton_step.hpp"

namespace feasor::detail::composite {

inline bool is_tiny_step(double length, std::span<const double> x, double tolerance) {
  return length <= tolerance * (tolerance + kernels::norm(x));
}

class Excursions {
 public:
  /// h must be quadratic.
  Excursions(Function& function, Subproblem& subproblem, const CompositeOptions& options,
             Monitor& monitor)
      : function_(function),
        subproblem_(subproblem),
        options_(options),
        monitor_(monitor),
        newton_(monitor.threads()) {}

  /// Ask once at each new point. Failures make the waits longer.
  bool is_due() { return can_factor_ && subproblem_.matrix() != nullptr && backoff_.due(); }

  /// The lowest point met. If it is at rest, F was last evaluated there.
  struct Trip {
    std::vector<double> x;
    double objective = 0;
    bool is_at_rest = false;
  };
  /// F must be evaluated and linearized at x, and is left elsewhere.
  Trip make(std::vector<double> x, double objective, Subproblem::Scaling scaling);
  std::int64_t factorizations() const { return factorizations_; }

 private:
  bool factor(Subproblem::Scaling scaling);

  Function& function_;
  Subproblem& subproblem_;
  const CompositeOptions& options_;
  Monitor& monitor_;
  NewtonStep newton_;
  Backoff backoff_;
  std::int64_t factorizations_ = 0;
  bool can_factor_ = true;
};

}  // namespace feasor::detail::composite
