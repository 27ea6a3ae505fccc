// The few operations that Newton's method and its judge need of a matrix, so that both are written
// once for stored matrices, for operators and for PETSc. In a team, each process passes and gets
// its own part of each vector.
#pragma once

#include "solvers/project/exact/dual_newton.hpp"

namespace feasor::detail::project {

class FEASOR_API DualMatrix {
 public:
  using In = std::span<const double>;
  using Out = std::span<double>;

  virtual ~DualMatrix() = default;

  virtual std::size_t rows() const = 0;
  virtual std::size_t cols() const = 0;
  virtual void multiply(In x, Out out) = 0;
  virtual void multiply_transposed(In y, Out out) = 0;

  /// The products' relative rounding, if it is more than double precision's.
  virtual double noise() const { return 0; }

  /// These also form |A|·|x| and |A|ᵀ|y|. By default they take the largest of a few products with
  /// random signs, which is never more, and so only makes the judge stricter.
  virtual void multiply_with_terms(In x, Out out, Out terms);
  virtual void multiply_transposed_with_terms(In y, Out out, Out terms);
  /// outᵢ = Σⱼ aᵢⱼ²·factorⱼ. By default it is estimated from a few products with random vectors.
  virtual void sum_squares(Entries factors, Out out);
  /// out = A·diag(f)·Aᵀ·y
  virtual void multiply_normal(In f, In y, Out out);

 protected:
  /// Each process of a team needs its own.
  void seed_probes(std::uint64_t seed) { seed_ = seed; }

 private:
  std::uint64_t seed_ = 0;
  std::vector<double> column_work_;
};

/// Below this δ, rounding in a singular system would bring an iterative solver large multipliers.
inline constexpr double least_iterated_delta = 1e-10;

/// Solves the system of dual_newton.hpp.
class FEASOR_API StepSolver {
 public:
  virtual ~StepSolver() = default;

  /// As in `DualProblem`. `free_weights` is F, and `has_changed` covers it too.
  virtual bool solve(std::span<const double> free_weights, const RowSystem& system,
                     std::span<double> r) = 0;
  virtual double least_delta() const = 0;
  virtual bool is_iterative() const = 0;
};

/// The caller's operator.
class OperatorMatrix final : public DualMatrix {
 public:
  explicit OperatorMatrix(OperatorPtr given);

  std::size_t rows() const override { return given_->rows(); }
  std::size_t cols() const override { return given_->cols(); }
  double noise() const override { return noise_; }
  void multiply(In x, Out out) override { given_->multiply(x, out); }
  void multiply_transposed(In y, Out out) override { given_->multiply_transposed(y, out); }

 private:
  OperatorPtr given_;
  double noise_;
};

}  // namespace feasor::detail::project
