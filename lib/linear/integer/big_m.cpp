#include "lib/linear/integer/big_m.hpp"

#include <cmath>
#include <limits>

namespace feasor::detail::linear {
namespace {

// An integer that is off by the solver's 1e-9 moves a side of this width by a thousandth of its
// finest step.
constexpr double widest_side = 1e6;
// The solver's own integrality tolerance finds points far sooner. It serves up to this width.
constexpr double usual_integrality_tolerance = 1e-6;
constexpr double widest_usual_side = 1e4;
// A coefficient is cut only if it shrinks by this factor, so that ordinary rows reach the solver as
// their author wrote them.
constexpr double least_cut = 2;
// A row whose terms differ by this factor changes units, and hands a small one on to its columns.
// Milder rows do not, or units would shrink without end along a chain.
constexpr double change_of_units = 1e3;
constexpr int unit_passes = 3;
// A side within this many tolerances of 0 is a 0 that has been widened.
constexpr double widened_zero = 2;
// A point satisfies a wide side if it misses by no more than solvers allow themselves.
constexpr double solver_accuracy = 1e-7;
// The share of a limit that reading it from decimal digits, and widening it, may have lost.
constexpr double limit_rounding = std::numeric_limits<double>::epsilon();

void end_upper_side(Polyhedron& polyhedron, double limit) {
  polyhedron.a.end_row();
  polyhedron.row_bounds.lower.push_back(-infinity);
  polyhedron.row_bounds.upper.push_back(limit);
}

}  // namespace

std::vector<double> column_units(const IntegerProgram& program) {
  const auto least_size = [&](const Bounds& bounds, std::size_t k) {
    double least = infinity;
    for (const double size : {std::abs(bounds.lower[k]), std::abs(bounds.upper[k])}) {
      if (size > widened_zero * program.tolerance) least = std::min(least, size);
    }
    return least;
  };
  std::vector<double> units(program.cols(), 1.0);
  const auto refine = [&](std::size_t j, double unit) {
    if (!program.integer[j]) units[j] = std::min(units[j], unit);
  };
  for (std::size_t j = 0; j < units.size(); ++j) refine(j, least_size(program.bounds, j));
  for (int pass = 0; pass < unit_passes; ++pass) {
    for (std::size_t i = 0; i < program.rows(); ++i) {
      const double side = least_size(program.row_bounds, i);
      double step = infinity;
      program.a.for_each_in_row(i, [&](std::size_t j, double value) {
        const double term = std::abs(value) * units[j];
        if (term > program.tolerance) step = std::min(step, term);
      });
      program.a.for_each_in_row(i, [&](std::size_t j, double value) {
        refine(j, side / std::abs(value));
        if (std::abs(value) * units[j] >= change_of_units * step) refine(j, step / std::abs(value));
      });
    }
  }
  return units;
}

BigM::BigM(const IntegerProgram& program, const Bounds& implied, std::span<const double> units)
    : given_(program),
      implied_(implied),
      units_(units),
      narrow_{{Csr(program.cols()), {}, program.bounds},
              program.integer,
              program.costs,
              program.tolerance},
      wide_{Csr(program.cols()), {}, {}} {
  // A continuous column keeps its own bounds, since implied ones would only add degenerate
  // vertices.
  for (std::size_t j = 0; j < program.cols(); ++j) {
    if (!program.integer[j]) continue;
    narrow_.bounds.lower[j] = implied.lower[j];
    narrow_.bounds.upper[j] = implied.upper[j];
  }
  for (std::size_t i = 0; i < program.rows(); ++i) add_row(i);
  bool is_usual = !any_wide() && program.tolerance >= usual_integrality_tolerance;
  for (std::size_t i = 0; i < narrow_.rows() && is_usual; ++i) {
    const RowSide side(narrow_, i, 1);
    is_usual = std::abs(largest_integer_term(side).value) <= widest_usual_side * finest_step(side);
  }
  if (is_usual) narrow_.integrality_tolerance = usual_integrality_tolerance;
}

bool BigM::is_free_integer(std::size_t j) const {
  return given_.integer[j] && implied_.lower[j] < implied_.upper[j];
}

bool BigM::is_fixed_integer(std::size_t j) const {
  return given_.integer[j] && !is_free_integer(j);
}

Entry BigM::largest_integer_term(const RowSide& side) const {
  Entry largest;
  side.for_each_term([&](std::size_t j, double c) {
    if (is_free_integer(j) && std::abs(c) > std::abs(largest.value)) largest = {j, c};
  });
  return largest;
}

double BigM::finest_step(const RowSide& side) const {
  double step = infinity;
  side.for_each_term([&](std::size_t j, double c) {
    if (c != 0 && !is_fixed_integer(j)) step = std::min(step, std::abs(c) * units_[j]);
  });
  return step;
}

bool BigM::is_wide(const RowSide& side) const {
  const double largest = std::abs(largest_integer_term(side).value);
  return largest > widest_side * finest_step(side) &&
         largest * given_.integrality_tolerance > given_.tolerance;
}

// The size to which the side's coefficients are cut, or infinity. Any size from g up is valid, and
// one below the finest step would drown in the solver's tolerance. That step is the M itself once
// all other columns are fixed.
double BigM::cut_for(const RowSide& side) const {
  const double size = std::max(side.worst_miss(implied_), std::min(finest_step(side), widest_side));
  return std::abs(largest_integer_term(side).value) >= least_cut * size ? size : infinity;
}

void BigM::append_capped(const RowSide& side, double cap, Polyhedron& to) const {
  ExtendedSum limit;
  limit.add(1, side.limit);
  side.for_each_term([&](std::size_t j, double c) {
    const double bound = bound_met(implied_, j, c);
    const bool is_capped = given_.integer[j] && std::abs(c) > cap && std::isfinite(bound);
    const double kept = is_fixed_integer(j) ? 0 : is_capped ? std::copysign(cap, c) : c;
    if (kept != 0) to.a.add(j, kept);
    if (kept == c) return;
    limit.add(-c, bound);
    limit.add(kept, bound);
  });
  end_upper_side(to, limit.value() + limit_rounding * std::abs(side.limit));
}

void BigM::add_row(std::size_t row) {
  const RowSide upper(given_, row, 1);
  const RowSide lower(given_, row, -1);
  double largest_fixed = 0;
  upper.for_each_term([&](std::size_t j, double c) {
    if (is_fixed_integer(j)) largest_fixed = std::max(largest_fixed, std::abs(c));
  });
  const auto stays = [&](const RowSide& side) {
    return std::isinf(side.limit) || std::isinf(cut_for(side));
  };
  if (stays(upper) && stays(lower) && !is_wide(upper) &&
      largest_fixed <= widest_side * std::min(finest_step(upper), 1.0)) {
    upper.for_each_term([&](std::size_t j, double c) { narrow_.a.add(j, c); });
    return narrow_.end_row(-lower.limit, upper.limit);
  }
  for (const RowSide& side : {upper, lower}) {
    if (std::isinf(side.limit)) continue;
    Polyhedron cut{Csr(given_.cols()), {}, {}};
    append_capped(side, cut_for(side), cut);
    const RowSide result(cut, 0, 1);
    Polyhedron& to = is_wide(result) ? wide_ : narrow_;
    result.for_each_term([&](std::size_t j, double c) { to.a.add(j, c); });
    end_upper_side(to, result.limit);
  }
}

IntegerProgram BigM::relaxed() const {
  IntegerProgram program = narrow_;
  for (std::size_t i = 0; i < wide_.rows(); ++i) {
    const RowSide side(wide_, i, 1);
    const double largest = std::abs(largest_integer_term(side).value);
    const auto is_small = [&](std::size_t j, double c) {
      return widest_side * std::abs(c) * units_[j] < largest;
    };
    // The side is divided by its largest coefficient, and rounded outward by what a solver
    // resolves.
    ExtendedSum limit;
    limit.add(1, side.limit);
    side.for_each_term([&](std::size_t j, double c) {
      if (is_small(j, c)) limit.add(-c, bound_met(implied_, j, -c));
    });
    if (!std::isfinite(limit.size())) continue;
    side.for_each_term([&](std::size_t j, double c) {
      if (!is_small(j, c)) program.a.add(j, c / largest);
    });
    end_upper_side(program, std::ceil(limit.value() / largest * widest_side) / widest_side);
  }
  return program;
}

IntegerProgram BigM::restricted() const {
  IntegerProgram program = narrow_;
  for (std::size_t i = 0; i < wide_.rows(); ++i) {
    const RowSide side(wide_, i, 1);
    append_capped(side, widest_side * finest_step(side), program);
  }
  return program;
}

std::optional<Entry> BigM::worst_wide_term(std::span<const double> x) const {
  std::optional<Entry> term;
  double worst = 0;
  for (std::size_t i = 0; i < wide_.rows(); ++i) {
    const RowSide side(wide_, i, 1);
    ExtendedSum miss;
    miss.add(-1, side.limit);
    side.for_each_term([&](std::size_t j, double c) { miss.add(c, x[j]); });
    const double steps = (miss.value() - solver_accuracy) / finest_step(side);
    if (steps <= worst) continue;
    worst = steps;
    term = largest_integer_term(side);
  }
  return term;
}

}  // namespace feasor::detail::linear
