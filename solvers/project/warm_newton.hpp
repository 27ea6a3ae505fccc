// The method of exact/dual_newton.hpp on a projector's sparse rows and bounds. It works on a copy
// in units of 1/√weight, with rows of norm 1. The ordering, the analysis and all storage are made
// once, and the factor lasts until the active set or the values change.
#pragma once

#include "lib/control/monitor.hpp"
#include "solvers/project/exact/exact_judge.hpp"
#include "solvers/project/exact/sparse_dual.hpp"
#include "solvers/project/stored_problem.hpp"

namespace feasor::detail::project {

class WarmNewton {
 public:
  /// The problem must outlive this, and keep its pattern.
  WarmNewton(const StoredProblem& problem, int threads);

  /// The flops of a factorization, or infinity if it would not fit in memory.
  double factor_work() const { return system_.factor_work(); }
  /// Call it after the problem has taken these.
  void update(const ProjectUpdate& changes);
  /// The next projection starts from the multipliers that it is given, not from where this is.
  void forget() { steps_since_start_ = most_steps_since_start; }

  /// `y` has the row multipliers to start from, and gets the new ones if the answer passes its
  /// judge. Returns whether it does.
  bool project(std::span<const double> point, std::span<double> y, double tolerance,
               DualNewton::Patience patience, Monitor& monitor, const Answer& answer,
               ProjectResult& result);
  /// The multipliers of the rows and the bounds at which the last projection ended.
  std::vector<double> last_multipliers(std::span<const double> point) const;

 private:
  // Aᵀy is carried from one projection to the next, and formed anew this often.
  static constexpr int most_steps_since_start = 16;

  void scale_matrix();
  void scale_bounds(bool of_rows, bool of_columns);
  void start(std::span<const double> point, std::span<const double> y);
  void write_point(std::span<const double> point, std::span<double> x) const;
  bool judge(std::span<const double> point, double tolerance, const Answer& answer,
             ProjectResult& result) const;

  const StoredProblem& problem_;
  int threads_;
  kernels::Buffer<std::size_t> sources_;  // Of each entry of `by_columns_`.
  Csr by_columns_;                        // The caller's matrix, for the judge.
  SaddleSystem system_;
  std::vector<double> units_, row_scales_, scaled_values_;
  bool has_units_ = false;  // Other than 1.
  Bounds rows_, bounds_;
  SparseDual dual_;
  DualNewton newton_;
  std::vector<double> scaled_point_, scaled_y_, y_;
  int steps_since_start_ = most_steps_since_start;
};

}  // namespace feasor::detail::project
