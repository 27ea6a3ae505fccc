/// @file
/// Why a linear system has no solution: a small set of rows and bounds that cannot all hold. Other
/// tools call an irreducible one an IIS.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <feasor/constraint.hpp>
#include <feasor/control.hpp>
#include <feasor/error.hpp>
#include <feasor/export.hpp>
#include <feasor/matrix.hpp>
#include <feasor/mps.hpp>
#include <feasor/vector.hpp>

namespace feasor {

/// Which of a row's bounds take part in a conflict.
enum class Side { lower, upper, both };

/// lower ≤ x[col] ≤ upper
struct Assumption {
  std::size_t col = 0;
  double lower = -infinity;
  double upper = infinity;
};

/// One case of a proof: if all that is assumed, these rows fail, given the conflict's other parts.
struct ProofCase {
  std::vector<Assumption> assumptions{};
  std::vector<std::size_t> rows{};
};

/// Rows, and bounds on variables, that cannot all hold. Each list of indices rises.
struct Conflict {
  std::vector<std::size_t> rows{};
  std::vector<std::size_t> lower_bounds{};
  std::vector<std::size_t> upper_bounds{};
  std::vector<Side> sides{};  ///< For each row.
  /// The proof: one for each row, then each lower bound, then each upper bound. They are positive
  /// at an upper bound and negative at a lower one, and so weighted, the inequalities add up to
  /// 0 ≤ −`margin`. There are none if the conflict `needs_integers`, or has a curved row.
  std::vector<double> multipliers{};
  double margin = 0;
  /// Without any one row or bound, the rest can hold. The bounds of an integer variable in a
  /// conflict that needs integers are exempt. If this is false, the conflict may be reducible.
  bool irreducible = false;
  bool needs_integers = false;  ///< Its proof uses whole numbers, or logic.
  /// Its proof has been checked on your data in extended precision. Otherwise it rests on the word
  /// of the outside solver, which happens only if it `needs_integers`.
  bool checked = false;
  /// A checked proof that needs integers, if it is short. Every point falls under some case.
  std::vector<ProofCase> cases{};
  /// The groups that its rows and bounds belong to. Each is needed if it is `irreducible`.
  std::vector<std::string> groups{};
};

/// Views of a model's names. Without them, rows and columns are named by their numbers.
struct Names {
  std::span<const std::string> rows{};  ///< Of the matrix, or of the further rows too.
  std::span<const std::string> columns{};
  std::size_t first_number = 0;
};

/// A guess: a number of a conflict that is unlike its siblings, and without which it would not be
/// one. With a row alone it is a side of that row, with a column alone a bound, and with both a
/// coefficient.
struct Suspect {
  std::optional<std::size_t> row{};
  std::optional<std::size_t> col{};
  Side side = Side::both;  ///< Of a side or a bound.
  double value = 0;
  /// What it may have been meant to be: itself with another sign or power of ten, or else `median`.
  double typical = 0;
  double median = 0;       ///< Of its closest siblings.
  bool mends = false;      ///< With `typical` in its place, a point of the whole model was found.
  std::size_t copies = 0;  ///< Siblings with the same value that were changed along with it.
};

/// row_lower ≤ a·x ≤ row_upper and lower ≤ x ≤ upper. The bounds on x may be crossed.
struct ConflictProblem {
  MatrixView a{};
  VectorView row_lower{};
  VectorView row_upper{};
  VectorView lower{};
  VectorView upper{};
  std::vector<bool> integer{};  ///< For each variable, or empty.
  /// For each row, or empty: the rows that you trust. A conflict is the smaller for having fewer of
  /// the others, and several conflicts may share them.
  std::vector<bool> hard{};
  Logic logic{};
  /// Their rows of `a` must be free. A side that is not convex is set aside.
  std::vector<QuadraticRow> quadratic_rows{};
  /// Further rows, after those of the logic. Each is violated by the distance from its set, and is
  /// set aside unless that is convex.
  std::vector<Constraint> constraints{};
  Names names{};
  /// Patterns. The rows that match one, or failing any the bounds of the columns that do, count as
  /// one.
  /// `*` and `?` are the shell's. A `{}` matches as `*` does, and gives a group for each text that
  /// it stands for.
  std::vector<std::string> groups{};
};

struct ConflictOptions {
  /// Set each conflict's rows aside, and go on until the rest can hold. Hard rows stay, unless they
  /// conflict among themselves.
  bool all = false;
  double tolerance = 1e-6;  ///< A row holds when violated by at most this, in its own units.
  Seconds time_limit = no_time_limit;
  std::int64_t max_iterations = no_iteration_limit;
  int threads = 0;  ///< 0: as many as OpenMP offers the caller.
  std::uint64_t seed = 0;
  VectorView start{};   ///< A point that violates few rows saves most of the work.
  Callback callback{};  ///< `objective` is the rows of the smallest conflict so far, or 0.
  ShouldStop should_stop{};
  bool suspects = false;  ///< Look for the wrong number in the conflicts.
};

/// `infeasible`: there are conflicts, and the search ran to its end. `solved`: there is none, and x
/// satisfies every row. `stalled`: the question is open, with `all` perhaps only for the rest.
/// Under every status, each conflict given is proven.
struct ConflictResult {
  Status status = Status::stalled;
  std::vector<Conflict> conflicts{};
  std::vector<double> x{};
  bool rest_holds = false;  ///< x satisfies all that has not been set aside.
  /// The proofs are rigorous for all x with no entry larger than this.
  double proof_radius = infinity;
  std::int64_t iterations = 0;
  double seconds = 0;
  int threads = 0;
  std::vector<Suspect> suspects{};  ///< The likeliest first.
  /// The rows that are not convex. Only a convex side of such a row still counts.
  std::vector<std::size_t> set_aside{};
};

FEASOR_API ConflictResult conflict(const ConflictProblem& problem,
                                   const ConflictOptions& options = {});

/// The conflicts as a model of their own, for `write_model`: their rows, and of all bounds only
/// those that take part. It has integers only if a conflict needs them.
FEASOR_API MpsModel conflict_model(const MpsModel& model, std::span<const Conflict> conflicts);

}  // namespace feasor
