#include "solvers/maxfs/local_search/finishing.hpp"

namespace feasor::detail::maxfs {
namespace {

// They may overrun a time limit by this much. With less, a run that is cut short reports excesses
// far larger than they need be.
constexpr double grace_seconds = 0.3;
// The work for all insertions, as a base plus passes over the system.
constexpr double passes = 30;
constexpr double base_work = 3e7;
// One insertion gets this share of it, and after this many have run out the rest are not tried.
constexpr double share_for_one = 0.1;
constexpr int most_failures = 2;

}  // namespace

bool has_grace(const Monitor& monitor) { return monitor.seconds_left() > -grace_seconds; }

Finisher::Finisher(State& state)
    : state_(state),
      simplex_(state.system(), state.system().tolerance, [&] { return has_grace(state.monitor); }),
      budget_(base_work + passes * state.system().pass_work()) {}

bool Finisher::has_work() const {
  return spent_ < budget_ && failures_ < most_failures && has_grace(state_.monitor);
}

void Finisher::begin() { simplex_.begin(state_.best.x(), state_.best.activities(), state_.seed); }

linear::LocalSimplex::Outcome Finisher::insert(linear::LocalSimplex::Request request) {
  request.most_work = share_for_one * budget_;
  const double before = simplex_.work();
  const auto outcome = simplex_.insert(request);
  spent_ += simplex_.work() - before;
  if (outcome == linear::LocalSimplex::Outcome::gave_up) ++failures_;
  return outcome;
}

bool Finisher::take_point() {
  std::vector<Change> changes;
  for (const auto& [j, value] : simplex_.moved_columns())
    changes.push_back({j, state_.best.x()[j], value});
  return state_.best.consider(changes, Incumbent::Accept::no_heavier);
}

}  // namespace feasor::detail::maxfs
