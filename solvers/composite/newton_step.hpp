// The undamped step toward F + J·d = 0, without the normal equations, which would square the
// condition number. The rows of J are scaled to norm 1. A square J is factored as it is, and any
// other within
//
//     ⎡αI   Jᵀ⎤ ⎡d⎤   ⎡ 0⎤
//     ⎣ J  −βI⎦ ⎣r⎦ = ⎣−F⎦.
//
// With α = 1 and a tiny β, d is the shortest step of many. With a tiny α and β = 1, it is Gauss and
// Newton's. The tiny one keeps dependent rows or columns harmless.
#pragma once

#include "lib/newton/sparse_lu.hpp"

namespace feasor::detail::composite {

class NewtonStep {
 public:
  explicit NewtonStep(int threads) : lu_(threads) {}

  /// `j` is in the variables' `units`, unless there are none.
  SparseLu::Outcome factor(Csr j, std::span<const double> units, double most_flops);
  /// The step for these values of F, with the last factor.
  std::vector<double> solve(std::span<const double> values);
  /// One over each row's norm, as last factored.
  const std::vector<double>& row_scales() const { return row_scales_; }

 private:
  SparseLu lu_;
  std::vector<double> row_scales_, units_;
};

}  // namespace feasor::detail::composite
