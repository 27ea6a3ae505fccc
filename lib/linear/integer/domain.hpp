// The bounds at a node of a search, with the reason for each: Achterberg, "Conflict analysis in
// mixed integer programming".
//
// A side of a row reads  Σ cⱼxⱼ ≤ limit.  If the bounds give the other terms a least sum L, then
// cⱼxⱼ ≤ limit − L,  which an integer column rounds. Following reasons back from a contradiction
// gives the few steps and assumptions that lead to it. The arithmetic here is plain, so what it
// finds is a proof only once `check_proof` has replayed it.
#pragma once

#include <deque>

#include "lib/linear/integer/proof_tree.hpp"

namespace feasor::detail::linear {

/// sign·x[column] ≤ limit
struct ColumnBound {
  /// For an integer column and a whole limit.
  ColumnBound opposite() const { return {column, -sign, -limit - 1}; }

  std::size_t column = 0;
  double sign = 1;
  double limit = 0;
};

/// Multipliers on rows, whose combination the bounds miss by the margin.
struct Contradiction {
  std::vector<Entry> multipliers;
  std::vector<Entry> terms;  ///< Of the combination, read as  Σ cⱼxⱼ ≤ limit.
  double margin = 0;
};

class Domain {
 public:
  /// It tightens the system's own bounds. Rows may miss by the allowance, and explanations leave
  /// room for the tolerance. All rows wait to be propagated.
  Domain(System& system, const std::vector<bool>& integer, double allowance, double tolerance);

  /// `level` is the name by which explanations refer to it.
  void assume(const ColumnBound& bound, std::uint32_t level);
  /// Returns nothing once no row gives a further bound that is worth having.
  std::optional<Contradiction> propagate();

  /// The bounds have been tightened this often.
  std::size_t changes() const { return trail_.size(); }
  std::size_t changed_column(std::size_t change) const { return trail_[change].column; }
  void undo_to(std::size_t changes);

  /// Appends a leaf to the tree, and returns the levels of the assumptions that it needs, rising.
  std::vector<std::uint32_t> explain(const Contradiction& contradiction, ProofTree& tree);

  /// The multiply-adds so far, roughly.
  double work() const { return work_; }

 private:
  static constexpr std::uint32_t none = ~std::uint32_t{0};

  struct Change {
    std::uint32_t column = 0;
    std::uint32_t row = none;       // None for an assumption.
    std::uint32_t level = none;     // Of an assumption.
    std::uint32_t replaced = none;  // The change of the same bound before this one.
    float sign = 1;                 // +1 for an upper bound.
    float row_sign = 1;
    bool is_needed = false;  // False between explanations.
    double old = 0, value = 0;
    double spare =
        0;  // The other terms could be this much lower, and rounding would give the same.
  };
  struct Slot {
    std::uint32_t latest = none;
    std::uint32_t call = 0, changes_in_call = 0;
  };

  Slot& slot(std::size_t j, double sign) { return slots_[2 * j + (sign > 0 ? 1 : 0)]; }
  double& bound_of(std::size_t j, double sign) {
    return (sign > 0 ? system_.bounds.upper : system_.bounds.lower)[j];
  }
  double derive_from(std::size_t row, double sign);
  void tighten(std::size_t row, double row_sign, std::size_t j, double c, double room);
  void push(Change change);
  void need_bound(std::size_t j, double c, std::uint32_t before, double& spare);
  double usable(double spare) const;

  System& system_;
  const std::vector<bool>& integer_;
  double allowance_, tolerance_;
  std::vector<Change> trail_;
  std::vector<Slot> slots_;
  std::deque<std::uint32_t> queue_;
  std::vector<char> queued_;
  std::vector<std::uint32_t> needed_;
  std::uint32_t calls_ = 0;
  double work_ = 0;
};

}  // namespace feasor::detail::linear
