#include "solvers/maxfs/proof/feasibility.hpp"

#include <cassert>

#include "solvers/maxfs/local_search/sweep.hpp"
#include "solvers/maxfs/presolve/propagation.hpp"
#include "solvers/maxfs/proof/conflict_search.hpp"
#include "solvers/maxfs/relaxation/reweighting.hpp"

namespace feasor::detail::maxfs {
namespace {

// The work that local LPs get before the LP of the whole, in passes over the system and at least.
constexpr double local_passes = 300;
constexpr double base_local_work = 1e8;
// The work that each simplex method gets to make a conflict irreducible, some seconds.
constexpr double reduction_work = 3e9;

// Runs `work` on a search over some rows, all of them hard.
template <class Work>
Decision search_among(LinearSearch& outer, std::span<const std::size_t> rows, Work work) {
  const LinearSystem system = outer.system.with_only(rows, outer.threads);
  LinearSearch search(system, outer.monitor, {outer.best.x().begin(), outer.best.x().end()},
                      outer.seed);
  search.outer = &outer;
  TrialRunner runner(search);
  work(search, runner);
  Decision decision{{search.best.x().begin(), search.best.x().end()}, search.hard_conflict};
  if (decision.conflict) {
    for (Entry& y : decision.conflict->multipliers) y.index = rows[y.index];
  }
  return decision;
}

}  // namespace

Decision decide(LinearSearch& outer, std::span<const std::size_t> rows) {
  assert(std::ranges::is_sorted(rows));
  return search_among(outer, rows, [](LinearSearch& search, TrialRunner& runner) {
    ElasticSolver solver(search);
    WholeTrials whole(search, solver);
    Reweighting reweighting(search, solver, whole);
    ConflictSearch conflicts(search, runner, whole);
    if (sweep(search, runner))
      conflicts.run_briefly(base_local_work + local_passes * search.system.pass_work());
    propagate_bounds(search);
    reweighting.run_round();
    if (!search.finished())
      whole.run_by_simplex({.insert = search.best.violated_rows()}, reduction_work);
  });
}

linear::Certificate reduce(LinearSearch& outer, linear::Certificate conflict) {
  if (conflict.irreducible) return conflict;
  std::vector<std::size_t> rows;
  for (const Entry& y : conflict.multipliers) rows.push_back(y.index);
  Decision decision = search_among(outer, rows, [](LinearSearch& search, TrialRunner& runner) {
    const Trial all{.insert = search.best.violated_rows()};
    runner.run(std::span(&all, 1), base_local_work);
    ElasticSolver solver(search);
    if (!search.finished()) WholeTrials(search, solver).run_by_simplex(all, reduction_work);
    if (search.step("reduce")) runner.run(std::span(&all, 1), reduction_work);
  });
  return std::move(decision.conflict).value_or(std::move(conflict));
}

}  // namespace feasor::detail::maxfs
