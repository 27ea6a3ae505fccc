// Projection onto a polyhedron by the central path of lib/linear, after its presolve. Multipliers
// that diverge suggest that it is empty, and then the path of least violation and the elastic LP
// look for a proof. Proofs, and a second try if the first path is lost, use the polyhedron as it
// was given, and the normal equations.
#pragma once

#include "lib/linear/reduced_polyhedron.hpp"
#include "solvers/project/polyhedron.hpp"

namespace feasor::detail::project {

class PathFollower;

/// The presolve and the analysis are kept between points.
class InteriorPoint {
 public:
  InteriorPoint(Polyhedron polyhedron, int threads);
  InteriorPoint(const InteriorPoint&) = delete;
  InteriorPoint& operator=(const InteriorPoint&) = delete;
  ~InteriorPoint();

  /// About how long a solve takes, or infinity if the factor would not fit in memory.
  double expected_seconds() const;
  static double seconds_for(double factor_flops, int threads);

  /// Leaves the task open if the path is lost.
  void solve(Task& task);

 private:
  bool is_first_plain() const;
  PathFollower& whole();

  Polyhedron polyhedron_;
  int threads_;
  std::optional<linear::ReducedPolyhedron> reduction_;
  std::unique_ptr<PathFollower> first_, whole_;  // The second only if it is needed, and differs.
};

}  // namespace feasor::detail::project
