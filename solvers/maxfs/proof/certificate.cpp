#include "solvers/maxfs/proof/certificate.hpp"

#include <cmath>

#include "kernels/vector.hpp"

namespace feasor::detail::maxfs {
namespace {

// Rows whose share of the largest multiplier is at most `noise` are left out.
Core core_above(const LinearSystem& system, std::span<const double> multipliers, double noise) {
  const auto share = [&](std::size_t i) {
    const double size = kernels::max_abs(system.by_rows.row(i).of(system.by_rows.values));
    return std::abs(multipliers[i]) * (size > 0 ? size : 1);
  };
  double largest = 0;
  for (std::size_t i = 0; i < system.rows(); ++i)
    largest = std::max(largest, multipliers[i] != 0 ? share(i) : 0);
  Core core;
  std::vector<double> sums(system.cols()), sizes(system.cols()), entries(system.cols());
  double margin = 0;
  double rounding = 0;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    const double y = multipliers[i];
    const double bound = y > 0 ? system.row_bounds.upper[i] : system.row_bounds.lower[i];
    if (y == 0 || std::isinf(bound) || share(i) <= noise * largest) continue;
    core.conflict.rows.push_back(i);
    core.shares.push_back(share(i) / largest);
    margin -= y * bound + std::abs(y) * system.tolerance;
    rounding += 1e-14 * std::abs(y * bound);
    system.by_rows.for_each_in_row(i, [&](std::size_t j, double value) {
      sums[j] += y * value;
      sizes[j] += std::abs(y * value);
      entries[j] = std::max(entries[j], std::abs(y * value) / core.shares.back());
    });
  }
  bool cancels = true;
  for (std::size_t j = 0; j < system.cols(); ++j) {
    // What is left of a column that the simplex method has cancelled. Tiny multipliers have fewer
    // right digits, but a term that nothing opposes is no rounding error, however small.
    const bool negligible =
        std::abs(sums[j]) <= 1e-9 * sizes[j] + std::min(1e-10 * entries[j], 1e-4 * sizes[j]);
    const double bound = sums[j] > 0 ? system.model.bounds.lower[j] : system.model.bounds.upper[j];
    if (negligible) continue;
    cancels = cancels && std::isfinite(bound);
    if (std::isinf(bound)) continue;
    (sums[j] > 0 ? core.conflict.lower_bounds : core.conflict.upper_bounds).push_back(j);
    margin += sums[j] * bound;
    rounding += 1e-14 * sizes[j] * std::abs(bound);
  }
  core.proven = cancels && margin > rounding;
  return core;
}

}  // namespace

Core core_of(const LinearSystem& system, std::span<const double> multipliers) {
  Core core = core_above(system, multipliers, 1e-12);
  for (const double noise : {1e-10, 1e-8, 0.0}) {
    if (core.proven) break;
    if (Core other = core_above(system, multipliers, noise); other.proven) core = std::move(other);
  }
  return core;
}

}  // namespace feasor::detail::maxfs
