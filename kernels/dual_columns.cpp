#include "kernels/dual_columns.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/dual_columns.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace feasor::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Along the step, the dual function's slope falls by the change times that of x. These take the
// columns from `first` up to `end`, a whole number of vectors.
template <class D>
HWY_INLINE ColumnLoss try_vectors(D d, const ClippedColumns c, std::size_t first, std::size_t end,
                                  const double* changes, const double* normals, const double* xs) {
  auto loss = hn::Zero(d), squares = loss;
  for (std::size_t j = first; j < end; j += hn::Lanes(d)) {
    const auto weight = hn::LoadU(d, c.weights + j), inverse = hn::Div(hn::Set(d, 1), weight);
    const auto change = hn::LoadU(d, changes + j), before = hn::LoadU(d, xs + j);
    const auto normal = hn::Add(hn::LoadU(d, normals + j), change);
    const auto free = hn::NegMulAdd(normal, inverse, hn::LoadU(d, c.point + j));
    const auto held = hn::Min(hn::Max(free, hn::LoadU(d, c.lower + j)), hn::LoadU(d, c.upper + j));
    const auto dx = hn::Sub(held, before);
    loss = hn::MulAdd(hn::Mul(weight, dx),
                      hn::NegMulAdd(hn::Set(d, 0.5), dx, hn::Sub(free, before)), loss);
    squares = hn::MulAdd(hn::Mul(change, change), inverse, squares);
  }
  return {hn::GetLane(hn::SumOfLanes(d, loss)), hn::GetLane(hn::SumOfLanes(d, squares))};
}

template <class D>
HWY_INLINE ColumnMoves advance_vectors(D d, const ClippedColumns c, std::size_t first,
                                       std::size_t end, const double* changes, double* normals,
                                       double* xs, double* free_weights) {
  const auto one = hn::Set(d, 1);
  auto squares = hn::Zero(d), changed = squares, longest = squares, largest = squares;
  for (std::size_t j = first; j < end; j += hn::Lanes(d)) {
    auto normal = hn::LoadU(d, normals + j);
    if (changes != nullptr) {
      normal = hn::Add(normal, hn::LoadU(d, changes + j));
      hn::StoreU(normal, d, normals + j);
    }
    const auto weight = hn::LoadU(d, c.weights + j), inverse = hn::Div(one, weight);
    const auto point = hn::LoadU(d, c.point + j);
    const auto lower = hn::LoadU(d, c.lower + j), upper = hn::LoadU(d, c.upper + j);
    const auto free = hn::NegMulAdd(normal, inverse, point);
    const auto held = hn::Min(hn::Max(free, lower), upper);
    hn::StoreU(held, d, xs + j);
    const auto free_weight =
        hn::IfThenElseZero(hn::And(hn::Eq(held, free), hn::Lt(lower, upper)), inverse);
    changed = hn::Add(changed,
                      hn::IfThenZeroElse(hn::Eq(free_weight, hn::LoadU(d, free_weights + j)), one));
    hn::StoreU(free_weight, d, free_weights + j);
    const auto move = hn::Abs(hn::Sub(held, point));
    squares = hn::MulAdd(hn::Mul(weight, move), move, squares);
    longest = hn::Max(longest, move);
    largest = hn::Max(largest, hn::Abs(held));
  }
  return {hn::GetLane(hn::SumOfLanes(d, squares)), hn::GetLane(hn::SumOfLanes(d, changed)),
          hn::GetLane(hn::MaxOfLanes(d, longest)), hn::GetLane(hn::MaxOfLanes(d, largest))};
}

ColumnLoss try_run(const ClippedColumns& columns, const double* change, const double* normal,
                   const double* x) {
  const hn::ScalableTag<double> d;
  const std::size_t whole = columns.size - columns.size % hn::Lanes(d);
  ColumnLoss sums = try_vectors(d, columns, 0, whole, change, normal, x);
  sums += try_vectors(hn::CappedTag<double, 1>(), columns, whole, columns.size, change, normal, x);
  return sums;
}

ColumnMoves advance_run(const ClippedColumns& columns, const double* change, double* normal,
                        double* x, double* free_weights) {
  const hn::ScalableTag<double> d;
  const std::size_t whole = columns.size - columns.size % hn::Lanes(d);
  ColumnMoves sums = advance_vectors(d, columns, 0, whole, change, normal, x, free_weights);
  sums += advance_vectors(hn::CappedTag<double, 1>(), columns, whole, columns.size, change, normal,
                          x, free_weights);
  return sums;
}

}  // namespace feasor::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feasor::kernels {

HWY_EXPORT(try_run);
HWY_EXPORT(advance_run);

ColumnLoss try_columns(const ClippedColumns& columns, const double* change, const double* normal,
                       const double* x) {
  return HWY_DYNAMIC_DISPATCH(try_run)(columns, change, normal, x);
}

ColumnMoves advance_columns(const ClippedColumns& columns, const double* change, double* normal,
                            double* x, double* free_weights) {
  return HWY_DYNAMIC_DISPATCH(advance_run)(columns, change, normal, x, free_weights);
}

}  // namespace feasor::kernels
#endif
