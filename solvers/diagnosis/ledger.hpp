// All that a search has proven, with the evidence. Nothing else holds a bound or a conflict, and
// the judges read them from here.
#pragma once

#include "lib/linear/integer/proof_tree.hpp"
#include "solvers/diagnosis/conflict_pool.hpp"

namespace feasor::detail::diagnosis {

/// The sum of the claims that hold at a point whose rows have these costs. A claim does not count
/// if the point refutes it, or if it shares a row with an earlier one.
double proven_bound(const Proof& proof, std::span<const double> row_costs, MaxfsGoal goal);

/// A conflict among hard rows, as a result gives it.
using linear::Refutation;

class Ledger {
 public:
  /// Certificates need the system, which must outlive this.
  void attach(const LinearSystem& system);

  /// Files a checked certificate by what it proves. Returns whether that is a new conflict.
  bool record(linear::Certificate certificate);
  /// Files a sub-search's conflict, of which some row may be dropped here.
  void record(const Refutation& found);
  /// Rows that cannot all hold exactly, though they may within the tolerance.
  void record_slight(std::vector<std::size_t> rows) { slight_.push_back(std::move(rows)); }
  /// The best point's dropped rows cannot miss by less in total. No stage may move it afterwards,
  /// but for the better.
  void record_least_moves() { has_least_moves_ = true; }
  bool has_least_moves() const { return has_least_moves_; }
  /// Keeps the proof if its bound is the highest.
  void raise(Proof proof);
  /// Brings the bound up to date with the pool, as `ConflictPool::review` describes.
  std::vector<ConflictPool::OpenCluster> review(const Incumbent& best, double branching_work,
                                                int threads, const std::function<bool()>& go_on);

  double bound() const { return bound_; }
  const Proof& proof() const { return proof_; }
  /// The conflicts that have a row which may be dropped.
  const ConflictPool& pool() const { return *pool_; }
  const std::vector<std::vector<std::size_t>>& slight() const { return slight_; }

  /// Hands out the certificates among hard rows, to be reduced and then published.
  std::vector<linear::Certificate> take_unreduced() { return std::exchange(unreduced_, {}); }
  void publish(Refutation refutation) { published_.push_back(std::move(refutation)); }
  const std::vector<Refutation>& published() const { return published_; }
  /// Returns what was published since the last call. It no longer refutes the system, of which the
  /// caller must take its rows.
  std::span<const Refutation> set_aside();
  bool is_refuted() const { return !unreduced_.empty() || published_.size() > set_aside_; }

 private:
  const LinearSystem* system_ = nullptr;
  std::optional<ConflictPool> pool_;
  Proof proof_;
  double bound_ = 0;
  std::vector<std::vector<std::size_t>> slight_;
  std::vector<linear::Certificate> unreduced_;
  std::vector<Refutation> published_;
  std::size_t set_aside_ = 0;
  bool has_least_moves_ = false;
};

std::vector<std::size_t> rows_of(const linear::Certificate& certificate);

}  // namespace feasor::detail::diagnosis
