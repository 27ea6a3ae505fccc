/// @file
/// min f(x) + g(x) for a smooth f, which need not be convex, and a convex g. The method is
/// iteration (40)-(41) of Chancelier, "Auxiliary problem principle and inexact variable metric
/// forward-backward algorithm for minimizing the sum of a differentiable function and a convex
/// function".
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include <feasor/constraint.hpp>
#include <feasor/control.hpp>
#include <feasor/convex.hpp>
#include <feasor/error.hpp>
#include <feasor/export.hpp>
#include <feasor/io.hpp>
#include <feasor/matrix.hpp>
#include <feasor/reduction.hpp>

namespace feasor {

/// f is ½‖a·x − b‖², or `smooth`. Callbacks run on the caller's thread.
struct MinimizeProblem {
  MatrixView a{};
  VectorView b{};
  /// Returns f(x), and fills in its gradient.
  std::function<double(std::span<const double> x, std::span<double> gradient)> smooth{};
  ConvexFunctionPtr penalty{};             ///< g, by default 0.
  std::optional<std::size_t> variables{};  ///< The length of x, where nothing else gives it.
  /// row_lower ≤ constraints·x ≤ row_upper. Bounds default to ∓∞.
  MatrixView constraints{};
  VectorView row_lower{};
  VectorView row_upper{};
  OperatorPtr matrix_free{};  ///< In place of `a`.
};

/// The positive definite A = diag(diagonal) + matrix, or diag(diagonal) + factorᵀ·factor. `matrix`
/// is symmetric, with both triangles stored. The views must last until the next call.
struct Metric {
  VectorView diagonal{};
  MatrixView matrix{};
  MatrixView factor{};
};

/// A core K for the auxiliary problem (7), together with the g that it handles.
class FEASOR_API BregmanCore {
 public:
  virtual ~BregmanCore() = default;

  /// Moves x into the interior of K's domain.
  virtual void enter(std::span<double> x) const = 0;
  /// g(x), for x in K's domain.
  virtual double penalty(std::span<const double> /*x*/) const { return 0; }
  /// D_K(y, x)
  virtual double distance(std::span<const double> y, std::span<const double> x) const = 0;
  /// The y that minimizes gradientᵀy + g(y) + D_K(y, x)/step.
  virtual void solve(std::span<const double> x, std::span<const double> gradient, double step,
                     std::span<double> y) const = 0;
  /// A measure, in the units of the gradient, that is zero just where x is critical.
  virtual double criticality(std::span<const double> x, std::span<const double> gradient) const = 0;
};

/// Σ xⱼ·log xⱼ, on the simplex x ≥ 0, Σx = total.
FEASOR_API std::shared_ptr<const BregmanCore> entropy_core(double total = 1);

/// The metric, unless the options give one.
enum class MinimizeMethod {
  /// For least squares on a matrix, aᵀa or an active set, by its shape. Otherwise, or where a
  /// factor is
  /// dear, `quasi_newton` if the penalty allows, and else `scalar`.
  automatic,
  scalar,
  diagonal,      ///< The diagonal of aᵀa. For least squares alone.
  quasi_newton,  ///< Limited-memory BFGS. For a penalty of ℓ1 terms and bounds alone.
};

struct MinimizeOptions {
  MinimizeMethod method = MinimizeMethod::automatic;
  double tolerance = 1e-6;  ///< See `MinimizeResult`.
  Seconds time_limit = no_time_limit;
  std::int64_t max_iterations = no_iteration_limit;
  int threads = 0;      ///< 0: as many as OpenMP offers the caller.
  VectorView start{};   ///< By default the origin. It is moved into the domain of g.
  Callback callback{};  ///< `objective` is f + g, and `merit` the criticality.
  /// The metric for the iteration at x. While its pattern stays the same, the analysis is reused.
  std::function<Metric(std::span<const double> x)> metric{};
  std::shared_ptr<const BregmanCore> core{};  ///< In place of a metric and of `penalty`.
  double relaxation = 1;                      ///< λ, in (0, 1].
  /// Of the gradient of f, in the metric or core. With it the step is fixed; without, backtracked.
  std::optional<double> lipschitz{};
  double inexactness = 2;  ///< τ, as a multiple of a bound that the exact prox meets. At least 1.
  ShouldStop should_stop{};
};

/// `solved`: `criticality` meets the tolerance τ, and so does a test that no origin, unit or start
/// can sway. For least squares with ℓ1 and bounds, the objective is within the share τ of its least
/// value. Otherwise x is critical once each entry is changed by τ² of its size. Linear constraints
/// hold to τ² of their terms. All of that is up to rounding.
/// `infeasible`: the constraints and bounds conflict, and `multipliers` are the certificate.
/// Under every status x lies in the domain of g. Without constraints, no earlier iterate was
/// better.
struct MinimizeResult {
  Status status = Status::stalled;
  std::vector<double> x{};
  double objective = 0;
  /// The largest entry of a subgradient of f + g at x, over that of aᵀb, or of the first gradient
  /// if that exceeds 1.
  double criticality = infinity;
  std::int64_t iterations = 0;
  double seconds = 0;
  int threads = 0;
  double violation = 0;  ///< The most by which a row of `constraints` misses, in its own units.
  /// One for each of those rows: positive at its upper bound, and negative at its lower one.
  /// `criticality` is that of the Lagrangian with them.
  std::vector<double> multipliers{};
  /// The most by which x misses a row or a set, in their own units, as in every family.
  double max_violation = 0;
};

FEASOR_API MinimizeResult minimize(const MinimizeProblem& problem,
                                   const MinimizeOptions& options = {});

namespace distributed {

/// The first-order methods, where f is the sum of what the processes pass: each its own rows of `a`
/// and `b`, or its own `smooth`. `automatic` takes the `diagonal` metric, and `constraints` are
/// refused. All else but `time_limit`, `threads` and `callback` must be the same on all.
FEASOR_API MinimizeResult minimize(Reduction& reduction, const MinimizeProblem& problem,
                                   const MinimizeOptions& options = {});

}  // namespace distributed

}  // namespace feasor
