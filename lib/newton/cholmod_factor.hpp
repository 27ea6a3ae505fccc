// P·M·Pᵀ = L·Lᵀ with one symbolic analysis. This is the only class that sees CHOLMOD. It uses
// 64-bit indices, since a factor can outgrow 32 bits when its matrix does not.
#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "lib/newton/triangle.hpp"

namespace feasor::detail {

class CholmodFactor {
 public:
  /// The pattern must outlive this. The rising columns `last` are eliminated last, in that order,
  /// and AMD orders the others. It may throw `AnalysisStopped`.
  CholmodFactor(const Triangle& pattern, int threads, std::span<const std::uint32_t> last = {});
  CholmodFactor(const CholmodFactor&) = delete;
  CholmodFactor& operator=(const CholmodFactor&) = delete;
  ~CholmodFactor();

  /// Known from the analysis, before the factor takes any memory. For a very sparse factor they are
  /// close upper bounds.
  double flops() const { return flops_; }
  double nonzeros() const { return nonzeros_; }
  /// Whether the factor has dense blocks that are worth handing to BLAS.
  bool is_supernodal() const;
  /// The columns of M in the order of elimination.
  std::span<const std::int64_t> order() const { return order_; }

  /// Returns false unless the matrix is positive definite in floating point, and also if the
  /// solve must stop.
  bool factor(std::span<const double> values);

  /// Overwrites one or more right sides, stored one after another, with their solutions.
  void solve(std::span<double> right_sides);
  /// The same for L alone, and for Lᵀ. These right sides are in the order of elimination.
  void solve_forward(std::span<double> right_sides);
  void solve_backward(std::span<double> right_sides);

  /// The last `count` rows and columns of L, as a dense matrix by columns.
  void copy_corner(std::size_t count, std::span<double> out) const;

  /// The diagonal blocks of M⁻¹, as `block` numbers for each row. A block's entries must be in the
  /// pattern. It costs about two simplicial factors. If the solve must stop, they are infinite.
  std::vector<double> inverse_diagonal(std::size_t block);

 private:
  struct State;
  struct Ordering;

  std::size_t size() const { return pattern_.size(); }
  bool prepare();
  /// Returns the solutions, which last until the next solve.
  std::span<const double> solve_system(int system, std::span<double> right_sides);

  const Triangle& pattern_;
  int threads_;
  double flops_ = 0;
  double nonzeros_ = 0;
  std::vector<std::int64_t> order_;
  std::shared_ptr<State> state_;  // Null until the first factorization.
};

/// The version of the loaded CHOLMOD, as "major.minor.patch".
std::string cholmod_release();

}  // namespace feasor::detail
