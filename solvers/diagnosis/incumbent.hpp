// The best point of a search. On a linear system it is kept with its activities A·x, so that a
// local change is cheap to try.
#pragma once

#include "solvers/diagnosis/linear_system.hpp"

namespace feasor::detail::diagnosis {

/// A column's value before and after a local repair.
struct Change {
  std::size_t column = 0;
  double from = 0;
  double to = 0;
};

/// It lies within the bounds, and its integers are whole. Activities are summed in the order of the
/// columns, as the judge sums them.
class Incumbent {
 public:
  /// There is no point yet.
  explicit Incumbent(int threads) : threads_(threads) {}
  Incumbent(const LinearSystem& system, std::vector<double> x, int threads) : threads_(threads) {
    attach(system, std::move(x));
  }
  void attach(const LinearSystem& system, std::vector<double> x);

  std::span<const double> x() const { return x_; }
  std::vector<double> copy() const { return x_; }
  std::span<const double> activities() const { return activities_; }
  /// Its cost under the system's goal.
  double weight() const { return weight_; }
  bool violates(std::size_t row) const { return system_->violates(row, activities_[row]); }
  std::vector<std::size_t> violated_rows() const;

  enum class Accept { lighter, no_heavier };

  /// Takes another point, rounded and within the bounds, if it is good enough. Returns whether it
  /// did.
  bool consider(std::span<const double> x, Accept accept = Accept::lighter);

  /// The same for a point whose weight the caller has counted. Without a system, that count stands.
  bool consider(std::span<const double> x, double weight, Accept accept = Accept::lighter);

  /// The same for a few changes under the goal `count`, in time proportional to the rows that they
  /// touch. Where a column has moved since `from`, the two moves add up.
  bool consider(std::span<const Change> changes, Accept accept = Accept::lighter);

  /// Takes a point even if it is worse. Without a system, the weight is the caller's count.
  void replace(std::vector<double> x, double weight = infinity);

  /// Sums everything afresh. After many changes, long rows and the weight have gathered rounding.
  void refresh();

 private:
  void multiply(std::span<const double> x, std::span<double> activities) const;

  const LinearSystem* system_ = nullptr;
  int threads_;
  std::vector<double> x_, activities_;
  double weight_ = infinity;
  std::vector<char> touched_;  // All zero between calls.
  std::vector<Entry> old_values_, old_activities_;
};

}  // namespace feasor::detail::diagnosis
