// The one move of the local search: let some satisfied rows go, insert some violated ones, and put
// back what can be. Each insertion is a small LP around its row, which ends in a repair or in a
// conflict. So every trial either improves the point or raises what is known against improving it.
//
// The trials of a batch run side by side from the same point. Their moves are then checked and
// added in order, so the result does not depend on which thread ran which.
#pragma once

#include <deque>

#include "lib/linear/local_simplex.hpp"
#include "solvers/maxfs/model/core.hpp"

namespace feasor::detail::maxfs {

struct Trial {
  enum class Kind {
    exchange,  ///< As above.
    /// The released rows stay out, and a move that only trades them for the inserted ones is taken.
    set_aside,
    /// At each conflict, the rows that the covering LP takes most of are released, and the
    /// insertion is tried again. That rounds the LP's solution, and meets conflicts that it does
    /// not cover.
    cover_dive,
    /// The rows of a set of disjoint conflicts are ignored, so a conflict that it meets extends it.
    packing,
  };

  std::vector<std::size_t> insert{};
  std::vector<std::size_t> release{};
  Kind kind = Kind::exchange;
};

/// What some kinds of trial need to know of each row.
struct Guides {
  std::span<const double> fractional{};  ///< Its z in the covering LP, which a dive rounds.
  std::span<const char> packed{};        ///< Whether it is in one of the disjoint conflicts.
};

class TrialRunner {
 public:
  enum class Verdict {
    gained,
    decided,    ///< It ran to its end, without a gain.
    collided,   ///< Its move does not fit beside those taken before it.
    undecided,  ///< It needs more work, or a sturdier solver.
  };

  explicit TrialRunner(State& state) : state_(state) {}

  /// Runs each trial for at most `most_work`, takes the moves that gain and records the conflicts.
  std::vector<Verdict> run(std::span<const Trial> trials, double most_work,
                           const Guides& guides = {});

  /// The multiply-adds of the last batch.
  double last_work() const { return last_work_; }

 private:
  State& state_;
  std::deque<linear::LocalSimplex> workers_;
  std::uint64_t trials_run_ = 0;
  double last_work_ = 0;
};

}  // namespace feasor::detail::maxfs
