// Closes the gap between the best point and the bound from both sides, by the implicit hitting-set
// scheme of Moreno-Centeno and Karp, "The implicit hitting set approach to solve combinatorial
// optimization problems with an application to multigenome alignment". Each round asks the known
// conflicts what might still be gained, and tries it:
//
// - a violated row is inserted with the rows of some disjoint conflicts ignored, to find one more;
// - a violated row that no conflict keeps out is put back;
// - a row that would by itself hit the conflicts of heavier violated rows takes their place;
// - a lighter hitting set of a whole cluster takes the place of its violated rows;
// - cover dives round the covering LP, and look for conflicts that it does not cover.
//
// A trial that fails yields a conflict that rules it out. All trials first get little work, and
// only the undecided get more, so small conflicts are found first. What stays undecided goes to the
// LP of the whole system.
#pragma once

#include <unordered_map>

#include "solvers/maxfs/model/patience.hpp"
#include "solvers/maxfs/relaxation/whole_trials.hpp"

namespace feasor::detail::maxfs {

class ConflictSearch {
 public:
  ConflictSearch(State& state, TrialRunner& runner, ElasticSolver& solver);

  enum class Reach { local, whole };

  /// Works by local LPs alone until it has gone for about `work` without a gain.
  void run_briefly(double work);

  /// One round that takes about `work` at most. Returns false if there is nothing left to try.
  bool run_round(double work, Reach reach);

  /// Whether the weight or the bound has moved enough to count since this was last asked.
  bool gained();
  /// The multiply-adds so far, roughly.
  double work() const { return trial_work_ + state_.ledger.pool().work(); }

 private:
  using OpenCluster = ConflictPool::OpenCluster;

  /// A trial, and the first level of work at which it has not been tried.
  struct Pending {
    Trial trial;
    std::size_t level = 0;
  };

  void review();
  bool note_conflicts(std::size_t first);
  bool propose(Trial trial);
  void propose_put_backs();
  void propose_exchanges(const OpenCluster& cluster);
  void propose_hitting_set(const OpenCluster& cluster);
  void propose_cover_dives(const OpenCluster& cluster, std::size_t count);
  bool is_current(const Trial& trial) const;
  bool bound_is_promising() const;
  Trial as_exchange(const Trial& cover_dive) const;
  std::vector<Pending*> next_batch(std::size_t level, std::size_t& cursor);
  void pass_over(std::size_t level);
  void run_level(std::size_t level, double until);
  void run_on_whole(double until);

  State& state_;
  TrialRunner& runner_;
  ElasticSolver& solver_;
  std::vector<OpenCluster> open_;
  std::vector<double> fractional_;
  std::vector<char> packed_, kept_out_;  // For each row.
  std::vector<Pending> pending_;
  /// By a trial's hash, the first level at which it has not been undecided.
  std::unordered_map<std::uint64_t, std::size_t> levels_;
  GainMeter weight_gain_, bound_gain_;
  double trial_work_ = 0;
  double review_work_ = 0;
  std::size_t removals_seen_ = 0;
  std::pair<double, std::size_t> reviewed_{-1, 0};  // The weight and the number of conflicts.
  std::size_t packing_lanes_ = 1;                   // Packing trials in a batch, for each thread.
  bool decides_ = false;                            // Some local LP has come to an end.
};

}  // namespace feasor::detail::maxfs
