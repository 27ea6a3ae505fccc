#include "solvers/maxfs/integer/rest.hpp"

#include "solvers/diagnosis/integers.hpp"

namespace feasor::detail::maxfs {

Rest decide_rest(State& state, Bounds row_bounds, Rounds rounds, const diagnosis::Share& share) {
  const LinearSystem& system = state.system();
  State rest(state, share);
  rest.attach({{system.a, std::move(row_bounds), system.unrounded},
               {system.tolerance, {}, system.trusted, system.integer},
               state.threads},
              state.best.copy());
  rounds == Rounds::one ? decide_integers(rest, diagnosis::Wanted::one_core)
                        : find_conflicts(rest, diagnosis::Wanted::all_cores);
  state.best.consider(rest.best.x());
  return {rest.ledger.published(), rest.best.copy(), rest.best.weight() == 0};
}

bool record_conflicts(State& state, const Rest& rest) {
  const auto is_hard = [&](std::size_t i) { return state.system().is_hard(i); };
  for (const diagnosis::Refutation& found : rest.conflicts) {
    if (std::ranges::all_of(found.conflict.rows, is_hard)) return false;
    state.ledger.record(found);
  }
  return true;
}

}  // namespace feasor::detail::maxfs
