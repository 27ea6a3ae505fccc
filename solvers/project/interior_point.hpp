// Projection onto a polyhedron by the central path of lib/linear. Multipliers that diverge suggest
// that it is empty, and then the path of least violation and the elastic LP look for a proof.
#pragma once

#include "lib/linear/central_path.hpp"
#include "solvers/project/polyhedron.hpp"

namespace feasor::detail::project {

/// The analysis is kept between points.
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
  /// The judge's first measures, cheaply.
  struct Estimates {
    double distance = 0;
    double violation = 0;
    double gap = 0;
  };

  void choose_origin(std::span<const double> point);
  Estimates estimate(const Task& task, std::span<const double> x, std::span<const double> y,
                     Iterate& iterate);
  double relative_violation(std::span<const double> x, double size);
  double take_row_multipliers(std::span<const double> given);
  double ray_strength(std::span<const double> ray, std::span<const double> x);
  bool judge(Task& task, Iterate& iterate) const;
  void try_face(Task& task, linear::CentralPath& path, double accuracy, Iterate& iterate);
  bool refute(Task& task, std::span<const double> diverging);

  Polyhedron polyhedron_;
  int threads_;
  SaddleSystem system_;
  // The path works relative to `origin_`, and so are these.
  std::vector<double> origin_, point_;
  linear::Polyhedron local_;  // Its bounds alone.
  std::vector<double> row_multipliers_, bound_multipliers_, normal_, products_;
};

}  // namespace feasor::detail::project
