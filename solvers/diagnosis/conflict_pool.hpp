// The proven conflicts, and the lower bound that they give. Every point violates a row of each
// conflict, so the lightest set of rows that hits them all weighs no more than any answer: Parker
// and Ryan, "Finding the minimum weight IIS cover of an infeasible system of linear inequalities".
// Conflicts that share rows form a cluster, and the clusters' bounds add up.
#pragma once

#include <unordered_set>

#include "lib/linear/certificate.hpp"
#include "solvers/diagnosis/incumbent.hpp"

namespace feasor::detail::diagnosis {

/// At every point, these rows together cost at least the bound.
struct Claim {
  enum class Source {
    certificates,    ///< Checked ones, with the bound on the sets of rows that hit them all.
    arithmetic,      ///< A row that is constant, or that no integers satisfy.
    outside_solver,  ///< Its word, which nothing checks.
  };

  Source source = Source::certificates;
  std::vector<std::size_t> rows{};
  double bound = 0;
  double radius = infinity;  ///< It is rigorous for all x with ‖x‖∞ below this.
};
/// Claims about rows that are disjoint, as those of components are, so that their bounds add up.
using Proof = std::vector<Claim>;

class ConflictPool {
 public:
  struct Member {
    std::uint32_t row = 0;
    /// Its scaled multiplier over the largest. The likely culprits have large ones.
    float relative_multiplier = 0;
  };
  struct Conflict {
    std::vector<Member> members{};  ///< By rising row.
    /// A cluster's bound is kept with one of its conflicts, so merged clusters start from the sum.
    double bound = 0;
    bool is_checked = true;      ///< Otherwise it rests on the outside solver's word.
    double relative_margin = 0;  ///< Its certificate's margin over the largest scaled multiplier.
  };
  /// A cluster that the best point may yet improve on.
  struct OpenCluster {
    std::vector<std::size_t> conflicts{};
    std::vector<std::size_t> violated{};  ///< The rows of it that the best point violates.
    /// Rows that hit all its conflicts, and weigh less than the violated ones. None may be known.
    std::vector<std::size_t> lighter{};
    /// The optimum of the covering LP: a z for each row, which add up to 1 or more in a conflict.
    std::vector<Entry> fractional{};
  };

  explicit ConflictPool(const LinearSystem& system) : system_(system) {}

  /// Returns false if the same rows are known. The bound rises at the next review.
  bool add(const linear::Certificate& certificate);
  bool add(Conflict conflict, double radius);

  /// Goes before a review. It forgets the idle conflicts, and withdraws each whose rows all hold at
  /// the best point, which then lies beyond that proof's radius. Returns whether there was such a
  /// one.
  bool withdraw_refuted(const Incumbent& best);

  struct Review {
    Proof proof;  ///< A claim for each cluster.
    std::vector<OpenCluster> open;
  };
  /// Branching takes up to `branching_work` in each cluster.
  Review review(const Incumbent& best, double branching_work, int threads,
                const std::function<bool()>& go_on);

  /// The one row of a conflict that the point violates, if there is just one.
  static std::optional<std::size_t> sole_violated(const Conflict& conflict, const Incumbent& best);
  /// Marks each violated row that conflicts with satisfied rows alone, and so cannot be put back.
  std::vector<char> kept_out(const Incumbent& best) const;
  /// For each such row, how far it must miss while the satisfied rows hold: margin/|its
  /// multiplier|.
  std::vector<double> least_excesses(const Incumbent& best) const;

  std::span<const Conflict> conflicts() const { return conflicts_; }
  /// How many have ever been added. Some that no longer bear on the bound are forgotten.
  std::size_t added() const { return added_; }
  /// Rises whenever conflicts are removed, which renumbers the rest.
  std::size_t removals() const { return removals_; }
  /// The multiply-adds of all reviews, roughly.
  double work() const { return work_; }

 private:
  void forget(std::span<const std::size_t> idle);
  std::vector<std::vector<std::size_t>> clusters() const;

  const LinearSystem& system_;
  std::vector<Conflict> conflicts_;
  std::unordered_set<std::uint64_t> hashes_;
  std::vector<std::size_t> idle_;  // To be forgotten at the next review.
  std::size_t added_ = 0;
  std::size_t removals_ = 0;
  double radius_ = infinity;
  double work_ = 0;
};

/// Adds one number to a hash of a sequence.
inline std::uint64_t mix_hash(std::uint64_t hash, std::uint64_t number) {
  hash = (hash + number + 1) * 0x9E3779B97F4A7C15ULL;
  return hash ^ (hash >> 29U);
}

}  // namespace feasor::detail::diagnosis
