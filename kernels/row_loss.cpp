#include "kernels/row_loss.hpp"

#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/row_loss.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace feasor::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Keeps d²/ε finite for far rows, and r finite for rows without bounds.
constexpr double farthest = 1e120;

template <class D, class V>
HWY_INLINE void loss_of(D d, const RowLoss& loss, V r, V& value, V& derivative) {
  const V one = hn::Set(d, 1.0);
  const V epsilon = hn::Set(d, loss.epsilon);
  const V inverse = hn::Set(d, 1 / loss.epsilon);
  const V outside = hn::Max(r, hn::Zero(d));
  const V square = hn::Mul(outside, outside);
  const V twice = hn::Add(outside, outside);
  switch (loss.kind) {
    case RowLoss::Kind::logarithmic:
      value = hn::Log1p(d, hn::Min(hn::Mul(square, inverse), hn::Set(d, 1e300)));
      derivative = hn::Div(twice, hn::Add(square, epsilon));
      return;
    case RowLoss::Kind::rational: {
      const V reciprocal = hn::Div(one, hn::Add(square, epsilon));
      value = hn::Mul(square, hn::Add(reciprocal, epsilon));
      derivative = hn::Mul(hn::Mul(twice, epsilon), hn::MulAdd(reciprocal, reciprocal, one));
      return;
    }
    case RowLoss::Kind::quadratic:
      value = hn::Mul(square, inverse);
      derivative = hn::Mul(twice, inverse);
      return;
    case RowLoss::Kind::sigmoid: {
      // With u = r/5ε clamped to [−1, 1], the derivative is a multiple of (1 − u²)⁴. That is close
      // to the logistic curve's, needs no exponential, and lets far rows be skipped.
      const V per_reach = hn::Set(d, 1 / RowLoss::sigmoid_reach / loss.epsilon);
      const V u = hn::Min(hn::Max(hn::Mul(r, per_reach), hn::Neg(one)), one);
      const V u2 = hn::Mul(u, u);
      const V bump = hn::Mul(hn::Sub(one, u2), hn::Sub(one, u2));
      V series = hn::MulAdd(u2, hn::Set(d, 35.0 / 256), hn::Set(d, -180.0 / 256));
      series = hn::MulAdd(u2, series, hn::Set(d, 378.0 / 256));
      series = hn::MulAdd(u2, series, hn::Set(d, -420.0 / 256));
      series = hn::MulAdd(u2, series, hn::Set(d, 315.0 / 256));
      value = hn::MulAdd(u, series, hn::Set(d, 0.5));
      derivative = hn::Mul(hn::Mul(bump, bump), hn::Set(d, 63.0 / 256 / loss.epsilon));
      return;
    }
  }
}

// `rows` must hold a whole number of vectors.
template <class D>
HWY_INLINE RowTotals project_rows(D d, std::span<const RowPiece> pieces, const RowPass& pass,
                                  Range rows) {
  using V = hn::Vec<D>;
  const V zero = hn::Zero(d);
  const V far = hn::Set(d, farthest);
  const V infinity = hn::Set(d, std::numeric_limits<double>::infinity());
  const RowLoss loss = pass.loss;
  V total = zero;
  V violated = zero;
  V worst = zero;
  for (std::size_t i = rows.begin; i < rows.end; i += hn::Lanes(d)) {
    V violation = infinity;
    V distance = infinity;
    V margin = zero;
    V direction = zero;
    V nearest = zero;
    for (std::size_t k = 0; k < pieces.size(); ++k) {
      const V product = hn::LoadU(d, pieces[k].product + i);
      const V lower = hn::LoadU(d, pieces[k].lower + i);
      const V upper = hn::LoadU(d, pieces[k].upper + i);
      const V scale = hn::LoadU(d, pieces[k].scale + i);
      const V below = hn::Sub(lower, product);
      const V above = hn::Sub(product, upper);
      // A product that overflowed satisfies nothing.
      const V excess = hn::IfThenElse(hn::IsFinite(product), hn::Max(below, above), infinity);
      const V r = hn::Min(hn::Max(hn::Mul(excess, scale), hn::Neg(far)), far);
      const V room = hn::Mul(hn::Mul(hn::Sub(upper, lower), scale), hn::Set(d, 0.25));
      const auto nearer = hn::Lt(r, distance);
      violation = hn::Min(violation, excess);
      distance = hn::Min(distance, r);
      margin = hn::IfThenElse(nearer, hn::Min(room, hn::Set(d, loss.margin)), margin);
      const V outward = hn::IfThenElse(hn::Gt(below, above), hn::Neg(scale), scale);
      direction = hn::IfThenElse(nearer, outward, direction);
      nearest = hn::IfThenElse(nearer, hn::Set(d, static_cast<double>(k)), nearest);
    }
    V value = zero;
    V derivative = zero;
    loss_of(d, loss, hn::Add(distance, margin), value, derivative);
    const V weight = hn::LoadU(d, pass.loss_weight + i);
    const V slope = hn::Mul(hn::Mul(weight, derivative), direction);
    for (std::size_t k = 0; k < pieces.size(); ++k) {
      const auto chosen = hn::Eq(nearest, hn::Set(d, static_cast<double>(k)));
      hn::StoreU(hn::IfThenElseZero(chosen, slope), d, pieces[k].slope + i);
    }
    hn::StoreU(distance, d, pass.distance + i);
    total = hn::MulAdd(weight, value, total);
    const auto counts = hn::Gt(violation, hn::Set(d, pass.tolerance));
    violated = hn::Add(violated, hn::IfThenElseZero(counts, hn::LoadU(d, pass.count_weight + i)));
    worst = hn::Max(worst, violation);
  }
  return {hn::GetLane(hn::SumOfLanes(d, total)), hn::GetLane(hn::SumOfLanes(d, violated)),
          hn::GetLane(hn::MaxOfLanes(d, worst))};
}

RowTotals project_tile(std::span<const RowPiece> pieces, const RowPass& pass, Range rows) {
  const hn::ScalableTag<double> wide;
  const std::size_t split = rows.end - rows.size() % hn::Lanes(wide);
  RowTotals totals = project_rows(wide, pieces, pass, {rows.begin, split});
  return totals += project_rows(hn::CappedTag<double, 1>(), pieces, pass, {split, rows.end});
}

LossValue loss_at(const RowLoss& loss, double distance) {
  const hn::CappedTag<double, 1> d;
  auto value = hn::Zero(d);
  auto derivative = value;
  loss_of(d, loss, hn::Set(d, std::min(distance, farthest)), value, derivative);
  return {hn::GetLane(value), hn::GetLane(derivative)};
}

}  // namespace feasor::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feasor::kernels {

HWY_EXPORT(project_tile);
HWY_EXPORT(loss_at);

namespace {

// The rows from `begin` whose entries fill about a third of a 512 kB level-2 cache.
Range next_tile(std::span<const RowPiece> pieces, std::size_t begin) {
  constexpr std::size_t tile_entries = 16384;
  constexpr std::size_t group = 16;
  const std::size_t rows = pieces.front().a.rows;
  std::size_t end = begin;
  for (std::size_t entries = 0; end < rows && entries < tile_entries;) {
    const std::size_t next = std::min(end + group, rows);
    for (const RowPiece& piece : pieces) {
      entries += piece.a.entries_before(next) - piece.a.entries_before(end) + 4 * group;
    }
    end = next;
  }
  return {begin, end};
}

}  // namespace

RowTotals evaluate_rows(std::span<const RowPiece> pieces, const RowPass& pass, const double* x,
                        double* gradient) {
  const std::size_t rows = pieces.front().a.rows;
  RowTotals totals;
  if (pass.sparse_x) {
    for (const RowPiece& piece : pieces) {
      std::fill_n(piece.product, rows, 0.0);
      pass.rough ? add_transposed(piece.single_transposed, x, piece.product)
                 : add_transposed(piece.transposed, {0, piece.transposed.rows}, x, piece.product);
    }
    totals = HWY_DYNAMIC_DISPATCH(project_tile)(pieces, pass, {0, rows});
    if (gradient != nullptr) add_gradient(pieces, pass.rough, gradient);
    return totals;
  }
  for (Range tile; tile.end < rows;) {
    tile = next_tile(pieces, tile.end);
    for (const RowPiece& piece : pieces) {
      piece.wanted != nullptr ? multiply_some(piece.a, tile, piece.wanted, x, piece.product)
                              : multiply(piece.a, tile, x, piece.product);
    }
    totals += HWY_DYNAMIC_DISPATCH(project_tile)(pieces, pass, tile);
    if (gradient != nullptr) {
      for (const RowPiece& piece : pieces) add_transposed(piece.a, tile, piece.slope, gradient);
    }
  }
  return totals;
}

void add_gradient(std::span<const RowPiece> pieces, bool rough, double* gradient) {
  for (const RowPiece& piece : pieces) {
    rough ? add_transposed(piece.half, piece.slope, gradient)
          : add_transposed(piece.a, {0, piece.a.rows}, piece.slope, gradient);
  }
}

LossValue evaluate_loss(const RowLoss& loss, double distance) {
  return HWY_DYNAMIC_DISPATCH(loss_at)(loss, distance);
}

}  // namespace feasor::kernels
#endif
