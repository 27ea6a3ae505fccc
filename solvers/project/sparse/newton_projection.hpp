// A projection onto sparse rows and bounds by Newton's method, with its judge. It is the same for a
// projector, for a mesh too large to factor, and for PETSc. It keeps the row multipliers, from
// which the next projection starts, and allocates nothing on a stored matrix.
#pragma once

#include "solvers/project/sparse/sparse_dual.hpp"

namespace feasor::detail::project {

class NewtonProjection {
 public:
  /// The matrix must outlive this.
  NewtonProjection(DualMatrix& matrix, Team& team, int threads);

  /// Call it before the first projection, and when the matrix or the weights have changed. The
  /// solver must outlive the steps.
  void prepare(Entries weights, StepSolver& solver);
  std::span<const double> scales() const { return scales_; }

  /// None stand for zeros.
  void set_multipliers(std::span<const double> y);
  std::span<const double> multipliers() const { return y_; }

  /// Writes x. Returns whether the judge may pass it.
  bool converge(const ProblemVectors& problem, double tolerance, DualNewton::Patience patience,
                Monitor& monitor, std::span<double> x);

  /// Writes the rest of the answer, and the figures. Returns whether it is solved.
  bool judge(const ProblemVectors& problem, double tolerance, const Answer& answer,
             ProjectResult& result);

  /// After `converge` has failed: whether the multipliers have grown along a certificate. If so it
  /// writes that.
  bool refute(const ProblemVectors& problem, const Answer& answer, ProjectResult& result);

 private:
  Entries inverse_norms() const;
  double share_for(double tolerance) const;
  void drop_unfit_multipliers(const ProblemVectors& problem);

  DualMatrix& matrix_;
  Team& team_;
  int threads_;
  StepSolver* solver_ = nullptr;
  bool iterates_ = false;
  SparseDual dual_;
  DualNewton newton_;
  kernels::Buffer<double> y_, scales_, inverse_norms_;  // The last is empty without weights.
  kernels::Buffer<double> activities_, terms_;          // For the judge.
  bool has_normal_ = false;                             // `dual_` is at y.
  bool is_cold_ = true;
};

}  // namespace feasor::detail::project
