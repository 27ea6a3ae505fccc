#pragma once

#include <feasor/minimize.hpp>

#include "lib/control/checks.hpp"
#include "lib/matrix/packed_matrix.hpp"

namespace feasor::detail::minimize {

/// ½‖a·x − b‖², on the threaded kernels.
class LeastSquares {
 public:
  LeastSquares(const MinimizeProblem& problem, int threads);

  double evaluate(std::span<const double> x, std::span<double> gradient);
  /// The diagonal of aᵀa, with 1 for a column of zeros.
  std::vector<double> column_squares();

 private:
  int threads_;
  PackedMatrix a_;
  std::vector<double> b_, residual_;
};

}  // namespace feasor::detail::minimize
