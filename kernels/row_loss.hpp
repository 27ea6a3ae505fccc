// Batched projections onto the sets Dᵢ = ∪ₖ {x : lowerₖᵢ ≤ aₖᵢᵀx ≤ upperₖᵢ}, fused with a loss on
// the distance and its gradient. x − P(x) is a multiple of one row, so a projection is kept as that
// one number.
#pragma once

#include <algorithm>
#include <span>

#include "kernels/products.hpp"

namespace feasor::kernels {

/// A function of the signed distance r, which is negative inside the set. d = max(r, 0).
struct RowLoss {
  enum class Kind {
    logarithmic,  ///< log(1 + d²/ε)
    rational,     ///< d²/(d² + ε) + ε·d²
    quadratic,    ///< d²/ε
    sigmoid,      ///< a smooth step from 0 to 1 over |r| ≲ ε
  };
  Kind kind = Kind::quadratic;
  double epsilon = 1;
  /// Each bound moves inward by this distance, but by no more than a quarter of its row's range.
  double margin = 0;

  /// A sigmoid is constant beyond this many ε from its middle.
  static constexpr double sigmoid_reach = 5;
};

/// One k of the union, on one block of rows. Every array has an entry for each row of the block.
struct RowPiece {
  Block a;
  Block transposed;  ///< Aᵀ, needed only by `RowPass::sparse_x`.
  HalfBlock half{};  ///< The same two, needed only by `RowPass::rough`.
  SingleBlock single_transposed{};
  const double* lower = nullptr;
  const double* upper = nullptr;
  const double* scale = nullptr;  ///< Turns a violation into a distance: 1/‖aᵢ‖.
  double* product = nullptr;      ///< Out: aᵢᵀx.
  double* slope = nullptr;        ///< Out: the gradient is Σ slopeᵢ·aᵢ.
  /// If given, only these rows of a sparse block are multiplied. The others keep their products.
  const std::uint8_t* wanted = nullptr;
};

struct RowPass {
  RowLoss loss;
  double tolerance = 0;   ///< A row counts as violated past this, in its own units.
  bool sparse_x = false;  ///< Read only the columns where x is not zero.
  bool rough = false;     ///< With `sparse_x`: read the copies in lower precision.
  bool may_skip = false;  ///< A row that cannot matter may keep an earlier product.
  const double* loss_weight = nullptr;
  const double* count_weight = nullptr;
  double* distance = nullptr;  ///< Out: the signed distance r, without the margin.
};

struct RowTotals {
  double loss = 0;
  double violated_weight = 0;
  double worst_violation = 0;

  RowTotals& operator+=(const RowTotals& other) {
    loss += other.loss;
    violated_weight += other.violated_weight;
    worst_violation = std::max(worst_violation, other.worst_violation);
    return *this;
  }
};

/// Evaluates the loss at x and, unless `gradient` is null, adds its gradient. The matrix is read
/// from memory once: each tile of rows is scattered while it is still in cache.
RowTotals evaluate_rows(std::span<const RowPiece> pieces, const RowPass& pass, const double* x,
                        double* gradient);

/// Adds the gradient at the last point evaluated.
void add_gradient(std::span<const RowPiece> pieces, bool rough, double* gradient);

struct LossValue {
  double value = 0;
  double derivative = 0;
};

/// The loss and its derivative at one signed distance, without the margin.
LossValue evaluate_loss(const RowLoss& loss, double distance);

}  // namespace feasor::kernels
