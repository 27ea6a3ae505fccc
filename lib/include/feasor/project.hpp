/// @file
/// The nearest point to a given one with Aᵢx ∈ Cᵢ for all i, where each Cᵢ is convex. The method
/// `dykstra` is that of Wang and Pong, "Convergence rate analysis of a Dykstra-type projection
/// algorithm".
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <feasor/constraint.hpp>
#include <feasor/control.hpp>
#include <feasor/error.hpp>
#include <feasor/export.hpp>
#include <feasor/io.hpp>
#include <feasor/mps.hpp>
#include <feasor/reduction.hpp>

namespace feasor {

/// Any part may be left out.
struct ProjectProblem {
  VectorView point{};  ///< By default the origin.
  MatrixView a{};
  VectorView row_lower{};  ///< row_lower ≤ a·x ≤ row_upper. Bounds default to ∓∞.
  VectorView row_upper{};
  VectorView lower{};  ///< lower ≤ x ≤ upper, exactly.
  VectorView upper{};
  std::vector<Constraint> constraints{};
  std::optional<std::size_t> variables{};  ///< The length of x, where nothing else gives it.
  /// The distance is √Σ weightsⱼ·(xⱼ − pointⱼ)². They must be positive, and are 1 by default.
  VectorView weights{};
  /// For each variable, or empty: whether it must be a whole number. If this or `logic` is given,
  /// the distance is Σ weightsⱼ·|xⱼ − pointⱼ|, and a weight may be 0. That needs plain rows and
  /// bounds, the method `automatic` and the function `project`.
  std::vector<bool> integer{};
  Logic logic{};
};

enum class ProjectMethod {
  automatic,
  dykstra,      ///< Algorithm 3.1. Each row of `a` is a block, and the bounds are the last.
  accelerated,  ///< The first-order method of `automatic`, for polyhedra too: it factors nothing.
  interior_point,  ///< As `automatic`, but never a direct method or a warm start on a polyhedron.
};

/// `entropy` is Σ weightsⱼ·(xⱼ·log(xⱼ/pointⱼ) − xⱼ + pointⱼ), as in raking. It needs a point
/// without negative entries, whose zeros stay, plain rows and bounds, the method `automatic` and
/// the function `project`.
enum class ProjectDistance { euclidean, entropy };

/// Writes z ≈ (a·W⁻¹·aᵀ)⁻¹·r, for vectors with an entry for each row. It must be positive definite
/// on the whole, and need not be linear. Solvers call it on the caller's thread.
using Preconditioner = std::function<void(std::span<const double> r, std::span<double> z)>;

struct ProjectOptions {
  ProjectMethod method = ProjectMethod::automatic;
  double tolerance = 1e-6;  ///< On the result's three errors. Above 0.
  Seconds time_limit = no_time_limit;
  std::int64_t max_iterations = no_iteration_limit;
  int threads = 0;  ///< 0: as many as OpenMP offers the caller.
  std::uint64_t seed = 0;
  VectorView start{};   ///< A guess of x, from which the first-order methods guess multipliers.
  Callback callback{};  ///< `objective` is the distance, and `merit` the relative gap.
  VectorView start_multipliers{};  ///< An earlier result's: a better warm start than `start`.
  ShouldStop should_stop{};
  /// With one, Newton's method goes first and factors nothing. The problem must have only rows and
  /// bounds, where the rows may be one constraint with an operator and a box.
  Preconditioner preconditioner{};
  ProjectDistance distance = ProjectDistance::euclidean;
};

/// Write A for the rows of `a`, then each constraint's matrix, then the identity for the bounds,
/// one above another, and C for the product of their sets. `multipliers` (y) and `contacts` (z)
/// have an entry for each row of A. z lies in C, and y is normal to C there. So every feasible x
/// has yᵀAx ≤ yᵀz, and is at least `lower_bound` = yᵀ(A·point − z)/‖Aᵀy‖ from the point.
/// With weights W, that norm is √Σ (Aᵀy)ⱼ²/weightsⱼ.
///
/// `solved`: `violation`, `gap` and `local_error` meet the tolerance, and x ≈ point − W⁻¹Aᵀy.
/// `infeasible`: y is a certificate. Aᵀy ≈ 0 and yᵀz < 0, which makes `lower_bound` at least a
/// million times the size of the point and of x.
/// Otherwise x is the best iterate. It is always within `lower` and `upper`.
///
/// With integers there are no multipliers, and `lower_bound` may rest on the outside solver.
/// `solved`: no row misses by more than the tolerance, and `distance` is within a millionth of that
/// bound. Otherwise x is the nearest such point found, unless `max_violation` exceeds the
/// tolerance.
///
/// With the entropy, x = point·exp(−W⁻¹Aᵀy). `solved`: `local_error` meets the tolerance, so x is
/// the answer for bounds that differ by that share of their rows' terms. `infeasible` is as above,
/// with x ≥ 0 among the bounds.
struct ProjectResult {
  Status status = Status::stalled;
  std::vector<double> x{};
  double distance = 0;
  double lower_bound = 0;
  double violation = 0;  ///< The largest entry of |Ax − P(Ax)|, relative to its row's |a|·|x| + 1.
  double gap = 0;        ///< |distance − lower_bound|, relative to distance + 1.
  std::vector<double> multipliers{};
  std::vector<double> contacts{};
  std::string method{};  ///< What produced x, for display.
  std::int64_t iterations = 0;
  double seconds = 0;
  int threads = 0;
  /// The optimality conditions entry by entry, in the units of x or relative to how far the entries
  /// concerned have moved. It is infinite until `violation` and `gap` meet the tolerance.
  double local_error = infinity;
  /// The most by which x misses a row or a set, in their own units, as in every family.
  double max_violation = 0;
  /// On a polyhedron: the active constraints were solved as equations, and all optimality
  /// conditions hold to about 1e-10 or to rounding. Otherwise the error in x can be the root of the
  /// tolerance.
  bool exact = false;
};

FEASOR_API ProjectResult project(const ProjectProblem& problem, const ProjectOptions& options = {});

namespace distributed {

/// The `accelerated` method, on rows that are spread over processes. Each passes its own rows and
/// constraints, and gets their multipliers and contacts; the bounds' multipliers are the first
/// process's. All else but `time_limit`, `threads` and `callback` must be the same on all.
FEASOR_API ProjectResult project(Reduction& reduction, const ProjectProblem& problem,
                                 const ProjectOptions& options = {});

}  // namespace distributed

/// New data for a `Projector`. What is left out stays as it is.
struct ProjectUpdate {
  VectorView row_lower{};
  VectorView row_upper{};
  VectorView lower{};
  VectorView upper{};
  VectorView weights{};
  VectorView values{};  ///< The entries of `a`, in the order of the array that it was given in.
};

/// Projects many points onto a set that may drift, and pays for the set-up once. Each projection
/// starts from the last answer's multipliers, active set and factor. It copies the problem's
/// arrays, and takes only the length of its point. Use it from one thread at a time.
class FEASOR_API Projector {
 public:
  /// The limits hold for each projection. The options' two starts are ignored.
  explicit Projector(const ProjectProblem& problem, const ProjectOptions& options = {});
  Projector(Projector&& other) noexcept;
  Projector& operator=(Projector&& other) noexcept;
  ~Projector();

  ProjectResult project(VectorView point, VectorView start_multipliers = {});

  /// The same into the caller's arrays, and the result's own stay empty. x may be the point. The
  /// last two may be left out. On plain rows and bounds it allocates nothing once warm, unless it
  /// must fall back on a cold solve.
  ProjectResult project_into(VectorView point, std::span<double> x,
                             std::span<double> multipliers = {}, std::span<double> contacts = {});

  /// Bad data throw an `Error`, and change nothing.
  void update(const ProjectUpdate& changes);
  /// Forgets the last answer, so that the next is what a new projector would give.
  void reset();

  /// The length of x, and that of the multipliers and the contacts.
  std::size_t variables() const;
  std::size_t multipliers() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// `count` problems with dense matrices of one shape. Each part has its entries for one problem
/// after another, or those of one problem, which all then share.
struct ProjectBatch {
  std::size_t count = 0;
  std::size_t rows = 0;
  std::size_t cols = 0;
  std::span<const double> a{};  ///< Each matrix by rows.
  VectorView points{};
  VectorView row_lower{};
  VectorView row_upper{};
  VectorView lower{};
  VectorView upper{};
  VectorView weights{};
  bool by_columns = false;  ///< Each matrix is stored by columns instead, as in Fortran.
};

struct ProjectBatchResult {
  std::vector<double> x{};  ///< One problem's after another, as in `multipliers`.
  std::vector<Status> statuses{};
  std::vector<double> multipliers{};  ///< For each problem, the rows' and then the bounds'.
  std::size_t solved = 0;             ///< How many have that status.
  double seconds = 0;
  int threads = 0;
};

/// Solves each as `project` would, with the problems spread over the threads. The time limit is for
/// all together, and a problem that it leaves untried gets its point, clipped to the bounds. The
/// options' method, starts and callback are ignored.
FEASOR_API ProjectBatchResult project_batch(const ProjectBatch& batch,
                                            const ProjectOptions& options = {});

/// The same into the caller's arrays. x may be the points, and `multipliers` may be empty. Feasible
/// problems of up to 48 variables allocate nothing, after a thread's first.
FEASOR_API ProjectBatchResult project_batch_into(const ProjectBatch& batch, std::span<double> x,
                                                 std::span<Status> statuses,
                                                 std::span<double> multipliers = {},
                                                 const ProjectOptions& options = {});

}  // namespace feasor
