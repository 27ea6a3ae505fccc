#pragma once

#include <cstddef>
#include <memory>
#include <span>

#include <feasor/export.hpp>
#include <feasor/matrix.hpp>
#include <feasor/set.hpp>
#include <feasor/vector.hpp>

namespace feasor {

/// A linear map known by its products. Solvers call it from one thread at a time, so it may run
/// threads of its own.
class FEASOR_API Operator {
 public:
  virtual ~Operator() = default;

  virtual std::size_t rows() const = 0;
  virtual std::size_t cols() const = 0;
  /// out = A·x
  virtual void multiply(std::span<const double> x, std::span<double> out) const = 0;
  /// out = Aᵀ·y
  virtual void multiply_transposed(std::span<const double> y, std::span<double> out) const = 0;
};

using OperatorPtr = std::shared_ptr<const Operator>;

/// A·x lies in `set`. A is `matrix`, or `matrix_free`, or the identity if both are left out.
struct Constraint {
  MatrixView matrix{};
  SetPtr set{};
  OperatorPtr matrix_free{};
};

/// ½xᵀQx + qᵀx + c ≤ 0. Q may be indefinite, and only its symmetric part counts. Each term may be
/// left out.
struct Quadratic {
  MatrixView quadratic{};
  VectorView linear{};
  double constant = 0;
  /// If given, the x above holds just these variables, counted from 0, so that the inequality costs
  /// only their number.
  IndexView indices{};
  bool is_equation = false;  ///< It must equal 0.
};

}  // namespace feasor
