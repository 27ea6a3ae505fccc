/// @file
/// The maximum feasible subsystem: a point of C that lies in as many of the sets Dᵢ as possible.
/// The notation and the method `eas` are those of Ye and Pong, "A subgradient-based approach for
/// finding the maximum feasible subsystem with respect to a set".
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include <feasor/conflict.hpp>
#include <feasor/control.hpp>
#include <feasor/error.hpp>
#include <feasor/export.hpp>
#include <feasor/io.hpp>
#include <feasor/matrix.hpp>
#include <feasor/reduction.hpp>
#include <feasor/set.hpp>
#include <feasor/vector.hpp>

namespace feasor {

/// A second way to satisfy each row: row i also holds if row i of this system does.
struct Alternative {
  MatrixView a{};
  VectorView row_lower{};
  VectorView row_upper{};
};

/// The Dᵢ are the rows of `a` and then `sets`, numbered in that order and all called rows. C is
/// given by `lower`, `upper` and `sparsity`, or by `domain`.
struct MaxfsProblem {
  MatrixView a{};
  VectorView row_lower{};  ///< row_lower ≤ a·x ≤ row_upper. Bounds default to ∓∞.
  VectorView row_upper{};
  VectorView lower{};  ///< lower ≤ x ≤ upper, exactly.
  VectorView upper{};
  std::optional<std::size_t> sparsity{};  ///< x has at most this many nonzeros.
  /// The cost of dropping each row, by default 1. Infinity makes a row hard.
  VectorView weights{};
  /// The cost of dropping each variable's bounds. By default it is infinite: they hold exactly.
  VectorView bound_weights{};
  std::vector<Alternative> alternatives{};
  std::vector<SetPtr> sets{};  ///< Any closed sets. Their violation is the distance from x.
  SetPtr domain{};             ///< Any closed set.
  std::optional<std::size_t> variables{};  ///< The length of x, where nothing else gives it.
  /// For each variable, or empty: whether it must be a whole number. It needs plain rows.
  std::vector<bool> integer{};
  /// Crossed bounds on x are then a conflict, as a model's are, and not an error.
  bool allow_crossed_bounds = false;
  /// The next five need plain rows, and are as in a `ConflictProblem`. Quadratic rows, constraints
  /// and groups also need the goal `count`.
  Logic logic{};
  std::vector<QuadraticRow> quadratic_rows{};
  std::vector<Constraint> constraints{};
  Names names{};
  /// A group weighs as much as its heaviest member that is not hard. Without `bound_weights`,
  /// a bound in a group weighs 1.
  std::vector<std::string> groups{};
};

/// ψ(s) in Ψ(x) = Σ wᵢ·ψ(dist²(x, Dᵢ)).
enum class MaxfsLoss {
  logarithmic,  ///< log(s + ε) − log ε, Example 1(a).
  rational,     ///< s/(s + ε) + εs, Example 1(b).
  mean_square,  ///< s/m, Proposition 4.4. It ignores ε.
};

/// Algorithm 2's steps, with the values of section 6. The first step tried is `first_step`, then
/// Barzilai and Borwein's, always clamped to [min_step, max_step].
struct SgpSteps {
  double first_step = 1;
  double min_step = 1e-10;
  double max_step = 1e10;
  double shrink = 0.5;                ///< η, in (0, 1).
  double sufficient_decrease = 1e-4;  ///< σ > 0.
  int memory = 9;                     ///< M ≥ 0. With 0, Ψ falls at every step.
};

/// Algorithm 1's schedule, with the values of section 6. Stage k = 0, 1, … has
/// ε = first_epsilon·epsilon_factorᵏ, for as long as that exceeds `last_epsilon`, and the step
/// tolerance max(first_step_tolerance·step_tolerance_factorᵏ, last_step_tolerance).
struct EasOptions {
  MaxfsLoss loss = MaxfsLoss::logarithmic;
  double first_epsilon = 0.9;
  double epsilon_factor = 0.1;
  double last_epsilon = 1e-6;
  double first_step_tolerance = 1e-5;
  double step_tolerance_factor = 1.0 / 3;
  double last_step_tolerance = 1e-7;
  SgpSteps steps{};
};

enum class MaxfsMethod { automatic, eas };

/// What is minimized. The last two need plain rows and the method `automatic`.
enum class MaxfsGoal {
  count,      ///< The weight of the violated rows.
  violation,  ///< Σ weight·|excess|.
  squares,    ///< Σ weight·excess².
};

struct MaxfsOptions {
  MaxfsMethod method = MaxfsMethod::automatic;
  double tolerance = 1e-6;  ///< A row holds when violated by at most this, in its own units.
  Seconds time_limit = no_time_limit;
  std::int64_t max_iterations = no_iteration_limit;
  int threads = 0;  ///< 0: as many as OpenMP offers the caller.
  std::uint64_t seed = 0;
  VectorView start{};           ///< Projected onto C, it begins the first start.
  Callback callback{};          ///< `objective` is what `minimize` names.
  std::optional<int> starts{};  ///< The most starting points to try, by default 1.
  EasOptions eas{};
  MaxfsGoal minimize = MaxfsGoal::count;
  ShouldStop should_stop{};
  bool suspects = false;  ///< Look for the wrong number behind the dropped rows.
  int ways_out = 0;       ///< List up to this many different sets to drop.
  double target = 0;      ///< The search ends, as `solved`, once what it minimizes is at most this.
};

struct ViolatedRow {
  std::size_t row = 0;
  /// How far the row lies above its upper bound, or, if negative, below its lower bound. For a
  /// union, that of the least violated alternative; for a set or a semicontinuous column, the
  /// distance; for an ordered set, the least total size of the entries that would have to be 0.
  double excess = 0;
};

struct ViolatedBound {
  std::size_t col = 0;
  double excess = 0;  ///< As for a row.
};

/// Rows and bounds without which the rest holds.
struct WayOut {
  std::vector<std::size_t> rows{};
  std::vector<std::size_t> bounds{};
  std::vector<std::string> groups{};  ///< Those that some of them belong to.
  /// Those groups, and then the other rows and columns.
  std::vector<std::string> names{};
  double violated_weight = 0;
};

/// Under every status x lies in C, unless crossed bounds leave C empty, and the counts are taken at
/// x on the caller's data. `optimal`: `violated_weight` meets `lower_bound`. `solved`: the search
/// ran to its end. `infeasible`: the hard rows conflict. `stalled`: no point was found that keeps
/// them all. For the goals `violation` and `squares`, `optimal` means that `total_violation` is
/// within a millionth of `total_violation_bound`, and `stalled` that it is not, if there are no
/// integers.
struct MaxfsResult {
  Status status = Status::stalled;
  std::vector<double> x{};
  std::size_t rows = 0;
  std::size_t satisfied = 0;
  std::vector<ViolatedRow> violated{};           ///< By rising row.
  std::vector<ViolatedBound> violated_bounds{};  ///< Of those that `bound_weights` lets go.
  double violated_weight = 0;                    ///< Infinite if a hard row is violated.
  double lower_bound = 0;       ///< Proven: no point of C has a smaller `violated_weight`.
  bool proof_tried = false;     ///< It needs `automatic` and plain rows, in one process.
  Conflict conflict{};          ///< Among the hard rows, under `infeasible`.
  std::int64_t iterations = 0;  ///< For `eas`, sGP_ls steps over all stages and starts.
  double seconds = 0;
  int threads = 0;
  /// `lower_bound` and `conflict` are rigorous for all x with no entry larger than this. Further
  /// out, they hold for data that differ from the given in their last bits.
  double proof_radius = infinity;
  /// Satisfied rows that are proven unable to all hold exactly: they hold thanks to the tolerance.
  /// Those with an excess are the ones that x misses. By rising row.
  std::vector<ViolatedRow> borderline{};
  std::vector<ViolatedBound> borderline_bounds{};  ///< The same, among `bound_weights`.
  /// The sum that the goal `violation` or `squares` names, and a proven lower bound on it. For the
  /// goal `count`, it is the first of those sums, and has no bound.
  double total_violation = 0;
  double total_violation_bound = 0;
  /// The most by which x misses a row or a set, in their own units, as in every family.
  double max_violation = 0;
  /// The bound, or the conflict, has been checked on your data. Otherwise some of it rests on the
  /// word of the outside solver, which happens only with integers.
  bool checked = true;
  /// No point that keeps the satisfied rows has a smaller `total_violation`. Otherwise the excesses
  /// are upper estimates of the moves that are needed.
  bool moves_are_least = false;
  std::vector<std::string> violated_groups{};
  std::vector<WayOut> ways_out{};  ///< The lightest first. None holds another.
  std::vector<Suspect> suspects{};
  std::vector<std::size_t> set_aside{};  ///< As in a `ConflictResult`.
};

FEASOR_API MaxfsResult maxfs(const MaxfsProblem& problem, const MaxfsOptions& options = {});

namespace distributed {

/// The first-order stages of `maxfs`, on rows that are spread over processes. Each passes its own
/// rows, alternatives, weights and sets. The rest of the problem, and the options other than
/// `time_limit`, `threads` and `callback`, must be the same on all; `bound_weights` is refused.
/// `violated` lists this process's rows, by its own numbers, and the other fields are of the whole.
/// An exception or a stop on one process ends all of them.
FEASOR_API MaxfsResult maxfs(Reduction& reduction, const MaxfsProblem& problem,
                             const MaxfsOptions& options = {});

}  // namespace distributed

/// The same as `distributed::maxfs`.
FEASOR_API MaxfsResult maxfs(Reduction& reduction, const MaxfsProblem& problem,
                             const MaxfsOptions& options = {});

/// Why a row was dropped: a small conflict among it, the rows that x satisfies, and the bounds.
/// There is none if the row could hold too, or if the time limit comes first. It takes plain rows,
/// bounds and integers, and reads `tolerance`, `time_limit` and `threads` from the options.
FEASOR_API std::optional<Conflict> explain_row(const MaxfsProblem& problem, VectorView x,
                                               std::size_t row, const MaxfsOptions& options = {});

/// The same for the bound of a variable that x violates, which `bound_weights` let go.
FEASOR_API std::optional<Conflict> explain_bound(const MaxfsProblem& problem, VectorView x,
                                                 std::size_t col, const MaxfsOptions& options = {});

struct SgpOptions {
  /// Stop when ‖xᵗ − xᵗ⁻¹‖ ≤ step_tolerance·max(1, ‖xᵗ‖).
  double step_tolerance = 1e-7;
  Seconds time_limit = no_time_limit;
  std::int64_t max_iterations = no_iteration_limit;
  int threads = 0;
  std::uint64_t seed = 0;
  VectorView start{};   ///< Projected onto C. By default a Gaussian vector.
  Callback callback{};  ///< `merit` is Ψ.
  MaxfsLoss loss = MaxfsLoss::logarithmic;
  double epsilon = 0.9;
  SgpSteps steps{};
  ShouldStop should_stop{};
};

/// `solved`: the last step met the tolerance, and x is that iterate. Under any other status x is
/// the iterate with the least Ψ.
struct SgpResult {
  Status status = Status::stalled;
  std::vector<double> x{};
  double objective = 0;  ///< Ψ(x).
  std::int64_t iterations = 0;
  double seconds = 0;
  int threads = 0;
};

/// Algorithm 2, sGP_ls, alone: minimizes Ψ over C for one ε.
FEASOR_API SgpResult sgp(const MaxfsProblem& problem, const SgpOptions& options = {});

}  // namespace feasor
