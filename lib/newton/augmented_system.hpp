// The quasi-definite matrix of saddle_system.hpp, factored as it stands:
//
//     ⎡D   Aᵀ⎤
//     ⎣A  −E ⎦.
//
// The ordering may then eliminate some rows first and some columns first. That pays where A has
// both long rows and long columns, each of which would fill one kind of normal equations. The price
// is that a tiny pivot may come early, so such pivots have a floor, and solves are refined. A's
// rows should have norm 1.
#pragma once

#include "lib/matrix/csr.hpp"
#include "lib/newton/sparse_factor.hpp"

namespace feasor::detail {

class AugmentedSystem {
 public:
  /// A must outlive this, and its values may change. It may throw `AnalysisStopped`.
  AugmentedSystem(const Csr& a, int threads);

  /// As in `NewtonSystem`.
  double factor_work() const;
  double factor_bytes() const;

  bool factor(std::span<const double> d, std::span<const double> e);
  /// Replaces f with x and g with y. It refines until the residual is within `accuracy`, for a few
  /// steps at most.
  void solve(std::span<double> f, std::span<double> g, double accuracy);

 private:
  double& on_diagonal(std::size_t k) { return values_[pattern_.offsets[k + 1] - 1]; }
  void fill(double floor);
  double find_residual(std::span<const double> f, std::span<const double> g);

  const Csr& a_;
  Triangle pattern_;
  SparseFactor factor_;
  std::vector<std::uint32_t> rank_;  // Of each column of the matrix in the order of elimination.
  std::vector<char> is_early_;       // Whether a neighbour is eliminated later.
  std::vector<double> diagonal_, values_, solution_, residual_;
};

}  // namespace feasor::detail
