// The Jacobian J of a subproblem, as a matrix or as an operator, and the Newton systems
//
//     (diag(d) + Jᵀ·diag(w)·J)·x = b.
//
// A matrix may be factored. An operator has conjugate gradients, and estimates of its columns'
// norms.
#pragma once

#include <feasor/constraint.hpp>

#include "lib/newton/changing_system.hpp"

namespace feasor::detail::composite {

class Jacobian {
 public:
  explicit Jacobian(int threads) : threads_(threads), system_(threads) {}

  /// Each returns false if J is not finite.
  bool set(const MatrixView& matrix);
  bool set(OperatorPtr matrix_free);

  /// It is null for an operator.
  const Csr* matrix() const { return operator_ ? nullptr : &system_.system().j(); }

  void find_column_norms(std::span<double> norms);
  double frobenius_norm() const;
  /// J becomes J·diag(units), once for each `set`.
  void scale_columns(std::span<const double> units);

  void multiply(std::span<const double> x, std::span<double> out);
  void multiply_transposed(std::span<const double> y, std::span<double> out);
  /// |J|ᵀ|y|, or for an operator a lower bound on it.
  void sum_terms(std::span<const double> y, std::span<double> out);

  /// Overwrites b with x, to a residual of `accuracy`.
  void solve(std::span<const double> d, std::span<const double> w, std::span<double> b,
             double accuracy);
  /// Applies the preconditioner of the last `solve`.
  void precondition(std::span<double> r);
  std::int64_t factorizations() const { return system_.factorizations(); }

 private:
  int threads_;
  ChangingSystem system_;
  // The rest is for an operator.
  OperatorPtr operator_;
  bool was_checked_ = false;
  std::vector<double> units_, column_squares_, diagonal_, column_work_, row_work_;
  std::optional<ConjugateGradients> gradients_;
};

}  // namespace feasor::detail::composite
