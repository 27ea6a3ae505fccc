#include "kernels/optimality.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/optimality.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace feasor::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Tests from `first` on, while whole vectors are left. Returns where it has stopped.
template <class D>
HWY_INLINE std::size_t test_vectors(D d, const ClippedColumns& columns, std::size_t first,
                                    const double* xs, const double* normals, const double* terms,
                                    double rounding, double* zs, ColumnErrors& errors) {
  const auto zero = hn::Zero(d), one = hn::Set(d, 1), share = hn::Set(d, rounding);
  auto invalid = zero, worst = zero, squares = zero, normal_squares = zero, excess = zero;
  auto longest_move = zero, largest = zero, point_size = zero, unexcused = zero;
  std::size_t j = first;
  for (; j + hn::Lanes(d) <= columns.size; j += hn::Lanes(d)) {
    const auto x = hn::LoadU(d, xs + j), point = hn::LoadU(d, columns.point + j);
    const auto lower = hn::LoadU(d, columns.lower + j), upper = hn::LoadU(d, columns.upper + j);
    const auto weight = hn::LoadU(d, columns.weights + j), inverse = hn::Div(one, weight);
    const auto of_rows = hn::LoadU(d, normals + j), move = hn::Sub(x, point);
    const auto pull = hn::NegMulSub(weight, move, of_rows);
    const auto z = hn::Add(hn::IfThenElseZero(hn::Eq(x, lower), hn::Min(pull, zero)),
                           hn::IfThenElseZero(hn::Eq(x, upper), hn::Max(pull, zero)));
    const auto is_valid =
        hn::And(hn::Gt(weight, zero), hn::And(hn::Ge(x, lower), hn::Le(x, upper)));
    invalid = hn::Add(invalid, hn::IfThenZeroElse(is_valid, one));
    const auto miss = hn::NegMulAdd(share, hn::Abs(x), hn::Mul(hn::Abs(hn::Sub(pull, z)), inverse));
    unexcused = hn::Max(unexcused, miss);
    worst = hn::Max(worst, hn::NegMulAdd(hn::Mul(share, inverse), hn::LoadU(d, terms + j), miss));
    hn::StoreU(z, d, zs + j);
    const auto normal = hn::Add(of_rows, z);
    squares = hn::MulAdd(hn::Mul(weight, move), move, squares);
    normal_squares = hn::MulAdd(hn::Mul(normal, inverse), normal, normal_squares);
    excess = hn::NegMulAdd(normal, move, excess);
    longest_move = hn::Max(longest_move, hn::Abs(move));
    largest = hn::Max(largest, hn::Abs(x));
    point_size = hn::Max(point_size, hn::Abs(point));
  }
  errors +=
      {hn::GetLane(hn::SumOfLanes(d, invalid)),  hn::GetLane(hn::MaxOfLanes(d, worst)),
       hn::GetLane(hn::SumOfLanes(d, squares)),  hn::GetLane(hn::SumOfLanes(d, normal_squares)),
       hn::GetLane(hn::SumOfLanes(d, excess)),   hn::GetLane(hn::MaxOfLanes(d, longest_move)),
       hn::GetLane(hn::MaxOfLanes(d, largest)),  hn::GetLane(hn::MaxOfLanes(d, point_size)),
       hn::GetLane(hn::MaxOfLanes(d, unexcused))};
  return j;
}

ColumnErrors test_run(const ClippedColumns& columns, const double* x, const double* normal,
                      const double* terms, double rounding, double* z) {
  ColumnErrors errors;
  const std::size_t rest =
      test_vectors(hn::ScalableTag<double>(), columns, 0, x, normal, terms, rounding, z, errors);
  if (rest < columns.size)
    test_vectors(hn::CappedTag<double, 1>(), columns, rest, x, normal, terms, rounding, z, errors);
  return errors;
}

void add_terms(double y, const double* a, std::size_t size, double* normal, double* terms) {
#pragma omp simd
  for (std::size_t j = 0; j < size; ++j) {
    normal[j] += y * a[j];
    terms[j] += std::abs(y * a[j]);
  }
}

void clip_run(const ClippedColumns& columns, const double* normal, double* x) {
#pragma omp simd
  for (std::size_t j = 0; j < columns.size; ++j) {
    const double lower = columns.lower[j];
    const double upper = columns.upper[j];
    const double free = columns.point[j] - normal[j] / columns.weights[j];
    const double raised = free < lower ? lower : free;
    x[j] = upper < raised ? upper : raised;
  }
}

RowSums sum_row(const double* a, const double* x, const double* point, std::size_t size) {
  double activity = 0, terms = 0, move_terms = 0, squares = 0;
#pragma omp simd reduction(+ : activity, terms, move_terms, squares)
  for (std::size_t j = 0; j < size; ++j) {
    activity += a[j] * x[j];
    terms += std::abs(a[j] * x[j]);
    move_terms += std::abs(a[j] * (x[j] - point[j]));
    squares += a[j] * a[j];
  }
  return {activity, terms, move_terms, squares};
}

}  // namespace feasor::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feasor::kernels {

HWY_EXPORT(test_run);
HWY_EXPORT(add_terms);
HWY_EXPORT(clip_run);
HWY_EXPORT(sum_row);

void ColumnErrors::operator+=(const ColumnErrors& other) {
  invalid += other.invalid;
  worst = std::max(worst, other.worst);
  squares += other.squares;
  normal_squares += other.normal_squares;
  excess += other.excess;
  longest_move = std::max(longest_move, other.longest_move);
  largest = std::max(largest, other.largest);
  point_size = std::max(point_size, other.point_size);
  unexcused = std::max(unexcused, other.unexcused);
}

void RowSums::operator+=(const RowSums& other) {
  activity += other.activity;
  terms += other.terms;
  move_terms += other.move_terms;
  squares += other.squares;
}

ColumnErrors test_columns(const ClippedColumns& columns, const double* x, const double* normal,
                          const double* terms, double rounding, double* z) {
  return HWY_DYNAMIC_DISPATCH(test_run)(columns, x, normal, terms, rounding, z);
}

void add_row_terms(double y, const double* a, std::size_t size, double* normal, double* terms) {
  HWY_DYNAMIC_DISPATCH(add_terms)(y, a, size, normal, terms);
}

void clip_columns(const ClippedColumns& columns, const double* normal, double* x) {
  HWY_DYNAMIC_DISPATCH(clip_run)(columns, normal, x);
}

RowSums sum_dense_row(const double* a, const double* x, const double* point, std::size_t size) {
  return HWY_DYNAMIC_DISPATCH(sum_row)(a, x, point, size);
}

}  // namespace feasor::kernels
#endif
