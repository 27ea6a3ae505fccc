#pragma once

#include <optional>
#include <span>
#include <vector>

#include "kernels/row_loss.hpp"
#include "lib/control/checks.hpp"
#include "lib/matrix/packed_matrix.hpp"
#include "lib/sets/row_screen.hpp"

namespace feasor::detail {

/// The sets Dᵢ = ∪ₖ {x : lowerₖᵢ ≤ aₖᵢᵀx ≤ upperₖᵢ}, packed for the fused kernel.
class RowSets {
 public:
  /// One k of the union.
  struct Piece {
    PackedMatrix a;
    Bounds bounds;
    std::vector<PackedBlock> transposed{};
    kernels::Buffer<double> scale{};    ///< The distance that one unit of violation stands for.
    kernels::Buffer<double> product{};  ///< A·x at the last point evaluated.
    kernels::Buffer<double> slope{};
  };

  /// `sparse_x` adds a copy by columns, so that an evaluation reads only the support of x.
  RowSets(std::span<const RowReader> matrices, std::vector<Bounds> bounds, bool sparse_x,
          int threads);

  std::size_t rows() const { return pieces_.front().a.rows(); }
  std::size_t cols() const { return pieces_.front().a.cols(); }
  /// Whether the gradient is cheaper together with the value than after it.
  bool fused() const { return !sparse_x_ && !wide_; }
  std::span<const Piece> pieces() const { return pieces_; }

  /// Measures distances in the variables z of x = diag(column_scale)·z.
  void measure_in(std::span<const double> column_scale);

  /// Makes the copies for `RowPass::rough`, if x is sparse, the matrices are dense and large, and
  /// neither the rows' sizes nor `column_scale` spread too widely. Returns whether it has.
  bool allow_rough_passes(std::span<const double> column_scale);

  /// Lets `RowPass::may_skip` take effect, if the rows suit that, until the measure changes. Every
  /// pass must then write its distances to the same array.
  void allow_skipping(std::span<const double> column_scale);
  bool can_skip() const { return screen_.has_value(); }

  /// Measures each violation as a share of its row's terms at x: |a|·|x| + |bound|.
  void measure_relative_to(std::span<const double> x);

  /// Σᵢ Σₖ (scaleₖᵢ·aₖᵢⱼ)² for each column j.
  std::vector<double> column_squares();

  /// The arrays of `pass` span all rows. The gradient is skipped if its span is empty.
  kernels::RowTotals evaluate(std::span<const double> x, kernels::RowPass pass,
                              std::span<double> gradient);

  /// The gradient at the last point evaluated.
  void gradient(std::span<double> out);

  /// How far a row lies above (+) or below (−) its range at the last point evaluated; 0 inside.
  double excess(std::size_t row) const;

 private:
  // A line search compares values, so those need more digits than the gradient that guides it.
  struct RoughCopies {
    HalfCopy by_rows;
    SingleCopy by_columns;
  };

  std::span<const kernels::Range> shards() const { return pieces_.front().a.shards(); }

  bool sparse_x_;
  bool was_rough_ = false;                              // The last pass.
  std::vector<std::vector<RoughCopies>> rough_copies_;  // For each shard and piece.
  std::optional<RowScreen> screen_;
  std::vector<Piece> pieces_;
  std::vector<std::vector<kernels::RowPiece>> shard_pieces_;
  std::vector<kernels::RowTotals> shard_totals_;
  bool wide_ = false;  // The gradient takes a second pass, by columns.
  ShardSums sums_;
  std::vector<double> column_work_;
};

}  // namespace feasor::detail
