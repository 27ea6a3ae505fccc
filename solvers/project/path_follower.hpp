// Follows the central path of a polyhedron, or of its reduction, and hands the judge those
// iterates that may pass. Near the end, the steps of exact/dual_newton.hpp make the answer exact.
#pragma once

#include "lib/linear/central_path.hpp"
#include "lib/linear/reduced_polyhedron.hpp"
#include "solvers/project/polyhedron.hpp"
#include "solvers/project/sparse/factored_step.hpp"
#include "solvers/project/sparse/sparse_dual.hpp"
#include "solvers/project/sparse/stored_matrix.hpp"

namespace feasor::detail::project {

class PathFollower {
 public:
  /// Both must outlive this. The reduction may be null.
  PathFollower(const Polyhedron& whole, const linear::ReducedPolyhedron* reduction, int threads,
               SaddleSystem::Choice choice);

  double factor_work() const { return system_.factor_work(); }
  bool is_augmented() const { return system_.form() == SaddleSystem::Form::augmented; }

  /// `refute` gets the whole's row multipliers once they seem to diverge, and returns whether it
  /// has proven the polyhedron empty.
  void solve(Task& task, const std::function<bool(std::span<const double>)>& refute);

  /// Looks for that proof. There must be no reduction.
  bool refute(Task& task, std::span<const double> diverging);

 private:
  /// The judge's first measures, cheaply.
  struct Estimates {
    double distance = 0;
    double violation = 0;
    double gap = 0;
  };

  void choose_origin(const Task& task);
  Estimates estimate(const Task& task, std::span<const double> x, std::span<const double> y,
                     Iterate& iterate);
  double relative_violation(std::span<const double> x, double size);
  double take_row_multipliers(std::span<const double> given);
  std::vector<double> whole_row_multipliers(const Task& task) const;
  double ray_strength(std::span<const double> ray, std::span<const double> x);
  bool judge(Task& task, Iterate& iterate, bool exact = false) const;
  bool finish_exactly(Task& task, const linear::CentralPath& path, Iterate& iterate, bool is_last);

  const Polyhedron& whole_;
  const linear::ReducedPolyhedron* reduction_;
  const linear::Polyhedron& own_;  // The reduced polyhedron, or else the whole.
  int threads_;
  SaddleSystem system_;
  // The path works relative to `origin_`, and so are these.
  std::vector<double> origin_, point_, x_;
  linear::Polyhedron local_;  // Its bounds alone.
  double lost_distance_ = 0;  // From the point to the affine space of the reduction.
  std::vector<double> row_multipliers_, normal_, products_, guess_;
  std::vector<double> finished_;  // Newton's x.
  TwoWayMatrix matrix_;
  FactoredStep factored_;
  SparseDual dual_;
  DualNewton newton_;
};

}  // namespace feasor::detail::project
