#include "solvers/minimize/least_squares.hpp"

#include <algorithm>

#include "kernels/placement.hpp"
#include "kernels/vector.hpp"

namespace feasor::detail::minimize {

LeastSquares::LeastSquares(const MinimizeProblem& problem, int threads)
    : threads_(threads),
      a_(RowReader(problem.a, "a", threads), threads),
      b_(expand_finite(problem.b, "b", {problem.a.rows(), "a", "rows"}, 0)),
      residual_(b_.size()) {
  kernels::place(threads, b_, residual_);
}

double LeastSquares::evaluate(std::span<const double> x, std::span<double> gradient) {
  a_.multiply(x, residual_);
  kernels::add_scaled(-1, b_, residual_, threads_);
  a_.multiply_transposed(residual_, gradient);
  return kernels::dot(residual_, residual_, threads_) / 2;
}

std::vector<double> LeastSquares::column_squares() {
  std::vector<double> squares = a_.column_sums([](std::size_t /*row*/, double v) { return v * v; });
  std::ranges::replace(squares, 0.0, 1.0);
  return squares;
}

}  // namespace feasor::detail::minimize
