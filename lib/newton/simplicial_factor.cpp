#include "lib/newton/simplicial_factor.hpp"

#include <Eigen/SparseCholesky>

#include "lib/newton/ordered_triangle.hpp"

namespace feasor::detail {

struct SimplicialFactor::State {
  // With this type of index and of ordering, Eigen reads the matrix in place.
  using Matrix = Eigen::SparseMatrix<double, Eigen::ColMajor, Eigen::Index>;
  using Factor = Eigen::SimplicialLDLT<Matrix, Eigen::Upper, Eigen::NaturalOrdering<Eigen::Index>>;

  State(const Triangle& pattern, std::span<const std::int64_t> order)
      : triangle(pattern, order, OrderedTriangle::Half::upper),
        matrix(std::ssize(order), std::ssize(order)),
        work(std::ssize(order)) {
    matrix.resizeNonZeros(std::ssize(triangle.rows));
    std::ranges::copy(triangle.offsets, matrix.outerIndexPtr());
    std::ranges::copy(std::exchange(triangle.rows, {}), matrix.innerIndexPtr());
    factor.analyzePattern(matrix);
  }

  OrderedTriangle triangle;
  Matrix matrix;
  Factor factor;
  Eigen::VectorXd inverse_pivots, work;
};

SimplicialFactor::SimplicialFactor(const Triangle& pattern, std::span<const std::int64_t> order,
                                   int threads)
    : order_(order), threads_(threads), state_(std::make_unique<State>(pattern, order)) {}

SimplicialFactor::~SimplicialFactor() = default;

bool SimplicialFactor::factor(std::span<const double> values) {
  State& state = *state_;
  state.triangle.scatter(values, {state.matrix.valuePtr(), values.size()}, threads_);
  state.factor.factorize(state.matrix);
  if (state.factor.info() != Eigen::Success) return false;
  state.inverse_pivots = state.factor.vectorD().cwiseInverse();
  // Eigen accepts any pivot but zero.
  return (state.inverse_pivots.array() > 0).all() && state.inverse_pivots.allFinite();
}

void SimplicialFactor::solve(std::span<double> right_sides) {
  State& state = *state_;
  const std::span<double> work(state.work.data(), order_.size());
  for (std::size_t first = 0; first < right_sides.size(); first += work.size()) {
    for (std::size_t k = 0; k < work.size(); ++k) work[k] = right_sides[first + order_[k]];
    state.factor.matrixL().solveInPlace(state.work);
    state.work.array() *= state.inverse_pivots.array();
    state.factor.matrixU().solveInPlace(state.work);
    for (std::size_t k = 0; k < work.size(); ++k) right_sides[first + order_[k]] = work[k];
  }
}

}  // namespace feasor::detail
