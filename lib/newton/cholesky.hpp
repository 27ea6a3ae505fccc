// A sparse symmetric matrix of fixed pattern, and its Cholesky factorization. With several threads
// and a graph that short cuts take apart, each thread factors a subdomain. Otherwise there is one
// factor, whose large dense blocks the threads share.
#pragma once

#include "lib/newton/substructures.hpp"

namespace feasor::detail {

class Cholesky {
 public:
  enum class Split {
    where_it_pays,    ///< In a factorization.
    for_many_solves,  ///< Wherever it pays in a solve, though the factorization may cost more.
    never,
  };

  Cholesky(Triangle pattern, int threads, Split split = Split::where_it_pays);
  Cholesky(const Cholesky&) = delete;
  Cholesky& operator=(const Cholesky&) = delete;

  /// Known from the analysis, before the factor takes any memory. For a very sparse factor they are
  /// close upper bounds. Without an analysis they are infinite.
  double flops() const;
  double factor_nonzeros() const;
  /// False if the solve had to stop first.
  bool is_analysed() const { return parts_ || whole_; }
  bool is_split() const { return parts_.has_value(); }

  const Triangle& pattern() const { return pattern_; }
  /// Unset at first.
  std::span<double> values() { return values_; }

  /// Factors `values()`. Returns false unless the matrix is positive definite in floating point,
  /// and also if the solve must stop.
  bool factor();

  /// Overwrites one or more right sides, stored one after another, with their solutions.
  void solve(std::span<double> right_sides);

  /// As in `SparseFactor`. It may first factor the matrix again.
  std::vector<double> inverse_diagonal(std::size_t block);

 private:
  void try_to_split(int threads, Split split);

  Triangle pattern_;
  kernels::Buffer<double> values_;
  std::optional<SparseFactor> whole_;  // An analysis leaves exactly one of these.
  std::optional<Substructures> parts_;
};

}  // namespace feasor::detail
