#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace feasor::detail {

/// The level τ = top − depth, kept in two parts so that a small depth survives beside a huge top.
struct Threshold {
  double top = 0;
  double depth = 0;

  double level() const { return top - depth; }
  double excess(double value) const { return std::max(value - top + depth, 0.0); }
};

/// Solves Σ max(size(yⱼ) − τ, 0) = total + growth·τ, where growth ≥ 0 and the root lies at or
/// below the largest size. Michelot's iteration: Newton's method, finite on a polygon.
template <class Size>
Threshold find_threshold(std::span<const double> y, double total, double growth, Size size) {
  double top = size(y[0]);
  for (const double entry : y) top = std::max(top, size(entry));
  // Sums are taken of fractions, which cannot overflow.
  const double share = std::ldexp(0.125, -std::ilogb(static_cast<double>(y.size())));
  const double budget = total * share + growth * top * share;
  double depth = budget / (1 + growth) / share;
  while (true) {
    double sum = budget;
    double count = growth;
    for (const double entry : y) {
      const double below = top - size(entry);
      sum += below <= depth ? below * share : 0;
      count += below <= depth ? 1 : 0;
    }
    const double next = sum / count / share;
    if (!(next < depth)) return {top, depth};
    depth = next;
  }
}

}  // namespace feasor::detail
