#include "kernels/clipped_rows.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/clipped_rows.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace feasor::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Run = std::array<double, clipped_run>;

// Takes the columns from `first` up to `end`, a whole number of vectors.
template <class D>
HWY_INLINE void add_sums(D d, const ClippedColumns& c, std::size_t first, std::size_t end,
                         const PerRow& y, const PerRow& step, ClippedSums& sums) {
  const auto total = [d](auto vector) { return hn::GetLane(hn::SumOfLanes(d, vector)); };
  Run x, free_inverses;
  auto loss = hn::Zero(d), squares = loss, longest = loss, largest = loss;
  for (std::size_t j = first; j < end; j += hn::Lanes(d)) {
    auto normal = hn::Zero(d), change = normal;
    for (std::size_t i = 0; i < c.rows; ++i) {
      normal = hn::MulAdd(hn::LoadU(d, c.a[i] + j), hn::Set(d, y[i]), normal);
      change = hn::MulAdd(hn::LoadU(d, c.a[i] + j), hn::Set(d, step[i]), change);
    }
    const auto point = hn::LoadU(d, c.point + j), weight = hn::LoadU(d, c.weights + j);
    const auto lower = hn::LoadU(d, c.lower + j), upper = hn::LoadU(d, c.upper + j);
    const auto inverse = hn::Div(hn::Set(d, 1), weight);
    const auto free_before = hn::NegMulAdd(normal, inverse, point);
    const auto free = hn::NegMulAdd(change, inverse, free_before);
    const auto before = hn::Min(hn::Max(free_before, lower), upper);
    const auto held = hn::Min(hn::Max(free, lower), upper);
    const auto dx = hn::Sub(held, before);
    loss = hn::MulAdd(hn::Mul(weight, dx),
                      hn::NegMulAdd(hn::Set(d, 0.5), dx, hn::Sub(free, before)), loss);
    squares = hn::MulAdd(hn::Mul(change, change), inverse, squares);
    const auto move = hn::Abs(hn::Sub(held, point));
    longest = hn::Max(longest, move);
    largest = hn::Max(largest, hn::Abs(held));
    hn::StoreU(held, d, &x[j]);
    hn::StoreU(hn::IfThenElseZero(hn::And(hn::Eq(held, free), hn::Lt(lower, upper)), inverse), d,
               &free_inverses[j]);
  }
  sums.loss += total(loss);
  sums.step_squares += total(squares);
  sums.longest_move = std::max(sums.longest_move, hn::GetLane(hn::MaxOfLanes(d, longest)));
  sums.largest = std::max(sums.largest, hn::GetLane(hn::MaxOfLanes(d, largest)));
  for (std::size_t i = 0; i < c.rows; ++i) {
    auto activity = hn::Zero(d), diagonal = activity;
    for (std::size_t j = first; j < end; j += hn::Lanes(d)) {
      const auto a = hn::LoadU(d, c.a[i] + j);
      activity = hn::MulAdd(a, hn::LoadU(d, &x[j]), activity);
      diagonal = hn::MulAdd(hn::Mul(a, a), hn::LoadU(d, &free_inverses[j]), diagonal);
    }
    sums.activities[i] += total(activity);
    sums.curvature[i][i] += total(diagonal);
    for (std::size_t k = 0; k < i; ++k) {
      auto product = hn::Zero(d);
      for (std::size_t j = first; j < end; j += hn::Lanes(d))
        product = hn::MulAdd(hn::Mul(hn::LoadU(d, c.a[i] + j), hn::LoadU(d, c.a[k] + j)),
                             hn::LoadU(d, &free_inverses[j]), product);
      sums.curvature[i][k] += total(product);
    }
  }
}

void add_run(const ClippedColumns& columns, const PerRow& y, const PerRow& step,
             ClippedSums& sums) {
  const hn::ScalableTag<double> d;
  const std::size_t whole = columns.size - columns.size % hn::Lanes(d);
  add_sums(d, columns, 0, whole, y, step, sums);
  if (whole < columns.size)
    add_sums(hn::CappedTag<double, 1>(), columns, whole, columns.size, y, step, sums);
}

}  // namespace feasor::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feasor::kernels {

HWY_EXPORT(add_run);

void ClippedSums::operator+=(const ClippedSums& other) {
  for (std::size_t i = 0; i < most_clipped_rows; ++i) {
    activities[i] += other.activities[i];
    for (std::size_t k = 0; k <= i; ++k) curvature[i][k] += other.curvature[i][k];
  }
  loss += other.loss;
  step_squares += other.step_squares;
  longest_move = std::max(longest_move, other.longest_move);
  largest = std::max(largest, other.largest);
}

void add_clipped_sums(const ClippedColumns& columns, const PerRow& y, const PerRow& step,
                      ClippedSums& sums) {
  HWY_DYNAMIC_DISPATCH(add_run)(columns, y, step, sums);
}

}  // namespace feasor::kernels
#endif
