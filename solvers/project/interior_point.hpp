#pragma once

#include "lib/linear/central_path.hpp"
#include "solvers/project/polyhedron.hpp"

namespace feasor::detail::project {

/// Projects onto a polyhedron by following the central path. The analysis is kept between points.
class InteriorPoint {
 public:
  InteriorPoint(Polyhedron polyhedron, int threads);
  InteriorPoint(const InteriorPoint&) = delete;
  InteriorPoint& operator=(const InteriorPoint&) = delete;

  /// About how long a solve takes, or infinity if the factor would not fit in memory.
  double expected_seconds() const;

  /// Leaves the task open if the path is lost.
  void solve(Task& task);

 private:
  struct Standing {
    double distance = 0;
    double violation = 0;
    double gap = 0;
  };

  Standing stand(const Task& task, Iterate& iterate);
  double relative_violation(std::span<const double> x, double size);
  double try_ray(Task& task, std::span<const double> ray, Iterate& iterate);
  bool refute(Task& task, Iterate& iterate);
  double take_row_multipliers(std::span<const double> given);

  Polyhedron polyhedron_;
  int threads_;
  SaddleSystem system_;
  linear::CentralPath path_;
  std::vector<double> row_multipliers_, bound_multipliers_, normal_, products_;
};

}  // namespace feasor::detail::project
