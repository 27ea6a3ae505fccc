// The one place where `minimize` earns the status `solved`.
//
// Let s be the shortest subgradient of f + g at x. `criticality` compares its largest entry with a
// reference gradient, which depends on the origin, the units and the start. So a second test must
// hold, which depends on none of them. With τ the tolerance:
//
// - Least squares with ℓ1 and bounds: each sⱼ is within τ of the terms that it sums, and the
//   objective is within τ of its least value (see suboptimality.hpp), both up to rounding.
// - Otherwise: each sⱼ is no more than the change in it when x changes by τ² of its size. So x is
//   critical for a problem that differs by that much. This is the componentwise backward error of
//   Oettli and Prager, with differences of the gradient in place of the Hessian.
#pragma once

#include "lib/control/monitor.hpp"
#include "solvers/minimize/suboptimality.hpp"

namespace feasor::detail::minimize {

class Judge {
 public:
  /// `reference` replaces the gradient that `criticality` is relative to.
  Judge(Objective& objective, const Point& start, double tolerance, Monitor& monitor,
        std::optional<double> reference = {});

  double reference() const { return reference_; }
  /// For a subproblem that starts where an earlier one has ended.
  void measure_ways_from(std::span<const double> start) {
    start_.assign(start.begin(), start.end());
  }
  double criticality(const Point& at);

  /// Whether both tests hold. The preconditioner only makes the answer come sooner.
  bool accepts(const Point& at, const Preconditioner& precondition = {});
  /// The same for the last point of a method that can do no more. A sum may then also carry the
  /// rounding errors of the largest entries of x, which reach it through the others.
  bool accepts_last(const Point& at, const Preconditioner& precondition = {});

 private:
  void find_slopes(const Point& at);
  bool slopes_cancel(const Point& at, bool normwise);
  bool is_backward_stable(const Point& at);
  std::vector<double> gradient_after(const Point& at, std::span<const double> move, double times);

  Objective& objective_;
  Monitor& monitor_;
  const double tolerance_;
  std::vector<double> start_;
  double reference_ = 1;
  std::vector<double> slopes_;  // s
  double pull_ = 0;             // The size of the subgradient of g in it, unless g is separable.
};

}  // namespace feasor::detail::minimize
