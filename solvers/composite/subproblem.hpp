// The step of a linearized proximal algorithm, problem (3.1) of Hu, Li and Yang:
//
//     min over d of  h(F + J·d) + ‖d‖²/2v,
//
// with each dⱼ measured in its unit. A smooth h gets semismooth Newton steps,
//
//     (I/v + Jᵀ·∇²h·J)·Δd = −(Jᵀ∇h + d/v).
//
// Any other is replaced by its Moreau envelope e, of width λ, inside the method of multipliers.
#pragma once

#include <vector>

#include "lib/control/monitor.hpp"
#include "lib/convex/envelope.hpp"
#include "solvers/composite/jacobian.hpp"

namespace feasor::detail::composite {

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

  enum class Scaling {
    none,
    by_columns,  ///< The unit of dⱼ is 1 over the norm of its column.
    /// The same, but the norm falls only slowly. A variable whose column vanishes, as an
    /// exponential's does far out, would otherwise run off.
    by_recent_columns,
  };

  /// J is the operator, unless that is null. Returns false if it is not finite.
  bool linearize(std::span<const double> values, const MatrixView& matrix,
                 const OperatorPtr& matrix_free, Scaling scaling);

  void solve(double v, const Accuracy& accuracy);
  /// One full Newton step from `from`, as in Algorithm 30.
  void take_newton_step(double v, std::span<const double> from);

  /// In the units of x.
  std::span<const double> d() const { return is_scaled_ ? step_ : d_; }
  std::span<const double> units() const { return units_; }
  /// J in those units, unless it is an operator.
  const Csr* matrix() const { return jacobian_.matrix(); }
  /// With scaling: each column's norm, and the largest that it has had.
  std::span<const double> column_norms() const { return norms_; }
  std::span<const double> largest_norms() const { return largest_norms_; }
  /// After points that say nothing of those to come.
  void forget_norms() {
    recent_norms_.clear();
    largest_norms_.clear();
  }
  /// With y the subgradient of h that d has: ‖y‖, and |J|ᵀ|y| for the columns in their units.
  double slope_size() const { return kernels::norm(y_); }
  std::vector<double> slope_terms();
  /// h(F + J·d) + ‖d‖²/2v.
  double value() const { return value_; }
  /// The mean diagonal entry of JᵀJ, times h's typical curvature: 1/v damps steps near this.
  double typical_curvature() const { return typical_curvature_; }
  std::int64_t factorizations() const { return jacobian_.factorizations(); }

 private:
  void measure_curvature();
  void scale_columns(Scaling scaling);
  void minimize(const Accuracy& accuracy);
  void solve_quadratic(double forcing);
  void begin(double v);
  void evaluate();
  void find_direction(double forcing);
  bool search_line();
  double gap();

  const Enveloped& outer_;
  Monitor& monitor_;
  int threads_;
  Jacobian jacobian_;
  std::optional<ConjugateGradients> gradients_;
  double typical_curvature_ = 0;
  double v_ = 1;
  double lambda_ = 0;
  double at_zero_ = 0;   // h(F)
  double envelope_ = 0;  // e(u)
  double value_ = 0;
  // u = F + J·d + λ·multiplier, and y = ∇e(u).
  std::vector<double> values_, multiplier_, u_, y_, weights_, image_, trial_u_, trial_y_;
  std::vector<double> d_, gradient_, direction_, diagonal_;
  bool is_scaled_ = false;  // Then `d_` and J are in the units, and `step_` is not.
  std::vector<double> units_, norms_, recent_norms_, largest_norms_, step_;
};

}  // namespace feasor::detail::composite
