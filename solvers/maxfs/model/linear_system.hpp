#pragma once

#include <algorithm>

#include "lib/matrix/csr.hpp"
#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

/// A model of plain rows and bounds, by rows and by columns, for the stages that work on single
/// entries.
struct LinearSystem {
  LinearSystem(const Model& source, double row_tolerance);

  std::size_t rows() const { return by_rows.rows(); }
  std::size_t cols() const { return by_rows.cols; }
  double violation(std::size_t row, double product) const {
    return std::max(row_bounds.lower[row] - product, product - row_bounds.upper[row]);
  }
  /// The weight of the rows that these products violate.
  double violated_weight(std::span<const double> products) const;
  void clamp(std::span<double> x) const;

  const Model& model;
  const Bounds& row_bounds;
  double tolerance;
  Csr by_rows, by_columns;
  double typical_weight = 1;  ///< The median of those that are positive and finite.
};

/// A way to improve a point, which runs on one thread beside others.
class Improver {
 public:
  virtual ~Improver() = default;

  /// Works for about `work` multiply-adds, and may begin anew from `incumbent`.
  virtual void run(const Candidate& incumbent, double work) = 0;
  virtual const Candidate& best() const = 0;
};

}  // namespace feasor::detail::maxfs
