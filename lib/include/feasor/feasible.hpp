/// @file
/// Any point of a system that need not be convex. The methods are local: when they fail, a point
/// may still exist.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <feasor/constraint.hpp>
#include <feasor/control.hpp>
#include <feasor/error.hpp>
#include <feasor/export.hpp>
#include <feasor/io.hpp>
#include <feasor/reduction.hpp>

namespace feasor {

/// Any part may be left out.
struct FeasibleProblem {
  MatrixView a{};
  VectorView row_lower{};  ///< row_lower ≤ a·x ≤ row_upper. Bounds default to ∓∞.
  VectorView row_upper{};
  VectorView lower{};  ///< lower ≤ x ≤ upper, exactly.
  VectorView upper{};
  std::vector<Constraint> constraints{};  ///< Their sets may be nonconvex.
  std::vector<Quadratic> inequalities{};
  /// Your own function, with callbacks as in `CompositeProblem`. For a nonsmooth f,
  /// give f(x) once for each subgradient, and the subgradients as the rows of `jacobian`.
  std::function<void(std::span<const double> x, std::vector<double>& values)> function{};
  std::function<MatrixView(std::span<const double> x)> jacobian{};
  std::optional<std::size_t> variables{};  ///< The length of x, where nothing else gives it.
  /// Bounds on the function's values, by default −∞ and 0. So a lower bound of 0 gives equations.
  VectorView function_lower{};
  VectorView function_upper{};
};

enum class FeasibleMethod {
  automatic,
  lpa,       ///< `composite`, on half the squared distance from feasibility.
  finite,    ///< Algorithm 3.1 of Pang, "Finitely convergent algorithm for nonconvex inequality
             ///< problems".
  averaged,  ///< Chancelier's Theorem 11, through `minimize`.
};

enum class Cuts {
  all,    ///< One from each inequality that is violated, or near enough to become so.
  worst,  ///< Those of f = max gⱼ alone, as in the paper.
};

struct FiniteOptions {
  Cuts cuts = Cuts::all;
  /// εᵢ for i = 0, 1, …. By default it is f(x₀)/(100·(i + 1)).
  std::function<double(std::int64_t i)> epsilon{};
};

struct FeasibleOptions {
  FeasibleMethod method = FeasibleMethod::automatic;
  double tolerance = 1e-6;  ///< On the result's `violation`. `finite` ignores it, and needs 0.
  Seconds time_limit = no_time_limit;
  std::int64_t max_iterations = no_iteration_limit;
  int threads = 0;  ///< 0: as many as OpenMP offers the caller.
  std::uint64_t seed = 0;
  VectorView start{};   ///< By default the origin.
  Callback callback{};  ///< `objective` and `violation` are the same.
  /// The most starting points to try, by default 20 for `automatic` and otherwise 1.
  std::optional<int> starts{};
  FiniteOptions finite{};
  ShouldStop should_stop{};
};

/// `solved`: `violation` meets the tolerance, and so does each miss over the norm of its row or
/// gradient. `infeasible` comes only from `automatic` on convex constraints, with `ProjectResult`'s
/// certificate. Otherwise x is the least violated point met.
struct FeasibleResult {
  Status status = Status::stalled;
  std::vector<double> x{};
  /// The largest of the functions' misses and the entries of |Ax − P(Ax)|, in their own units.
  double violation = infinity;
  std::vector<double> multipliers{};  ///< Empty unless `infeasible`.
  std::vector<double> contacts{};
  std::string method{};  ///< What produced x, for display.
  std::int64_t iterations = 0;
  double seconds = 0;
  int threads = 0;
  /// The most by which x misses a row or a set, in their own units, as in every family.
  double max_violation = 0;
};

FEASOR_API FeasibleResult feasible(const FeasibleProblem& problem,
                                   const FeasibleOptions& options = {});

namespace distributed {

/// The first-order methods, on rows, constraints and inequalities that are spread over processes,
/// as for `project`. It refuses `lpa` and `finite`.
FEASOR_API FeasibleResult feasible(Reduction& reduction, const FeasibleProblem& problem,
                                   const FeasibleOptions& options = {});

}  // namespace distributed

}  // namespace feasor
