// P·M·Pᵀ = L·D·Lᵀ by Eigen, for a factor that is too sparse for dense blocks to pay. It takes a
// fifth less time than CHOLMOD's simplicial one, and calls no BLAS.
#pragma once

#include <cstdint>
#include <memory>
#include <span>

#include "lib/newton/triangle.hpp"

namespace feasor::detail {

class SimplicialFactor {
 public:
  /// `order` lists M's columns in the order of elimination, and must outlive this.
  SimplicialFactor(const Triangle& pattern, std::span<const std::int64_t> order, int threads);
  SimplicialFactor(const SimplicialFactor&) = delete;
  SimplicialFactor& operator=(const SimplicialFactor&) = delete;
  ~SimplicialFactor();

  /// Returns false unless the matrix is positive definite in floating point.
  bool factor(std::span<const double> values);

  /// Overwrites one or more right sides, stored one after another, with their solutions.
  void solve(std::span<double> right_sides);

 private:
  struct State;

  std::span<const std::int64_t> order_;
  int threads_;
  std::unique_ptr<State> state_;
};

}  // namespace feasor::detail
