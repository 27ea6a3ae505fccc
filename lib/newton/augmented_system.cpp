#include "lib/newton/augmented_system.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/vector.hpp"

namespace feasor::detail {
namespace {

// An early pivot p adds 1/p to its neighbours, whose own diagonal keeps an error of ε/p. The floor
// grows by this factor while a pivot has the wrong sign.
constexpr double first_pivot_floor = 1e-11;
constexpr double pivot_floor_growth = 100;
constexpr double last_pivot_floor = 1e-4;
// A late pivot is a difference of large terms, and is shifted by this share of them.
constexpr double late_pivot_shift = 1e-14;
constexpr int augmented_refinements = 3;
// In flops, as `NewtonSystem` counts them: what each entry of the matrix costs beside the factor's.
constexpr double augmented_entry_work = 30;
constexpr double augmented_entry_bytes = 64;
constexpr double augmented_factor_bytes = 12;

Triangle augmented_pattern(const Csr& a) {
  Triangle pattern;
  pattern.values.reserve(a.nonzeros() + a.rows() + a.cols);
  pattern.offsets.reserve(a.rows() + a.cols + 1);
  for (std::uint32_t k = 0; k < a.cols + a.rows(); ++k) {
    if (k >= a.cols) {
      const std::span<const std::uint32_t> columns = a.row(k - a.cols).of(a.indices);
      pattern.values.insert(pattern.values.end(), columns.begin(), columns.end());
    }
    pattern.values.push_back(k);
    pattern.offsets.push_back(pattern.values.size());
  }
  return pattern;
}

}  // namespace

AugmentedSystem::AugmentedSystem(const Csr& a, int threads)
    : a_(a),
      pattern_(augmented_pattern(a)),
      factor_(pattern_, threads, {}, a.cols),
      rank_(pattern_.size()),
      is_early_(pattern_.size()),
      diagonal_(pattern_.size()),
      values_(pattern_.values.size()),
      solution_(pattern_.size()),
      residual_(pattern_.size()) {
  for (std::uint32_t k = 0; k < rank_.size(); ++k) rank_[factor_.order()[k]] = k;
  for (std::size_t i = 0, row = a.cols; i < a.rows(); ++i, ++row) {
    for (const std::uint32_t j : a.row(i).of(a.indices))
      is_early_[rank_[j] < rank_[row] ? j : row] = 1;
  }
}

double AugmentedSystem::factor_work() const {
  return factor_.flops() + augmented_entry_work * static_cast<double>(values_.size());
}

double AugmentedSystem::factor_bytes() const {
  return augmented_factor_bytes * factor_.nonzeros() +
         augmented_entry_bytes * static_cast<double>(values_.size());
}

void AugmentedSystem::fill(double floor) {
  const auto floored = [&](std::size_t k) { return std::max(diagonal_[k], is_early_[k] * floor); };
  for (std::size_t j = 0; j < a_.cols; ++j) on_diagonal(j) = floored(j);
  for (std::size_t i = 0, row = a_.cols; i < a_.rows(); ++i, ++row) {
    std::ranges::copy(a_.row(i).of(a_.values), &values_[pattern_.offsets[row]]);
    double terms = 0;
    if (is_early_[row] == 0)
      a_.for_each_in_row(
          i, [&](std::size_t j, double value) { terms += value * value / on_diagonal(j); });
    on_diagonal(row) = -floored(row) - late_pivot_shift * floor / first_pivot_floor * terms;
  }
}

bool AugmentedSystem::factor(std::span<const double> d, std::span<const double> e) {
  std::ranges::copy(e, std::ranges::copy(d, diagonal_.begin()).out);
  for (double floor = first_pivot_floor; floor < last_pivot_floor; floor *= pivot_floor_growth) {
    fill(floor);
    if (factor_.factor(values_)) return true;
    if (kernels::must_stop()) break;
  }
  return false;
}

// A heavy diagonal entry shrinks its equation's share of the error in the solution.
double AugmentedSystem::find_residual(std::span<const double> f, std::span<const double> g) {
  const std::size_t n = a_.cols;
  for (std::size_t j = 0; j < n; ++j) residual_[j] = f[j] - diagonal_[j] * solution_[j];
  for (std::size_t i = 0; i < a_.rows(); ++i) {
    const double y = solution_[n + i];
    double rest = g[i] + diagonal_[n + i] * y;
    a_.for_each_in_row(i, [&](std::size_t j, double value) {
      rest -= value * solution_[j];
      residual_[j] -= value * y;
    });
    residual_[n + i] = rest;
  }
  double worst = 0;
  for (std::size_t k = 0; k < residual_.size(); ++k) {
    if (std::abs(residual_[k]) > worst)
      worst = std::max(worst, std::abs(residual_[k]) / std::max(diagonal_[k], 1.0));
  }
  return worst;
}

void AugmentedSystem::solve(std::span<double> f, std::span<double> g, double accuracy) {
  std::ranges::copy(g, std::ranges::copy(f, solution_.begin()).out);
  factor_.solve(solution_);
  double last = std::numeric_limits<double>::infinity();
  for (int step = 0; step < augmented_refinements && accuracy < last; ++step) {
    const double residual = find_residual(f, g);
    if (residual <= accuracy || !(residual < std::exchange(last, residual) / 2)) break;
    factor_.solve(residual_);
    kernels::add_scaled(1, residual_, solution_);
  }
  std::ranges::copy(std::span(solution_).first(f.size()), f.begin());
  std::ranges::copy(std::span(solution_).last(g.size()), g.begin());
}

}  // namespace feasor::detail
