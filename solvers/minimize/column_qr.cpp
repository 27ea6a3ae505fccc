#include "solvers/minimize/column_qr.hpp"

#include <cassert>
#include <cmath>
#include <utility>

#include "kernels/products.hpp"
#include "kernels/vector.hpp"
#include "lib/optimize/rounding.hpp"

namespace feasor::detail::minimize {
namespace {

// Orthogonalizing is repeated while it leaves less than this share of a vector, since what is left
// then carries the rounding of what went.
constexpr double safe_remainder = 0.5;
constexpr int most_passes = 3;

// The columns of Q are the rows of this.
kernels::Block as_rows(const std::vector<double>& q, std::size_t count, std::size_t length) {
  return {.rows = count, .cols = length, .values = q.data(), .stride = length};
}

}  // namespace

std::vector<double> ColumnQr::coordinates(std::span<const double> v) const {
  std::vector<double> u(size());
  kernels::multiply(as_rows(q_, size(), rows_), {0, size()}, v.data(), u.data());
  return u;
}

void ColumnQr::add_combination(std::span<const double> u, std::span<double> v) const {
  kernels::add_transposed(as_rows(q_, size(), rows_), {0, size()}, u.data(), v.data());
}

void ColumnQr::solve(std::span<double> u) const {
  for (std::size_t k = size(); k-- > 0;) {
    u[k] /= r_[k][k];
    kernels::add_scaled(-u[k], std::span(r_[k]).first(k), u.first(k));
  }
}

void ColumnQr::solve_transposed(std::span<double> u) const {
  for (std::size_t k = 0; k < size(); ++k)
    u[k] = (u[k] - kernels::dot(std::span(r_[k]).first(k), u.first(k))) / r_[k][k];
}

bool ColumnQr::append(std::span<const double> column, std::vector<double>& combination) {
  std::vector<double> rest(column.begin(), column.end());
  std::vector<double> entries(size());
  double length = 1;
  for (int pass = 0; pass < most_passes; ++pass) {
    std::vector<double> u = coordinates(rest);
    kernels::add_scaled(1, u, entries);
    kernels::scale(-1, u);
    add_combination(u, rest);
    const double before = std::exchange(length, kernels::norm(rest));
    if (length >= safe_remainder * before) break;
  }
  combination = entries;
  solve(combination);
  if (size() == rows_ || length <= sum_rounding * (1 + kernels::norm(combination))) return false;
  kernels::scale(1 / length, rest);
  q_.insert(q_.end(), rest.begin(), rest.end());
  entries.push_back(length);
  r_.push_back(std::move(entries));
  return true;
}

// The later columns each have an entry below the diagonal then, which Givens rotations clear.
void ColumnQr::remove(std::size_t position) {
  assert(position < size());
  r_.erase(r_.begin() + static_cast<std::ptrdiff_t>(position));
  for (std::size_t k = position; k < size(); ++k) {
    const double length = std::hypot(r_[k][k], r_[k][k + 1]);
    const double cosine = r_[k][k] / length;
    const double sine = r_[k][k + 1] / length;
    const auto rotate = [cosine, sine](double& first, double& second) {
      second = cosine * second - sine * std::exchange(first, cosine * first + sine * second);
    };
    for (std::size_t later = k; later < size(); ++later) rotate(r_[later][k], r_[later][k + 1]);
    r_[k].pop_back();
    for (std::size_t i = 0; i < rows_; ++i) rotate(q_[k * rows_ + i], q_[(k + 1) * rows_ + i]);
  }
  q_.resize(size() * rows_);
}

}  // namespace feasor::detail::minimize
