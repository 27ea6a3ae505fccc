/// @file
/// Convex composite minimization: min h(F(x)) for a convex h and a smooth F. The algorithms are
/// those of Hu, Li and Yang, "On convergence rates of linearized proximal algorithms for convex
/// composite optimization with applications". Each step d minimizes h(F(x) + F'(x)·d) + ‖d‖²/2v.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include <feasor/constraint.hpp>
#include <feasor/control.hpp>
#include <feasor/convex.hpp>
#include <feasor/error.hpp>
#include <feasor/export.hpp>
#include <feasor/matrix.hpp>

namespace feasor {

/// The callbacks run on the caller's thread, and an exception passes through to the caller.
struct CompositeProblem {
  std::size_t variables = 0;
  /// Sets `values` to F(x). Their number may vary with x if h takes any length and the entries left
  /// out add nothing to it.
  std::function<void(std::span<const double> x, std::vector<double>& values)> function{};
  /// F'(x), for the x last given to `function`, as a view that lasts until the next call. Stored
  /// zeros count as pattern, and while the pattern stays the same its analysis is reused.
  std::function<MatrixView(std::span<const double> x)> jacobian{};
  ConvexFunctionPtr outer{};  ///< h, finite everywhere. By default ½‖·‖².
  /// F'(x) by its products, in place of `jacobian`. It is used until the next call, while
  /// `function` may be called elsewhere. If both are given, a null operator asks for the matrix.
  std::function<OperatorPtr(std::span<const double> x)> jacobian_operator{};
};

enum class CompositeMethod {
  automatic,  ///< v adapts as in a trust region. For ½‖·‖² it is Levenberg and Marquardt's.
  exact,      ///< Algorithm 10.
  line_search,  ///< Algorithm 17.
  inexact,  ///< Algorithm 19, on the duality gap. For h = dist(·, ℝ₋ᵐ) it is Algorithm 25.
  inexact_gradient,  ///< Algorithm 24, on the subproblem's gradient. It needs a smooth h.
  one_newton_step,   ///< Algorithm 30. It needs a smooth h.
};

struct CompositeOptions {
  CompositeMethod method = CompositeMethod::automatic;
  double tolerance = 1e-10;  ///< x is at rest when ‖d‖ ≤ tolerance·(tolerance + ‖x‖).
  Seconds time_limit = no_time_limit;
  std::int64_t max_iterations = no_iteration_limit;
  int threads = 0;            ///< 0: as many as OpenMP offers the caller.
  VectorView start{};         ///< By default the origin.
  Callback callback{};        ///< `objective` is h(F(x)), and `merit` is ‖d‖.
  double target = -infinity;  ///< Solved once h(F(x)) ≤ target.
  /// x is also at rest once a step promises less than this share of h(F(x)).
  double decrease_tolerance = 0;

  double step = 100;                  ///< v, for all but `automatic`.
  double sufficient_decrease = 1e-4;  ///< c, for `line_search`.
  double shrink = 0.5;                ///< γ, for `line_search`.
  double accuracy_factor = 1;  ///< M: an inexact step is accurate to M·‖previous step‖ᵅ.
  double accuracy_power = 3;   ///< α.
  VectorView previous_step{};  ///< d₋₁, by default 0.

  /// For `automatic`: measure each variable by its column of F'. Turn it off if all are in one
  /// unit, and you want the shortest step of many that fit.
  bool scale_variables = true;
  /// Without it, being at rest counts as `solved`. That saves two linear solves or more, and is for
  /// callers who judge the result themselves.
  bool confirm = true;
  ShouldStop should_stop{};
};

/// `solved`: x meets the target, or it is stationary in each variable, and no step with any damping
/// gains more than the tolerances' share of h(F(x)). It is a local result: h(F(x)) need not be the
/// least. `not_finite`: F or F' was not finite where it had to be. Under every status x is the best
/// point met.
struct CompositeResult {
  Status status = Status::stalled;
  std::vector<double> x{};
  double objective = 0;
  std::int64_t factorizations = 0;
  std::int64_t iterations = 0;
  double seconds = 0;
  int threads = 0;
};

FEASOR_API CompositeResult composite(const CompositeProblem& problem,
                                     const CompositeOptions& options = {});

/// The entry of the Jacobian that differs most from central differences.
struct JacobianCheck {
  double error = 0;  ///< |given − estimated|, relative to the largest entry of its row.
  std::size_t row = 0;
  std::size_t col = 0;
  double given = 0;
  double estimated = 0;
};

/// Costs two evaluations of F for each variable. An error above about 1e-6 suggests a mistake.
FEASOR_API JacobianCheck check_jacobian(const CompositeProblem& problem, VectorView x);

}  // namespace feasor
