// On an empty polyhedron the row multipliers grow along a certificate y. Each bound then takes up
// what it can of Aᵀy, and what is left, ν, must be rounding. By Farkas's lemma no point is feasible
// within  (νᵀpoint − Σ multiplier·bound)/‖ν‖  of the point.
#pragma once

#include "solvers/project/exact/exact_judge.hpp"
#include "solvers/project/sparse/dual_matrix.hpp"

namespace feasor::detail::project {

class Ray {
 public:
  Ray(DualMatrix& matrix, const ProblemVectors& problem, Team& team, int threads,
      std::span<const double> y);

  /// If it does, this writes the status, the bound, the multipliers and the contacts.
  bool proves(const Answer& answer, ProjectResult& result);
  /// Whether only the cancellation failed in that.
  bool is_promising() const { return is_promising_; }
  /// Takes out the part of y that the free columns feel, by inverse iteration with the Newton
  /// system.
  bool refine(StepSolver& solver, std::span<const double> free_weights, RowSystem system);

 private:
  DualMatrix& matrix_;
  const ProblemVectors& problem_;
  Team& team_;
  int threads_;
  std::vector<double> y_, normal_, terms_;
  bool is_promising_ = false;
};

}  // namespace feasor::detail::project
