#pragma once

#include "lib/matrix/csr.hpp"
#include "solvers/minimize/objective.hpp"

namespace feasor::detail::minimize {

/// The columns of a least-squares matrix, each divided by its norm.
class UnitColumns {
 public:
  explicit UnitColumns(LeastSquares& fit);

  double norm(std::size_t j) const { return norms_[j]; }
  /// out = column j
  void copy(std::size_t j, std::span<double> out) const;
  /// Column j times v.
  double dot(std::size_t j, std::span<const double> v) const;

 private:
  MatrixView dense_;  // The caller's memory, if it is dense by columns.
  Csr sparse_;        // Otherwise the transpose.
  std::vector<double> norms_;
};

}  // namespace feasor::detail::minimize
