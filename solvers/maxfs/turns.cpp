#include "solvers/maxfs/turns.hpp"

#include "solvers/maxfs/local_search/walks.hpp"
#include "solvers/maxfs/relaxation/greedy.hpp"

namespace feasor::detail::maxfs {
namespace {

// The conflict search may also spend this share of the LPs' work so far, up to that of so many LPs.
constexpr double patience_per_relaxation = 0.5;
constexpr double most_patient_lps = 1.5;
// With a gap of this many typical rows a proof is in reach. The conflict search then gets this many
// times its share of the turns, and as many times the patience for a gap of one row.
constexpr double small_gap = 2;
constexpr double small_gap_factor = 8;
// A round of it takes at least this work. Later ones grow, so that large conflicts get their turn.
constexpr double least_round_work = 1e8;
// Greedy runs get this work without a gain. One is begun only if that covers an LP for each dropped
// row, or for this many.
constexpr double greedy_work = 6e8;
constexpr double most_greedy_lps = 50;
// However small its LPs are, a run counts as this much, which is what setting them up costs.
constexpr double least_greedy_run_work = 2e5;
// The work of the walks and of the greedy runs, beside that of the conflict search.
constexpr double walk_work_ratio = 4;
constexpr double greedy_work_ratio = 1;

}  // namespace

void run_turns(State& state, ConflictSearch& conflicts, ElasticSolver& solver, double patience,
               int effort) {
  const LinearSystem& system = state.system();
  const double by_lps =
      std::min(patience_per_relaxation * solver.work(), most_patient_lps * solver.solve_work());
  Walks walks(state, effort);
  Patience proof(patience > 0 ? effort * std::max(patience, by_lps) : 0);
  Patience greedy(effort * greedy_work);
  bool has_trials = true;
  conflicts.gained();
  while (!state.finished()) {
    const double weight = state.best.weight();
    const double gap = std::max(1.0, (weight - state.ledger.bound()) / system.typical_weight);
    const bool is_near = gap <= small_gap;
    if (is_near) proof.raise_base(effort * patience * small_gap_factor / gap);
    const double run_work =
        solver.solve_work() * std::min(weight / system.typical_weight, most_greedy_lps);
    const bool may_walk = walks.worth_a_round() && state.runs("walks");
    const bool may_prove = has_trials && proof.left() > 0 && state.runs("conflict search");
    const bool may_drop = run_work > 0 && greedy.left() > run_work && state.runs("greedy runs");
    const double walk_turn = may_walk ? walks.work() / walk_work_ratio : infinity;
    const double proof_turn =
        may_prove ? proof.spent() / (is_near ? small_gap_factor : 1) : infinity;
    const double greedy_turn =
        may_drop ? (greedy.spent() + run_work) / greedy_work_ratio : infinity;
    const double first = std::min({walk_turn, proof_turn, greedy_turn});
    if (first == infinity) return;
    if (first == proof_turn) {
      const double share = may_walk ? std::max(least_round_work, proof.spent()) : infinity;
      const double before = conflicts.work();
      has_trials = conflicts.run_round(std::min(share, proof.left()), ConflictSearch::Reach::whole);
      proof.spend(conflicts.work() - before);
      if (conflicts.gained()) proof.note_gain();
    } else if (first == walk_turn) {
      walks.run_round();
    } else {
      const double before = solver.work();
      drop_greedily(state, solver, greedy.spent() > 0);
      greedy.spend(std::max({solver.work() - before, system.pass_work(), least_greedy_run_work}));
      if (state.best.weight() < weight) greedy.note_gain();
    }
    has_trials = has_trials || state.best.weight() < weight;
  }
}

}  // namespace feasor::detail::maxfs
