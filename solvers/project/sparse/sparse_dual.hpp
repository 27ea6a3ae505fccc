// The problem of exact/dual_newton.hpp for any matrix and any solver of its systems. It keeps three
// vectors of x's length, and tells the solver when it may keep its factor or its preconditioner.
#pragma once

#include "solvers/project/exact/exact_judge.hpp"
#include "solvers/project/sparse/dual_matrix.hpp"

namespace feasor::detail::project {

class SparseDual final : public DualProblem {
 public:
  /// The matrix must outlive this.
  SparseDual(DualMatrix& matrix, Team& team, int threads);

  /// Call it before the first step, and again when the matrix or the weights have changed, or
  /// someone else has used the solver's factor.
  void use(StepSolver& solver);
  /// Sets F to W⁻¹, and returns it. `use` must follow.
  std::span<const double> free_all(Entries weights);
  void set_multipliers(std::span<const double> y);
  /// Begins a projection at the multipliers that it is at. x follows the steps, and it and the
  /// problem's arrays must outlive them.
  void start(const ProblemVectors& problem, std::span<double> x);

  double distance() const { return distance_; }
  /// F
  std::span<const double> free_weights() const { return free_weights_; }

  /// Tests x and y on the columns, from a new product, and writes the bounds' multipliers unless
  /// there is no room. The sums are this process's.
  ColumnErrors test_columns(std::span<const double> y, std::span<double> multipliers);

  Trial try_step(std::span<const double> step) override;
  void accept() override { advance(change_.data()); }
  std::span<const double> activities() const override { return activities_; }
  State state() const override { return state_; }
  bool solve(const RowSystem& system, std::span<double> r) override;
  double least_delta() const override { return solver_->least_delta(); }
  bool is_iterative() const override { return solver_->is_iterative(); }

 private:
  void advance(const double* change);

  DualMatrix& matrix_;
  Team& team_;
  int threads_;
  StepSolver* solver_ = nullptr;
  bool is_solver_stale_ = true;
  ProblemVectors problem_;
  std::span<double> x_;
  // Aᵀy. It is updated by the steps, and so keeps the digits that large multipliers lose.
  kernels::Buffer<double> normal_;
  kernels::Buffer<double> change_, free_weights_, activities_;
  State state_;
  double distance_ = 0;
};

}  // namespace feasor::detail::project
