#include "solvers/maxfs/integer/programs.hpp"

#include <cmath>

#include "kernels/vector.hpp"
#include "lib/linear/integer/implied_bounds.hpp"
#include "lib/linear/integer/rounding.hpp"

namespace feasor::detail::maxfs {
namespace {

// An M of more than this many times the row's largest entry would spoil the solver's arithmetic.
constexpr double largest_big_m = 1e6;

class ProgramBuilder {
 public:
  ProgramBuilder(const LinearSystem& system, double widening)
      : program{{Csr(system.cols()), {}, system.bounds},
                system.is_whole,
                std::vector(system.cols(), 0.0),
                system.tolerance},
        system_(system) {
    linear::Polyhedron rounded = system;
    linear::round_rows(rounded, system.is_whole, system.tolerance, widening);
    holding = std::move(rounded.row_bounds);
  }

  // Adds  sign·(a·x − bound) + coefficient·x[column] ≤ 0.
  void add_side(std::size_t row, double sign, double bound, std::size_t column,
                double coefficient) {
    system_.a.for_each_in_row(row,
                              [&](std::size_t j, double value) { program.a.add(j, sign * value); });
    program.a.add(column, coefficient);
    program.end_row(-infinity, sign * bound);
  }

  void add_hard_row(std::size_t row) {
    system_.a.for_each_in_row(row, [&](std::size_t j, double value) { program.a.add(j, value); });
    program.end_row(holding.lower[row], holding.upper[row]);
  }

  // The most that sign·(a·x − bound) can be within the bounds on x.
  double worst_miss(std::size_t row, double sign, double bound) const {
    linear::RowSide side(system_, row, sign);
    side.limit = sign * bound;
    return side.worst_miss(system_.bounds);
  }

  linear::IntegerProgram program;
  Bounds holding;  // The activities at which each row holds.

 private:
  const LinearSystem& system_;
};

// Returns false if there is no moderate M.
bool add_droppable_row(ProgramBuilder& builder, const LinearSystem& system, std::size_t row) {
  const std::size_t dropped = builder.program.add_column(0, 1, system.weights[row], true);
  const double size = kernels::max_abs(system.a.row(row).of(system.a.values));
  for (const double sign : {1, -1}) {
    const double bound = linear::bound_met(builder.holding, row, sign);
    if (!is_real_bound(bound)) continue;
    const double big_m = builder.worst_miss(row, sign, bound);
    if (big_m <= 0) continue;
    if (big_m > largest_big_m * size && size > 0) return false;
    builder.add_side(row, sign, bound, dropped, -big_m);
  }
  return true;
}

}  // namespace

std::optional<linear::IntegerProgram> count_program(const LinearSystem& system) {
  ProgramBuilder builder(system, system.tolerance);
  for (std::size_t i = 0; i < system.rows(); ++i) {
    if (system.is_hard(i)) {
      builder.add_hard_row(i);
    } else if (system.weights[i] > 0 && !add_droppable_row(builder, system, i)) {
      return std::nullopt;
    }
  }
  return std::move(builder.program);
}

linear::IntegerProgram violation_program(const LinearSystem& system, MaxfsGoal goal,
                                         std::span<const std::vector<double>> tangent_points) {
  ProgramBuilder builder(system, 0);
  linear::IntegerProgram& program = builder.program;
  const bool squares = goal == MaxfsGoal::squares;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    if (system.is_hard(i)) builder.add_hard_row(i);
    if (system.is_hard(i) || system.weights[i] == 0) continue;
    const std::size_t v = program.add_column(0, infinity, squares ? 0 : system.weights[i], false);
    for (const double sign : {1, -1}) {
      const double bound = linear::bound_met(system.row_bounds, i, sign);
      if (is_real_bound(bound)) builder.add_side(i, sign, bound, v, -1);
    }
    if (!squares) continue;
    const std::size_t t = program.add_column(0, infinity, system.weights[i], false);
    for (const std::vector<double>& x : tangent_points) {
      const double at = system.violation(i, system.a.row_times(i, x));
      if (at <= system.tolerance) continue;
      program.a.add(v, 2 * at);  // t ≥ at² + 2·at·(v − at)
      program.a.add(t, -1);
      program.end_row(-infinity, at * at);
    }
  }
  return std::move(program);
}

}  // namespace feasor::detail::maxfs
