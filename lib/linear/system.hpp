// The data that every tool in this folder works on:  row_lower ≤ A·x ≤ row_upper,  lower ≤ x ≤
// upper. The value a·x of a row is called its activity. A multiplier is positive at an upper bound
// and negative at a lower one.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "lib/control/checks.hpp"
#include "lib/matrix/csr.hpp"

namespace feasor::detail::linear {

/// The bound that a multiplier of this sign leans on. For a multiplier of 0 it is the lower one.
inline double bound_met(const Bounds& bounds, std::size_t index, double multiplier) {
  return multiplier > 0 ? bounds.upper[index] : bounds.lower[index];
}

struct Polyhedron {
  std::size_t rows() const { return a.rows(); }
  std::size_t cols() const { return a.cols; }

  /// How far an activity lies outside its row's range. It is negative inside.
  double violation(std::size_t row, double activity) const {
    return std::max(row_bounds.lower[row] - activity, activity - row_bounds.upper[row]);
  }
  /// Moves x into its bounds.
  void clamp(std::span<double> x) const;

  Csr a;
  Bounds row_bounds;
  Bounds bounds;
};

/// A polyhedron with its matrix by columns too, and with scales that make rows and columns in any
/// units comparable. The data stay as they are; the scales only guide choices.
struct System : Polyhedron {
  /// The matrix must hold no zeros.
  System(Polyhedron polyhedron, int threads);

  /// What a pass over the system costs, in multiply-adds.
  double pass_work() const;

  Csr by_columns;
  /// The entries row_scale[i]·aᵢⱼ·column_scale[j] are near 1 in size, and each row's largest is 1.
  /// So column_scale[j] is a natural unit of xⱼ.
  std::vector<double> row_scale, column_scale;
};

/// Work is counted in sparse multiply-adds, about a nanosecond each, so that limits on it give the
/// same answer on every run. A factorization does about this many flops in the time of one.
inline constexpr double flops_per_work = 15;

/// The most work that fits in this time, at a pace that few machines beat. A factorization cannot
/// be stopped, so none should be begun that takes more.
inline double work_within(double seconds, int threads) {
  constexpr double most_work_a_second = 2e9;
  return most_work_a_second * threads * seconds;
}

/// One entry of a sparse vector over the rows or the columns.
struct Entry {
  std::size_t index = 0;
  double value = 0;
};

}  // namespace feasor::detail::linear
