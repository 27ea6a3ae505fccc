#include "solvers/maxfs/local_search/improvement.hpp"

#include "solvers/maxfs/local_search/annealed_walk.hpp"
#include "solvers/maxfs/proof/prover.hpp"

namespace feasor::detail::maxfs {
namespace {

constexpr std::size_t most_walk_columns = 150;

std::vector<std::unique_ptr<Improver>> make_walks(const LinearSystem& system,
                                                  const MaxfsOptions& options, int threads) {
  std::vector<std::unique_ptr<Improver>> walks;
  const bool narrow =
      system.cols() <= most_walk_columns && system.rows() * system.cols() <= 20'000'000;
  for (int k = 0; k < threads; ++k) {
    const Random random(options.seed, static_cast<std::uint64_t>(k) + 1);
    walks.push_back(narrow ? make_vertex_walk(system, random)
                           : make_coordinate_walk(system, random));
  }
  return walks;
}

}  // namespace

void improve(Search& search, const MaxfsOptions& options) {
  const LinearSystem system(search.model, search.objective.tolerance());
  if (system.cols() == 0) return;
  Monitor& monitor = search.monitor;
  const auto report = [&](std::string_view stage) {
    search.visit(search.objective.to_scaled(search.best.x));
    return search.step(stage, search.lower_bound);
  };
  // The prover runs on the caller's thread, so a long solve can report and be stopped.
  std::int64_t pivots = 0;
  Prover prover(system, [&] {
    return ++pivots % 2000 != 0 ? monitor.running()
                                : monitor.step({.stage = "prove",
                                                .objective = search.best.violated_weight,
                                                .merit = search.lower_bound,
                                                .x = search.best.x});
  });
  search.proof_tried = prover.available();
  const auto walks = make_walks(system, options, monitor.threads());

  // A round takes some hundredths of a second. The later the last gain came, the longer the search
  // goes on, and a time limit is taken as leave to be far more patient.
  const auto size = static_cast<double>(system.by_rows.nonzeros() + 10 * system.rows());
  const double round_work = std::clamp(3e3 * size, 1e7, 1.5e8);
  const bool patient = options.time_limit < no_time_limit;
  int last_gain = 0;
  bool walks_gained = false;
  const auto last_round = [&] {
    return patient ? 100 + 3 * last_gain : std::min(15 + last_gain, 60);
  };
  for (int round = 1; round <= last_round(); ++round) {
    // The prover takes every other turn of the first thread, or all of them when it is the best
    // hope.
    const bool close =
        search.best.violated_weight - search.lower_bound <= 8 * system.typical_weight;
    const bool favoured = (close || !walks_gained) && walks.size() > 1;
    const bool proves = prover.available() && !prover.finished() && (round % 2 == 1 || favoured);
    const double work_before = prover.work();
    kernels::for_each_shard(walks.size(), [&](std::size_t k) {
      if (k == 0 && proves) return prover.run(search.best, round_work);
      for (int slice = 0; slice < 10 && monitor.seconds_left() > 0; ++slice)
        walks[k]->run(search.best, round_work / 10);
    });
    round += static_cast<int>(std::max((prover.work() - work_before) / round_work - 1, 0.0));
    const bool bound_rose = prover.lower_bound() > search.lower_bound;
    if ((bound_rose && (close || patient)) || (prover.starting() && round <= 25)) last_gain = round;
    search.lower_bound = prover.lower_bound();
    search.hard_conflict = prover.hard_conflict();
    for (std::size_t k = 0; k <= walks.size(); ++k) {
      const Candidate& found = k == 0 ? prover.best() : walks[k - 1]->best();
      if (found.violated_weight >= search.best.violated_weight) continue;
      search.visit(search.objective.to_scaled(found.x));
      walks_gained = k > 0;
      last_gain = round;
    }
    if (!report(proves ? "prove" : "walk") || search.settled()) return;
  }
}

}  // namespace feasor::detail::maxfs
