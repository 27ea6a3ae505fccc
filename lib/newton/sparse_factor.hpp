// P·M·Pᵀ = L·D·Lᵀ without pivoting, by supernodes: Ng and Peyton, "Block sparse Cholesky algorithms
// on advanced uniprocessor computers". Each panel in turn gets the updates of the earlier panels
// that reach its columns, and is then factored. Threads share a costly panel by its rows, and only
// the large updates go to the BLAS.
//
// M is positive definite, or quasi-definite: with a positive and a negative definite block on its
// diagonal. That has such a factor in any order (Vanderbei, "Symmetric quasidefinite matrices").
// After the first factorization nothing allocates.
#pragma once

#include <limits>

#include "kernels/supernodes.hpp"
#include "lib/newton/analysis.hpp"

namespace feasor::detail {

class SparseFactor {
 public:
  static constexpr std::size_t none_negative = std::numeric_limits<std::size_t>::max();

  /// The pattern must outlive this. For `last`, see `find_order`; it may throw as that does. The
  /// negative block begins at the column `first_negative`.
  SparseFactor(const Triangle& pattern, int threads, std::span<const std::uint32_t> last = {},
               std::size_t first_negative = none_negative);
  SparseFactor(const SparseFactor&) = delete;
  SparseFactor& operator=(const SparseFactor&) = delete;

  /// Close upper bounds, known before the factor takes any memory.
  double flops() const { return order_.flops; }
  double nonzeros() const { return order_.nonzeros; }
  /// The columns of M in the order of elimination. The first factorization may rearrange it, but
  /// not for two columns that share an entry.
  std::span<const std::int64_t> order() const { return order_.columns; }

  /// Returns false unless each pivot has its block's sign in floating point, and also if the solve
  /// must stop.
  bool factor(std::span<const double> values);

  /// Overwrites one or more right sides, stored one after another, with their solutions.
  void solve(std::span<double> right_sides);

  /// The rest is for a positive definite M, and its Cholesky factor C = L·√D. These solve with C
  /// and with Cᵀ, for right sides in the order of elimination.
  void solve_forward(std::span<double> right_sides);
  void solve_backward(std::span<double> right_sides);
  /// The last `count` rows and columns of C, as a dense matrix by columns.
  void copy_corner(std::size_t count, std::span<double> out) const;
  /// The diagonal blocks of M⁻¹, as `block` numbers for each row. A block's entries must be in the
  /// pattern. It costs several factorizations. If the solve must stop, they are infinite.
  std::vector<double> inverse_diagonal(std::size_t block) const;

 private:
  /// Panels that are factored in one go, or one that is costly.
  struct Stretch {
    kernels::Range panels;
    double flops = 0;
    bool is_costly = false;
  };

  std::size_t size() const { return pattern_.size(); }
  bool prepare();
  std::vector<std::uint32_t> cut_panels();
  void plan_updates(std::span<const std::uint32_t> panel_of_column);
  void place_entries(std::span<const std::uint32_t> panel_of_column);
  void plan_stretches();
  double flops_of(kernels::PanelUpdate update) const;
  kernels::PanelFactor view();
  void apply_by_blas(kernels::PanelUpdate update, kernels::Range rows, const kernels::Panel& target,
                     kernels::Buffer<double>& work) const;
  bool factor_costly(const Stretch& stretch, const double* values);

  const Triangle& pattern_;
  std::size_t first_negative_;
  EliminationOrder order_;
  Supernodes supernodes_;  // Empty until the first factorization, as is all that follows.
  std::vector<kernels::Panel> panels_;
  kernels::Groups<kernels::PanelUpdate> updates_;
  kernels::Groups<kernels::PanelEntry> entries_;
  std::vector<Stretch> stretches_;
  kernels::Buffer<double> values_;
  std::vector<double> pivots_, inverse_pivots_, ordered_, gathered_;
  std::vector<std::int8_t> signs_;
  std::vector<std::uint32_t> places_;
  std::vector<kernels::Buffer<double>> products_;  // A workspace for each thread.
};

}  // namespace feasor::detail
