#pragma once

#include <array>
#include <cmath>

#include <feasor/project.hpp>

#include "test/support/support.hpp"

namespace feasor::test {

inline constexpr std::array project_methods{ProjectMethod::automatic, ProjectMethod::dykstra,
                                            ProjectMethod::accelerated,
                                            ProjectMethod::interior_point};

/// Checks that each block's multiplier is normal to its set at its contact. Returns Aᵀy.
inline Vector checked_normal(const ProjectProblem& problem, const ProjectResult& result) {
  std::vector<Constraint> blocks = problem.constraints;
  if (problem.a.rows() > 0) {
    blocks.insert(blocks.begin(), {problem.a, sets::box(problem.row_lower, problem.row_upper)});
  }
  blocks.push_back({.set = sets::box(problem.lower, problem.upper)});
  Vector normal(result.x.size());
  std::size_t first = 0;
  double worst = 0;
  for (const Constraint& block : blocks) {
    const std::size_t rows = block.matrix.rows() > 0 ? block.matrix.rows() : normal.size();
    const auto y = std::span(result.multipliers).subspan(first, rows);
    const auto z = std::span(result.contacts).subspan(first, rows);
    Vector pushed = plus(z, 1, y);
    block.set->project(pushed);
    worst = std::max(worst, distance(pushed, z) / (1 + length(z) + length(y)));
    normal = block.matrix.rows() > 0 ? plus(normal, 1, transposed_times(block.matrix, y))
                                     : plus(normal, 1, y);
    first += rows;
  }
  CHECK_EQ(first, result.multipliers.size());
  CHECK_LE(worst, 1e-7);
  return normal;
}

/// A polyhedron with every kind of row and bound, built around its known projection.
struct PlantedPolyhedron {
  PlantedPolyhedron(Matrix matrix, Random& random)
      : a(std::move(matrix)),
        x(gaussian(a.cols(), random)),
        row_lower(times(a, x)),
        row_upper(row_lower),
        lower(x),
        upper(x) {
    const auto loosen = [&](Vector& low, Vector& high, double active_share) {
      Vector multipliers(low.size());
      for (std::size_t i = 0; i < low.size(); ++i) {
        const bool active = random.uniform() < active_share;
        if (active) multipliers[i] = random.normal();
        if (active && i % 3 == 0) continue;
        if (multipliers[i] >= 0) low[i] -= i % 2 == 0 ? infinity : random.uniform(0.1, 2);
        if (multipliers[i] <= 0) high[i] += i % 5 == 0 ? infinity : random.uniform(0.1, 2);
      }
      return multipliers;
    };
    const double share =
        std::min(0.5, 0.3 * static_cast<double>(a.cols()) / static_cast<double>(a.rows()));
    point = plus(x, 1, transposed_times(a, loosen(row_lower, row_upper, share)));
    point = plus(point, 1, loosen(lower, upper, 0.2));
  }

  ProjectProblem problem() const { return {point, a, row_lower, row_upper, lower, upper}; }

  Matrix a;
  Vector x, row_lower, row_upper, lower, upper, point;
};

}  // namespace feasor::test
