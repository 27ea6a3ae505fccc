#include "kernels/power.hpp"

#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/power.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace feasor::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr double least_magnitude = 1e-304;

// Calls `body(tag, i)` on whole vectors, and then on single lanes.
template <class Body>
HWY_INLINE void for_each_vector(std::size_t size, Body body) {
  const hn::ScalableTag<double> wide;
  std::size_t i = 0;
  for (; i + hn::Lanes(wide) <= size; i += hn::Lanes(wide)) body(wide, i);
  for (; i < size; ++i) body(hn::CappedTag<double, 1>(), i);
}

// Clamped, so that products of two results neither overflow nor turn subnormal, which is slow.
template <class D, class V>
HWY_INLINE V bounded_exp(D d, V exponent) {
  return hn::Exp(d, hn::Min(hn::Max(exponent, hn::Set(d, -340.0)), hn::Set(d, 340.0)));
}

template <class D>
HWY_INLINE auto load_magnitude(D d, const double* x, double unit) {
  const auto scaled = hn::Div(hn::Abs(hn::LoadU(d, x)), hn::Set(d, unit));
  return hn::Max(scaled, hn::Set(d, least_magnitude));
}

template <class D, class V>
HWY_INLINE double lane_sum(D d, V lanes) {
  return hn::GetLane(hn::SumOfLanes(d, lanes));
}

void log_part(std::span<const double> x, double unit, std::span<double> logs) {
  for_each_vector(x.size(), [&](auto d, std::size_t i) HWY_ATTR {
    hn::StoreU(hn::Log(d, load_magnitude(d, &x[i], unit)), d, &logs[i]);
  });
}

double sum_part(std::span<const double> logs, double p) {
  double sum = 0;
  for_each_vector(logs.size(), [&](auto d, std::size_t i) HWY_ATTR {
    sum += lane_sum(d, bounded_exp(d, hn::Mul(hn::Set(d, p), hn::LoadU(d, &logs[i]))));
  });
  return sum;
}

void powers_part(std::span<const double> logs, double p, double size, std::span<double> x) {
  for_each_vector(x.size(), [&](auto d, std::size_t i) HWY_ATTR {
    const auto exponent = hn::Mul(hn::Set(d, p), hn::LoadU(d, &logs[i]));
    const auto given = hn::LoadU(d, &x[i]);
    const auto value = hn::CopySign(hn::Mul(hn::Set(d, size), bounded_exp(d, exponent)), given);
    const auto vanishes = hn::Or(hn::Eq(given, hn::Zero(d)), hn::Lt(exponent, hn::Set(d, -339.0)));
    hn::StoreU(hn::IfThenZeroElse(vanishes, value), d, &x[i]);
  });
}

// In s = log t the left side is convex and rising, so Newton's method descends to the root from any
// s above it. At the smaller root of the two terms alone, s is above it and within a factor 2.
PowerSums solve_part(const PowerEquation& equation, double accuracy, std::span<const double> x,
                     double unit, std::span<const double> log_a, std::span<double> log_t) {
  const double log_linear = std::log(equation.linear);
  const double log_power = std::log(equation.power);
  PowerSums sums;
  for_each_vector(x.size(), [&](auto d, std::size_t i) HWY_ATTR {
    const auto e = hn::Set(d, equation.exponent);
    const auto a = load_magnitude(d, &x[i], unit);
    const auto log = hn::LoadU(d, &log_a[i]);
    // The slack covers the rounding of the logarithms.
    const auto top = hn::MulAdd(hn::Abs(log), hn::Set(d, 1e-15), hn::Add(log, hn::Set(d, 1e-13)));
    const auto ceiling = hn::Min(hn::Sub(top, hn::Set(d, log_linear)),
                                 hn::Div(hn::Sub(top, hn::Set(d, log_power)), e));
    const auto negligible = hn::Lt(ceiling, hn::Set(d, -330.0));
    auto s = hn::Min(hn::LoadU(d, &log_t[i]), ceiling);
    auto t = s;
    auto raised = s;
    auto slope = s;
    for (int step = 0; step < 100; ++step) {
      t = bounded_exp(d, s);
      raised = bounded_exp(d, hn::Mul(e, s));
      const auto first = hn::Mul(hn::Set(d, equation.linear), t);
      const auto second = hn::Mul(hn::Set(d, equation.power), raised);
      const auto residual = hn::Sub(hn::Add(first, second), a);
      slope = hn::Max(hn::MulAdd(e, second, first), hn::Set(d, least_magnitude));
      const auto next = hn::Min(hn::Sub(s, hn::Div(residual, slope)), ceiling);
      const auto move = hn::IfThenZeroElse(negligible, hn::Sub(next, s));
      s = hn::IfThenElse(negligible, ceiling, next);
      const auto small = hn::Lt(hn::Abs(hn::Mul(e, move)), hn::Set(d, accuracy));
      const auto rounding = hn::Lt(hn::Abs(residual), hn::Mul(a, hn::Set(d, 1e-15)));
      // The last step enters the powers to first order.
      t = hn::IfThenElse(small, hn::MulAdd(t, move, t), t);
      raised = hn::IfThenElse(small, hn::MulAdd(hn::Mul(e, move), raised, raised), raised);
      s = hn::IfThenElse(hn::AndNot(small, rounding), hn::Sub(s, move), s);
      if (hn::AllTrue(d, hn::Or(small, rounding))) break;
    }
    hn::StoreU(s, d, &log_t[i]);
    const auto term = hn::IfThenZeroElse(negligible, hn::Mul(t, raised));
    const auto rate = hn::Div(term, slope);
    sums += {lane_sum(d, term), lane_sum(d, hn::Mul(rate, t)), lane_sum(d, hn::Mul(rate, raised))};
  });
  sums.by_linear *= -(equation.exponent + 1);
  sums.by_power *= -(equation.exponent + 1);
  return sums;
}

}  // namespace feasor::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feasor::kernels {

HWY_EXPORT(log_part);
HWY_EXPORT(sum_part);
HWY_EXPORT(powers_part);
HWY_EXPORT(solve_part);

void log_magnitudes(std::span<const double> x, double unit, std::span<double> logs) {
  HWY_DYNAMIC_DISPATCH(log_part)(x, unit, logs);
}

double sum_of_powers(std::span<const double> logs, double p) {
  return HWY_DYNAMIC_DISPATCH(sum_part)(logs, p);
}

void signed_powers(std::span<const double> logs, double p, double size, std::span<double> x) {
  HWY_DYNAMIC_DISPATCH(powers_part)(logs, p, size, x);
}

PowerSums solve_power_equations(const PowerEquation& equation, double accuracy,
                                std::span<const double> x, double unit,
                                std::span<const double> log_a, std::span<double> log_t) {
  return HWY_DYNAMIC_DISPATCH(solve_part)(equation, accuracy, x, unit, log_a, log_t);
}

}  // namespace feasor::kernels
#endif
