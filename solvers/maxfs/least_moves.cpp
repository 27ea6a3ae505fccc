#include "solvers/maxfs/least_moves.hpp"

#include "solvers/maxfs/integer/integer.hpp"
#include "solvers/maxfs/relaxation/least_violation.hpp"
#include "solvers/maxfs/schedule.hpp"

namespace feasor::detail::maxfs {
namespace {

// It may always take this work. With more dropped rows than a reader can use, it gets none.
constexpr double least_move_work = 3e8;
constexpr double most_moved_rows = 1000;
// An interior-point solve takes at least this many passes, so a smaller budget is not begun on.
constexpr double passes_of_an_lp = 1000;
// A repair leaves a kept row alone if it misses by less than this share of the tolerance.
constexpr double clean_share = 0.01;
// After this work, about ten seconds, LPs are too dear to be solved for that alone.
constexpr double most_work_before_cleaning = 1e10;

// Whether the conflicts found so far force each dropped row as far as it is.
bool are_moves_forced(const State& state) {
  const LinearSystem& system = state.system();
  const std::vector<double> least = state.ledger.pool().least_excesses(state.best);
  return std::ranges::all_of(state.best.violated_rows(), [&](std::size_t i) {
    return diagnosis::closes_gap(system.violation(i, state.best.activities()[i]), least[i]);
  });
}

bool keeps_rows_cleanly(const State& state) {
  const LinearSystem& system = state.system();
  for (std::size_t i = 0; i < system.rows(); ++i) {
    const double miss = system.violation(i, state.best.activities()[i]);
    if (miss > clean_share * system.tolerance && miss <= system.tolerance) return false;
  }
  return true;
}

// The least total violation, with the kept rows hard to this tolerance. Returns whether it was
// found.
bool move_least(State& state, double tolerance) {
  const LinearSystem& system = state.system();
  const bool is_continuous = system.integer.empty();
  diagnosis::Demands demands = system.demands();
  demands.goal = MaxfsGoal::violation;
  demands.tolerance = tolerance;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    demands.trusted[i] = !state.best.violates(i);
    if (demands.trusted[i]) demands.weights[i] = infinity;
  }
  const double work =
      std::max({least_move_work, state.work(), passes_of_an_lp * system.pass_work()});
  State moves(state, {.most_work = 2 * work});
  moves.attach({{system.a, system.row_bounds, is_continuous ? system.bounds : system.unrounded},
                std::move(demands),
                state.threads},
               state.best.copy());
  is_continuous ? run_least_violation(moves) : move_dropped_rows(moves, work, solve_continuous);
  if (tolerance < system.tolerance && !moves.settled()) return false;
  return state.best.consider(moves.best.x(), Incumbent::Accept::no_heavier) && moves.settled();
}

}  // namespace

void lower_moves(State& state) {
  const LinearSystem& system = state.system();
  const auto dropped = static_cast<double>(state.best.violated_rows().size());
  if (!system.counts() || dropped == 0 || state.best.weight() >= system.hard_weight) return;
  const bool is_continuous = system.integer.empty();
  if (is_continuous && are_moves_forced(state)) state.ledger.record_least_moves();
  const auto wants_cleaning = [&] {
    return is_continuous && state.work() <= most_work_before_cleaning && !keeps_rows_cleanly(state);
  };
  if (dropped > most_moved_rows || (state.ledger.has_least_moves() && !wants_cleaning()) ||
      !state.runs("least moves"))
    return;
  // On data, a dense factor would double the time for excesses that mean little.
  if (is_continuous && is_data(system) && passes_of_an_lp * system.pass_work() > least_move_work)
    return;
  if (!state.ledger.has_least_moves() && !move_least(state, system.tolerance)) return;
  if (wants_cleaning()) move_least(state, clean_share * system.tolerance);
  state.ledger.record_least_moves();
}

}  // namespace feasor::detail::maxfs
