#include "lib/linear/basis_inverse.hpp"

#include <cassert>
#include <cmath>

#include "kernels/vector.hpp"

namespace feasor::detail::linear {
namespace {

// A difference this small beside its terms is set to zero, or rounding would fill the inverse.
constexpr double cancelled = 1e-13;
// A vector pass does this many entries in the time of one scattered access.
constexpr double vector_speed = 5;
// Beyond this size the inverse leaves the cache, and an access costs about this many multiply-adds.
constexpr std::size_t largest_cached = 300;
constexpr std::size_t miss_work = 10;
// An odd number of cache lines, so that the entries of a column fall into different cache sets.
constexpr std::size_t first_stride = 24;

double subtract(double from, double term) {
  const double rest = from - term;
  return std::abs(rest) <= cancelled * std::abs(term) ? 0 : rest;
}

}  // namespace

void BasisInverse::solve(std::span<const Entry> c, std::vector<double>& u) {
  u.assign(size_, 0.0);
  for (std::size_t m = 0; m < size_ && !c.empty(); ++m) {
    const std::span<const double> z = row(m);
    for (const auto& [t, value] : c) u[m] = subtract(u[m], -value * z[t]);
  }
  // Each row of a large inverse is a cache miss.
  const std::size_t access = size_ > largest_cached ? miss_work : 1;
  work_ += static_cast<double>(size_ * (2 + c.size() + (c.empty() ? 0 : access)));
}

void BasisInverse::solve_transposed(std::span<const Entry> r, std::vector<double>& v) {
  v.assign(size_, 0.0);
  for (const auto& [m, value] : r) {
    const std::span<const double> z = row(m);
    for (std::size_t t = 0; t < size_; ++t) v[t] = subtract(v[t], -value * z[t]);
  }
  work_ += static_cast<double>(size_ * (1 + r.size())) / 2;
}

void BasisInverse::eliminate(std::span<const double> u, std::span<const double> v, double pivot) {
  assert(u.size() == size_ && v.size() == size_ && pivot != 0);
  nonzeros_.clear();
  for (std::size_t t = 0; t < size_; ++t) {
    if (v[t] != 0) nonzeros_.push_back({t, v[t] / pivot});
  }
  const double dense_work = static_cast<double>(size_) / vector_speed + 2 * first_stride;
  const bool dense = dense_work < static_cast<double>(nonzeros_.size());
  for (std::size_t m = 0; m < size_; ++m) {
    if (u[m] == 0) continue;
    const std::span<double> z = row(m);
    if (dense) {
      kernels::add_scaled(-u[m] / pivot, v, z);
    } else {
      for (const auto& [t, value] : nonzeros_) z[t] = subtract(z[t], u[m] * value);
    }
    work_ += std::min(dense_work, static_cast<double>(nonzeros_.size()));
  }
  work_ += static_cast<double>(size_ * (size_ > largest_cached ? miss_work : 4));
}

void BasisInverse::grow(std::span<const double> u, std::span<const double> v, double pivot) {
  eliminate(u, v, -pivot);
  if (size_ == stride_) {
    const std::size_t stride = stride_ == 0 ? first_stride : 2 * stride_ + 8;
    kernels::Buffer<double> larger(stride * stride);
    for (std::size_t m = 0; m < size_; ++m) std::ranges::copy(row(m), larger.data() + m * stride);
    entries_ = std::move(larger);
    stride_ = stride;
  }
  const std::size_t last = size_++;
  for (std::size_t k = 0; k < last; ++k) {
    row(k)[last] = -u[k] / pivot;
    row(last)[k] = -v[k] / pivot;
  }
  row(last)[last] = 1 / pivot;
}

void BasisInverse::replace_row(std::size_t t, std::span<const double> u,
                               std::span<const double> v) {
  eliminate(u, v, v[t]);
  for (std::size_t m = 0; m < size_; ++m) {
    if (u[m] != 0) row(m)[t] = u[m] / v[t];
  }
}

void BasisInverse::replace_column(std::size_t m, std::span<const double> u,
                                  std::span<const double> v) {
  eliminate(u, v, u[m]);
  for (std::size_t t = 0; t < size_; ++t) row(m)[t] = v[t] / u[m];
}

void BasisInverse::shrink(std::size_t m, std::size_t t, std::span<const double> u,
                          std::span<const double> v) {
  eliminate(u, v, v[t]);
  const std::size_t last = size_ - 1;
  if (m != last) std::ranges::copy(row(last), row(m).begin());
  for (std::size_t k = 0; k < last; ++k) row(k)[t] = row(k)[last];
  size_ = last;
}

}  // namespace feasor::detail::linear
