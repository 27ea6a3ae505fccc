#pragma once

#include <deque>

#include "solvers/maxfs/proof/hitting_set.hpp"
#include "solvers/maxfs/relaxation/elastic_lp.hpp"

namespace feasor::detail::maxfs {

/// Finds answers and a lower bound together. It drops a guess at the best rows, minimizes the
/// violation of the rest, and puts back each row that fits. Each row that does not yields a core,
/// and the lightest set that hits all cores is both the bound and the next guess.
class Prover final : public Improver {
 public:
  Prover(const LinearSystem& system, std::function<bool()> go_on);

  bool available() const { return lp_.available(); }
  void run(const Candidate& incumbent, double work) override;
  const Candidate& best() const override { return best_; }

  double work() const { return lp_.work() + branching_work_; }
  double lower_bound() const { return lower_bound_; }
  /// Whether further work can change nothing.
  bool finished() const { return finished_; }
  /// Whether it has yet to try its first guesses.
  bool starting() const { return available() && !finished_ && passes_ < 3; }
  /// Set once the hard rows are proven to conflict.
  const std::optional<Conflict>& hard_conflict() const { return hard_conflict_; }

 private:
  void begin_pass(std::span<const std::size_t> guess, bool greedy);
  void solve_soft_rows();
  void put_back_next();
  void review_pass();
  void record(Core core);
  void keep_point();
  void choose_guess(const Candidate& incumbent);

  const LinearSystem& system_;
  std::function<bool()> go_on_;
  ElasticLp lp_;
  HittingSets cores_;
  Candidate best_;
  double lower_bound_ = 0;
  std::optional<Conflict> hard_conflict_;
  bool finished_ = false;
  bool all_proven_ = true;

  bool has_soft_rows_ = false;
  bool greedy_ = false;  // Whether the worst soft rows are dropped a few at a time.
  std::vector<std::size_t> guess_;
  std::deque<std::size_t> waiting_;  // Dropped rows still to be put back.
  bool thorough_ = false;            // Whether all of them will be.
  int cores_in_pass_ = 0;
  double bound_before_pass_ = 0;
  int passes_ = 0;
  int failures_ = 0;
  double tried_incumbent_ = infinity;
  double branching_work_ = 0;
  double branching_allowance_ = 2e6;
  std::vector<double> products_;
};

}  // namespace feasor::detail::maxfs
