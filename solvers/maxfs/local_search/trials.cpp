#include "solvers/maxfs/local_search/trials.hpp"

#include <atomic>
#include <cassert>

#include "lib/optimize/ordering.hpp"

namespace feasor::detail::maxfs {
namespace {

using linear::Certificate;
using linear::LocalSimplex;
using Outcome = LocalSimplex::Outcome;

// A cover dive gives up a row after this many conflicts.
constexpr int most_conflicts_for_row = 8;
// At each of them, it releases the rows whose share is at least this part of the largest.
constexpr double released_part = 0.7;
// A conflict is worth keeping if the covering LP's shares in it fall this far short of 1.
constexpr double least_cut = 0.02;
// After this many rows have been widened one by one, all are.
constexpr int most_single_widenings = 2;
// A trial's set-up, and checking its move, in multiply-adds.
constexpr double trial_work = 300;

struct Findings {
  std::vector<Change> changes{};
  std::vector<Certificate> certificates{};
  bool gains = false;  // By the trial's own count.
  bool undecided = false;
  double work = 0;
};

// One trial on one thread.
class Attempt {
 public:
  Attempt(const LinearSystem& system, LocalSimplex& simplex, double most_work, const Guides& guides)
      : system_(system),
        simplex_(simplex),
        fractional_(guides.fractional),
        packed_(guides.packed),
        most_work_(most_work) {}

  Findings run(const Trial& trial, std::span<const double> x) {
    if (trial.kind != Trial::Kind::packing) packed_ = {};
    released_ = trial.release;
    for (const std::size_t row : released_) simplex_.release(row);
    double gain = 0;
    for (const std::size_t row : trial.insert) {
      if (trial.kind == Trial::Kind::cover_dive ? dive_by_cover(row) : insert(row, {}))
        gain += system_.weights[row];
    }
    // The heaviest go back first, for as long as the trial can still gain.
    sort_falling(released_, [&](std::size_t row) { return system_.weights[row]; });
    for (const std::size_t row : released_) {
      if (trial.kind == Trial::Kind::set_aside || gain <= 0) break;
      if (!insert(row, {})) gain -= system_.weights[row];
    }
    findings_.gains = gain > 0;
    if (findings_.gains) {
      for (const auto& [j, value] : simplex_.moved_columns())
        findings_.changes.push_back({j, x[j], value});
    }
    findings_.work = simplex_.work() + trial_work;
    return std::move(findings_);
  }

 private:
  // Returns whether the row now holds. A conflict smaller than the tolerance is none. After one,
  // the row with the largest multiplier is widened if that is enough, and otherwise all rows.
  bool insert(std::size_t row, std::span<const double> reluctance) {
    if (simplex_.satisfied(row)) {
      simplex_.hold(row);
      return true;
    }
    for (int widenings = 0; widenings <= most_single_widenings + 1; ++widenings) {
      const Outcome outcome =
          simplex_.insert({.row = row,
                           .most_work = most_work_ - simplex_.work(),
                           .slack = widenings > most_single_widenings ? system_.slack() : 0,
                           .reluctance = reluctance,
                           .ignored = packed_});
      if (outcome == Outcome::repaired) return true;
      if (outcome == Outcome::gave_up) break;
      const Certificate& found = findings_.certificates.emplace_back(simplex_.certificate());
      if (found.proven()) return false;
      const auto size = [](const Entry& y) { return std::abs(y.value); };
      const Entry culprit =
          found.multipliers.empty() ? Entry() : std::ranges::max(found.multipliers, {}, size);
      if (found.margin > 0 && found.margin < size(culprit) * system_.slack()) {
        simplex_.widen(culprit.index, system_.slack());
      } else {
        widenings = std::max(widenings, most_single_widenings);
      }
    }
    findings_.undecided = true;
    return false;
  }

  bool dive_by_cover(std::size_t row) {
    for (int round = 0; round < most_conflicts_for_row && !findings_.undecided; ++round) {
      if (insert(row, fractional_)) return true;
      if (findings_.undecided) break;
      const std::vector<Entry> members = findings_.certificates.back().multipliers;
      double covered = 0;
      double largest = 0;
      for (const Entry& y : members) {
        covered += fractional_[y.index];
        if (y.index != row) largest = std::max(largest, fractional_[y.index]);
      }
      if (covered > 1 - least_cut) findings_.certificates.pop_back();
      // With the largest z in the row itself, it is the one to go.
      if (largest <= least_cut / static_cast<double>(members.size()) || largest < fractional_[row])
        break;
      for (const Entry& y : members) {
        if (y.index == row || fractional_[y.index] < released_part * largest) continue;
        simplex_.release(y.index);
        released_.push_back(y.index);
      }
    }
    return false;
  }

  const LinearSystem& system_;
  LocalSimplex& simplex_;
  std::span<const double> fractional_;
  std::span<const char> packed_;
  double most_work_;
  std::vector<std::size_t> released_;
  Findings findings_;
};

}  // namespace

std::vector<TrialRunner::Verdict> TrialRunner::run(std::span<const Trial> trials, double most_work,
                                                   const Guides& guides) {
  const std::size_t threads = std::min<std::size_t>(trials.size(), state_.threads);
  while (workers_.size() < threads) {
    workers_.emplace_back(state_.system(), state_.system().tolerance,
                          [this] { return state_.has_time(); });
  }
  Incumbent& best = state_.best;
  std::vector<Findings> findings(trials.size());
  std::atomic<std::size_t> next = 0;
  kernels::for_each_shard(threads, [&](std::size_t thread) {
    LocalSimplex& simplex = workers_[thread];
    for (std::size_t k = next++; k < trials.size(); k = next++) {
      assert(trials[k].kind != Trial::Kind::cover_dive || !guides.fractional.empty());
      simplex.begin(best.x(), best.activities(), mix_hash(state_.seed, trials_run_ + k));
      findings[k] = Attempt(state_.system(), simplex, most_work, guides).run(trials[k], best.x());
    }
  });
  trials_run_ += trials.size();

  std::vector<Verdict> verdicts;
  bool moved = false;
  last_work_ = 0;
  for (std::size_t k = 0; k < trials.size(); ++k) {
    Findings& found = findings[k];
    last_work_ += found.work;
    for (Certificate& certificate : found.certificates)
      state_.ledger.record(std::move(certificate));
    const auto accept = trials[k].kind == Trial::Kind::set_aside ? Incumbent::Accept::no_heavier
                                                                 : Incumbent::Accept::lighter;
    if (!found.gains) {
      verdicts.push_back(found.undecided ? Verdict::undecided : Verdict::decided);
    } else if (best.consider(found.changes, accept)) {
      verdicts.push_back(Verdict::gained);
      moved = true;
    } else if (trials[k].kind == Trial::Kind::packing) {
      verdicts.push_back(Verdict::decided);
    } else {
      // If the point is still the trial's own, rounding has spoilt the move.
      verdicts.push_back(moved ? Verdict::collided : Verdict::undecided);
    }
  }
  return verdicts;
}

}  // namespace feasor::detail::maxfs
