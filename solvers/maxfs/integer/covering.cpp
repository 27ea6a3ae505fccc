#include "solvers/maxfs/integer/covering.hpp"

namespace feasor::detail::maxfs {
namespace {

// A search for conflicts reports about once in this work, or in this many passes over the system.
constexpr double work_per_report = 1e6;
constexpr double passes_per_report = 20;
// The search for a hitting set cannot be interrupted, so it gets a fraction of a second.
constexpr double most_hitting_set_work = 3e8;

}  // namespace

IntegerCovering::IntegerCovering(Search& search, const LinearSystem& system,
                                 const MaxfsProblem& problem)
    : search_(search),
      system_(system),
      problem_(problem),
      cover_{.weights = system.weights, .tie_break = std::vector(system.rows(), 0.0)},
      appearances_(system.rows()) {}

ConflictResult IntegerCovering::find_conflicts(std::span<const std::size_t> dropped, double until) {
  Bounds sides = system_.row_bounds;
  for (const std::size_t i : dropped) {
    sides.lower[i] = -infinity;
    sides.upper[i] = infinity;
  }
  std::vector<bool> hard(system_.rows());
  for (std::size_t i = 0; i < hard.size(); ++i) hard[i] = system_.is_hard(i);
  const double report_work = std::max(work_per_report, passes_per_report * system_.pass_work());
  const auto report = [&](const Progress& /*inner*/) {
    work_ += report_work;
    const bool goes_on = search_.monitor.step({.stage = "integer conflicts",
                                               .objective = search_.best.violated_weight,
                                               .merit = search_.lower_bound,
                                               .x = search_.best.x});
    return goes_on && work_ < until ? Action::proceed : Action::stop;
  };
  work_ += report_work;
  return feasor::conflict({problem_.a, sides.lower, sides.upper, system_.bounds.lower,
                           system_.bounds.upper, system_.integer, std::move(hard)},
                          {.all = true,
                           .tolerance = system_.tolerance,
                           .time_limit = search_.monitor.time_left(),
                           .threads = search_.monitor.threads(),
                           .seed = search_.random.index(~std::size_t{0}),
                           .start = search_.best.x,
                           .callback = report,
                           .should_stop = kernels::enclosing_stop()});
}

// Returns false if the conflict has no row that may be dropped.
bool IntegerCovering::add(const Conflict& conflict, std::vector<std::size_t>& dropped) {
  std::vector<std::size_t> soft = conflict.rows;
  std::erase_if(soft, [&](std::size_t i) { return system_.is_hard(i); });
  if (soft.empty()) return false;
  for (const std::size_t i : soft) ++appearances_[i];
  dropped.push_back(std::ranges::max(
      soft, {}, [&](std::size_t i) { return appearances_[i] / system_.weights[i]; }));
  cover_.sets.push_back(std::move(soft));
  return true;
}

std::vector<double> IntegerCovering::run_round(double weight, double most_work) {
  const double until = work_ + most_work;
  std::vector<std::size_t> dropped;
  if (!cover_.sets.empty()) {
    HittingSet lightest = lightest_hitting_set(cover_, cover_bound_, weight,
                                               std::min(most_work, most_hitting_set_work));
    work_ += lightest.work;
    cover_bound_ =
        std::max(cover_bound_, lightest.complete ? lightest.weight : packing_bound(cover_));
    search_.lower_bound = std::max(search_.lower_bound, cover_bound_);
    if (lightest.elements.empty()) return {};
    dropped = std::move(lightest.elements);
  }
  while (work_ < until && search_.monitor.running()) {
    ConflictResult found = find_conflicts(dropped, until);
    if (found.conflicts.empty()) return found.rest_holds ? found.x : std::vector<double>();
    search_.proof_radius = std::min(search_.proof_radius, found.proof_radius);
    for (const Conflict& conflict : found.conflicts) {
      if (!add(conflict, dropped)) return {};
    }
  }
  search_.lower_bound = std::max(search_.lower_bound, packing_bound(cover_));
  return {};
}

}  // namespace feasor::detail::maxfs
