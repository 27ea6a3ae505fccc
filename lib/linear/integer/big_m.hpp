// Rows in which the coefficient of an integer dwarfs the rest: how to cut it down, and what to give
// a solver in place of a row that stays too wide.
#pragma once

#include <optional>

#include "lib/linear/integer/implied_bounds.hpp"
#include "lib/linear/integer/integer_program.hpp"

namespace feasor::detail::linear {

/// The least change of each column that the data seem to care about: 1, or less for a continuous
/// column if a bound or a row's side asks for less.
std::vector<double> column_units(const IntegerProgram& program);

/// A program within implied bounds, with its fixed integers substituted and its coefficients cut.
///
/// If the bounds let a side miss by at most g, then an integer with |cⱼ| > g satisfies it as soon
/// as it leaves the bound at which cⱼxⱼ is largest. It does so with |cⱼ| = g too, so that takes the
/// place of cⱼ, and the limit moves to keep the side the same at that bound (Savelsbergh,
/// "Preprocessing and probing techniques for mixed integer programming problems").
///
/// A side is wide if an integer's coefficient still exceeds a million times the least |cₖ|·unitₖ,
/// and is large enough for the solver's error in that integer to exceed the tolerance.
class BigM {
 public:
  BigM(const IntegerProgram& program, const Bounds& implied, std::span<const double> units);

  bool any_wide() const { return wide_.rows() > 0; }

  /// It has every point of the program, and no wide side: the small terms of those stand at their
  /// most helpful bounds.
  IntegerProgram relaxed() const;
  /// Its points are points of the program: the wide sides' coefficients are capped, as if g were
  /// small. One whose integer lacks the bound for that stays as it is.
  IntegerProgram restricted() const;

  /// The largest integer term of the wide side that x misses most, or nothing if x satisfies all.
  std::optional<Entry> worst_wide_term(std::span<const double> x) const;

 private:
  bool is_free_integer(std::size_t j) const;
  bool is_fixed_integer(std::size_t j) const;
  Entry largest_integer_term(const RowSide& side) const;
  double finest_step(const RowSide& side) const;
  bool is_wide(const RowSide& side) const;
  double cut_for(const RowSide& side) const;
  void add_row(std::size_t row);
  void append_capped(const RowSide& side, double cap, Polyhedron& to) const;

  const IntegerProgram& given_;
  const Bounds& implied_;
  std::span<const double> units_;
  IntegerProgram narrow_;
  Polyhedron wide_;  // Each row has an upper side alone.
};

}  // namespace feasor::detail::linear
