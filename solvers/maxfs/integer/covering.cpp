#include "solvers/maxfs/integer/covering.hpp"

#include <utility>

#include "solvers/diagnosis/decide.hpp"
#include "solvers/diagnosis/part.hpp"

namespace feasor::detail::maxfs {
namespace {

// The search for a hitting set cannot be interrupted, so it gets a fraction of a second.
constexpr double most_hitting_set_work = 3e8;

}  // namespace

IntegerCovering::IntegerCovering(State& state)
    : state_(state),
      system_(state.system()),
      cover_{.weights = system_.weights, .tie_break = std::vector(system_.rows(), 0.0)},
      appearances_(system_.rows()) {}

// Returns false if the conflict has no row that may be dropped.
bool IntegerCovering::add(const diagnosis::Refutation& found, std::vector<char>& dropped) {
  std::vector<std::size_t> soft = found.conflict.rows;
  std::erase_if(soft, [&](std::size_t i) { return system_.is_hard(i); });
  if (soft.empty()) return false;
  for (const std::size_t i : soft) {
    if (appearances_[i]++ == 0) claim_.rows.push_back(i);
  }
  const auto commonness = [&](std::size_t i) { return appearances_[i] / system_.weights[i]; };
  dropped[std::ranges::max(soft, {}, commonness)] = 1;
  cover_.sets.push_back(std::move(soft));
  claim_.radius = std::min(claim_.radius, found.radius);
  if (found.conflict.needs_integers) claim_.source = Claim::Source::outside_solver;
  return true;
}

void IntegerCovering::raise_bound(double bound) {
  claim_.bound = std::max(claim_.bound, bound);
  state_.ledger.raise({claim_});
}

// Returns whether the rest has come to hold.
bool IntegerCovering::drop_until_feasible(std::vector<char> dropped, double until) {
  while (state_.work() < until && !state_.finished()) {
    diagnosis::Demands demands = system_.demands();
    demands.weights.clear();
    linear::Polyhedron kept{system_.a, system_.row_bounds, system_.unrounded};
    for (std::size_t i = 0; i < dropped.size(); ++i) {
      if (dropped[i] == 0) continue;
      kept.row_bounds.lower[i] = -infinity;
      kept.row_bounds.upper[i] = infinity;
    }
    State rest(state_, {.most_work = until - state_.work()});
    rest.attach({std::move(kept), std::move(demands), state_.threads}, state_.best.copy());
    find_conflicts(rest, diagnosis::Wanted::all);
    state_.best.consider(rest.best.x());
    if (rest.ledger.published().empty()) return rest.best.weight() == 0;
    for (const diagnosis::Refutation& found : rest.ledger.published()) {
      if (!add(found, dropped)) return false;
    }
  }
  return false;
}

void IntegerCovering::run(double most_work) {
  const double until = state_.work() + most_work;
  for (bool has_news = true; has_news && !state_.finished();) {
    const std::pair before(state_.best.weight(), cover_.sets.size());
    std::vector<char> dropped(system_.rows());
    if (!cover_.sets.empty()) {
      const diagnosis::HittingSet lightest =
          lightest_hitting_set(cover_, claim_.bound, state_.best.weight(),
                               std::min(until - state_.work(), most_hitting_set_work));
      raise_bound(lightest.complete ? lightest.weight : packing_bound(cover_));
      if (!state_.step("integer conflicts", lightest.work) || lightest.elements.empty()) return;
      for (const std::size_t row : lightest.elements) dropped[row] = 1;
    }
    has_news = drop_until_feasible(std::move(dropped), until) &&
               before != std::pair(state_.best.weight(), cover_.sets.size());
  }
  raise_bound(packing_bound(cover_));
}

}  // namespace feasor::detail::maxfs
