// Newton's method on one process, with the choice between a factor and iteration for its systems.
#pragma once

#include "solvers/project/sparse/factored_step.hpp"
#include "solvers/project/sparse/iterated_step.hpp"
#include "solvers/project/sparse/newton_projection.hpp"

namespace feasor::detail::project {

/// A factor repays more in a series of projections than in one.
enum class Use { once, in_series };

class SparseMethod {
 public:
  /// Whether `once` might iterate on this matrix. It is far quicker than the constructor.
  static bool may_iterate(const MatrixView& a, int threads);

  /// The matrix may be read in place. One of the two is given.
  SparseMethod(const MatrixView& a, const OperatorPtr& matrix_free,
               const Preconditioner& preconditioner, Use use, int threads);

  bool iterates() const { return iterates_; }
  /// The flops of a factorization without ordering, where they can be told. Infinity stands for
  /// more than any number of iterations would cost.
  std::optional<double> estimated_factor_work() const;
  /// It must be iterating, and `prepare` called.
  IteratedStep& iteration() { return *iterated_; }
  /// The multiply-adds of a step of that.
  double step_work() const;
  /// The flops of a factorization, or infinity if it would not fit in memory. It orders the matrix.
  double factor_work();
  /// From now on, if it fits.
  void prefer_factor();

  void note_new_values();
  void note_new_weights() { is_prepared_ = false; }
  /// Call it before each projection.
  void prepare(Entries weights);
  /// Frees the solver's memory. Only the judge may follow.
  void release_solver() { iterated_.reset(); }

  NewtonProjection& newton() { return *newton_; }

 private:
  void scale_system(Entries weights);

  int threads_;
  Preconditioner preconditioner_;
  std::optional<StoredMatrix> stored_;
  std::optional<OperatorMatrix> operator_;
  bool iterates_ = true;
  bool is_even_ = false;
  bool is_prepared_ = false;
  std::optional<IteratedStep> iterated_;
  std::optional<SaddleSystem> system_;
  std::optional<FactoredStep> factored_;
  kernels::Buffer<double> units_, scaled_values_;
  std::optional<NewtonProjection> newton_;
};

}  // namespace feasor::detail::project
