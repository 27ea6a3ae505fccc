// The backward step: a y for min T(y) = ∇fᵀ(y − x) + ‖y − x‖²_A/2γ + g(y) − g(x) that meets both
// conditions of (40), which are T(y) ≤ 0, and ‖∇f + r‖ ≤ τ‖y − x‖_A for a subgradient r of g at y.
// The numbers are Chancelier's. In a diagonal metric the prox is exact. Otherwise a separable g
// gets Newton steps on its linear pieces, and any other the alternating direction method of
// multipliers.
#pragma once

#include "lib/control/monitor.hpp"
#include "lib/convex/separable.hpp"
#include "solvers/minimize/metric_system.hpp"

namespace feasor::detail::minimize {

class MetricProx {
 public:
  MetricProx(const ConvexFunction& penalty, MetricSystem& metric, double inexactness,
             Monitor& monitor);

  /// Returns false if no such y was found.
  bool solve(std::span<const double> x, std::span<const double> gradient, double gamma);

  std::span<const double> y() const { return y_; }
  std::span<const double> r() const { return r_; }
  /// ‖y − x‖²_A/2
  double distance() const { return distance_; }

 private:
  void solve_exactly();
  bool search_pieces();
  void choose_pieces(bool may_release);
  void solve_on_pieces();
  bool follow_path();
  bool iterate();
  void take_prox();
  void measure_move();
  bool meets_conditions();

  const ConvexFunction& penalty_;
  const BoxedL1* separable_;
  MetricSystem& metric_;
  double inexactness_;
  Monitor& monitor_;
  std::span<const double> x_, gradient_;
  double gamma_ = 1;
  double lambda_ = 1;
  double at_x_ = 0;
  double distance_ = 0;
  double residual_ = 0;  // ‖∇f + r + A(y − x)/γ‖, which is 0 at the exact prox.
  std::vector<double> y_, r_, move_, image_;
  std::vector<double> w_, multiplier_, u_, slope_, direction_, curvature_, trial_;
};

}  // namespace feasor::detail::minimize
