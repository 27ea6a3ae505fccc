#include "lib/linear/integer/solver_decision.hpp"

#include <cmath>

#include "lib/linear/integer/rounding.hpp"

namespace feasor::detail::linear {
namespace {

// Branching can follow an integer without bounds for ever, past points that are near. So those are
// first confined to these distances from the origin, which can find a point but refute nothing.
constexpr std::array box_radii{10.0, 1000.0, infinity};
// Each such search gets this share of the work, and at most this.
constexpr double box_work_share = 0.25;
constexpr double most_box_work = 2e9;

}  // namespace

IntegerDecision decide_by_solver(Polyhedron polyhedron, const std::vector<bool>& integer,
                                 double tolerance, double widening, const BranchingLimits& limits) {
  round_bounds(polyhedron.bounds, integer);
  round_rows(polyhedron, integer, tolerance, widening);
  std::vector<double> x(polyhedron.cols());
  polyhedron.clamp(x);
  bool holds = true;
  for (std::size_t i = 0; i < polyhedron.rows(); ++i) {
    const bool misses = polyhedron.violation(i, polyhedron.a.row_times(i, x)) > 0;
    if (polyhedron.row_bounds.lower[i] > polyhedron.row_bounds.upper[i] ||
        (misses && polyhedron.a.row(i).size() == 0))
      return {.refuted = true};
    holds = holds && !misses;
  }
  if (holds) return {.satisfied = true, .x = std::move(x)};
  IntegerProgram program{std::move(polyhedron), integer, std::vector(x.size(), 0.0), tolerance};
  IntegerDecision decision;
  const Bounds given = program.bounds;
  for (const double radius : box_radii) {
    bool is_boxed = false;
    for (std::size_t j = 0; j < x.size(); ++j) {
      if (!integer[j]) continue;
      program.bounds.lower[j] = std::isinf(given.lower[j]) ? x[j] - radius : given.lower[j];
      program.bounds.upper[j] = std::isinf(given.upper[j]) ? x[j] + radius : given.upper[j];
      is_boxed = is_boxed || (radius < infinity && std::isinf(given.upper[j] - given.lower[j]));
    }
    const double most_work =
        is_boxed ? std::min(box_work_share * limits.most_work, most_box_work) : limits.most_work;
    Branching found =
        solve_integer_program(program, {limits.go_on, limits.seconds_left, most_work, infinity, 0});
    decision = {!is_boxed && found.x.empty() && found.bound == infinity, !found.x.empty(),
                std::move(found.x), decision.work + found.work};
    if (!is_boxed || decision.satisfied) break;
  }
  return decision;
}

}  // namespace feasor::detail::linear
