#include "solvers/maxfs/integer/covering.hpp"

#include "solvers/maxfs/integer/rest.hpp"

namespace feasor::detail::maxfs {
namespace {

// The search for a hitting set cannot be interrupted, so it gets a fraction of a second.
constexpr double most_hitting_set_work = 3e8;

// Returns whether the rest has come to hold.
bool drop_until_feasible(State& state, std::vector<char> dropped, std::vector<double> appearances,
                         double until) {
  const LinearSystem& system = state.system();
  while (state.work() < until && !state.finished()) {
    Bounds kept = system.row_bounds;
    for (std::size_t i = 0; i < dropped.size(); ++i) {
      if (dropped[i] == 0) continue;
      kept.lower[i] = -infinity;
      kept.upper[i] = infinity;
    }
    const Rest rest = decide_rest(state, std::move(kept), Rounds::until_it_holds,
                                  {.most_work = until - state.work()});
    if (rest.conflicts.empty()) return rest.holds;
    if (!record_conflicts(state, rest)) return false;
    for (const diagnosis::Refutation& found : rest.conflicts) {
      std::vector<std::size_t> soft = found.conflict.rows;
      std::erase_if(soft, [&](std::size_t i) { return system.is_hard(i); });
      for (const std::size_t i : soft) ++appearances[i];
      const auto commonness = [&](std::size_t i) { return appearances[i] / system.weights[i]; };
      dropped[std::ranges::max(soft, {}, commonness)] = 1;
    }
  }
  return false;
}

}  // namespace

void cover_integer_conflicts(State& state, double most_work) {
  const double until = state.work() + most_work;
  const diagnosis::ConflictPool& pool = state.ledger.pool();
  for (bool has_news = true;;) {
    const double reviewed = pool.work();
    const auto open =
        state.ledger.review(state.best, std::min(until - state.work(), most_hitting_set_work),
                            state.threads, [&] { return state.has_time(); });
    if (!state.step("integer conflicts", pool.work() - reviewed) || !has_news) return;
    // The best point's rows hit every conflict, and stay where no lighter ones are known.
    std::vector<char> dropped(state.system().rows());
    std::vector<double> appearances(dropped.size());
    for (const auto& conflict : pool.conflicts()) {
      for (const auto& member : conflict.members) {
        dropped[member.row] = state.best.violates(member.row) ? 1 : 0;
        ++appearances[member.row];
      }
    }
    for (const auto& cluster : open) {
      for (const std::size_t row : cluster.violated) dropped[row] = cluster.lighter.empty() ? 1 : 0;
      for (const std::size_t row : cluster.lighter) dropped[row] = 1;
    }
    const std::pair before(state.best.weight(), pool.added());
    has_news = drop_until_feasible(state, std::move(dropped), std::move(appearances), until) &&
               before != std::pair(state.best.weight(), pool.added());
  }
}

}  // namespace feasor::detail::maxfs
