// One pass over the columns of a projection onto bounds and a few dense rows. At the multipliers y,
// the nearest point within the bounds is  x(y) = clip(point − W⁻¹Aᵀy).
#pragma once

#include <array>
#include <cstddef>

namespace feasor::kernels {

inline constexpr std::size_t most_clipped_rows = 8;
/// A run of columns is at most this long, so that all its arrays stay in the first cache.
inline constexpr std::size_t clipped_run = 256;

using PerRow = std::array<double, most_clipped_rows>;

struct ClippedColumns {
  std::size_t size = 0;
  const double *point = nullptr, *weights = nullptr, *lower = nullptr, *upper = nullptr;
  std::size_t rows = 0;
  std::array<const double*, most_clipped_rows> a{};
};

/// All at x = x(y + step).
struct ClippedSums {
  void operator+=(const ClippedSums& other);

  PerRow activities{};  ///< A·x
  /// The lower triangle of A·W⁻¹·Aᵀ over the columns that no bound holds.
  std::array<PerRow, most_clipped_rows> curvature{};
  /// By how much the dual function falls short of its tangent at y, and ‖Aᵀ·step‖² in W⁻¹.
  double loss = 0;
  double step_squares = 0;
  double longest_move = 0;  ///< ‖x − point‖∞
  double largest = 0;       ///< ‖x‖∞
};

void add_clipped_sums(const ClippedColumns& columns, const PerRow& y, const PerRow& step,
                      ClippedSums& sums);

}  // namespace feasor::kernels
