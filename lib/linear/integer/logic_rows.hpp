// Indicators, semicontinuous columns and ordered sets as linear rows with binaries.
//
// Each is made of sides that a binary z switches off,  a·x − M·z ≤ limit,  and of a link that says
// how many of its switches may be off. M is so large that it is no bound at all. So it depends on
// no bound that a conflict would then have to list, or that might be dropped. At z = 0 the side is
// exact, and the methods for integers are made to bear any M.
#pragma once

#include <feasor/maxfs.hpp>

#include "lib/linear/system.hpp"

namespace feasor::detail::linear {

class LogicRows {
 public:
  /// No side is cut off while all entries of x are below this.
  static constexpr double radius = 1e20;

  /// It checks the logic. `integer` may be empty. The goal decides which rows of an ordered set
  /// give way, and how a miss is measured.
  LogicRows(Polyhedron given, std::vector<bool> given_integer, const Logic& logic, double tolerance,
            MaxfsGoal goal);

  /// The caller's rows: those of the matrix, and the further ones of the logic.
  std::size_t given_rows() const { return matrix_rows_ + logic_.further_rows(); }
  /// How far x misses each of them, as a `ViolatedRow` says it.
  std::vector<double> excesses(std::span<const double> x) const;
  /// The same conflict among the caller's rows and columns.
  Conflict restore(Conflict conflict) const;
  /// The same callback, which is not shown the switches.
  Callback without_switches(Callback callback) const;

  /// The given rows and columns come first.
  Polyhedron polyhedron;
  std::vector<bool> integer;
  /// For each row, the caller's row that it is a part of.
  std::vector<std::size_t> origins;
  /// For each row: it can hold at every x, so it is never the one to drop.
  std::vector<bool> is_link;

 private:
  struct Gap {
    double low, high;
  };

  std::size_t add_switch();
  void add_row(std::vector<Entry> entries, double lower, double upper, std::size_t origin,
               bool as_link);
  void add_side(std::vector<Entry> entries, double sign, double bound, std::size_t off,
                std::size_t origin, bool as_link = false);
  void add_indicator(const Indicator& indicator);
  void add_semicontinuous(const Semicontinuous& column, std::size_t origin);
  void add_ordered_set(const SpecialOrderedSet& set, std::size_t origin);
  Gap gap_around(const Indicator& indicator) const;
  double excess_of(const SpecialOrderedSet& set, std::span<const double> x) const;
  void restore_cases(Conflict& conflict) const;

  const Logic& logic_;
  std::size_t matrix_rows_, matrix_cols_;
  double tolerance_;
  MaxfsGoal goal_;
  /// For each switch: the binary that it may be taken as the opposite of, if any.
  std::vector<std::optional<std::size_t>> opposites_;
};

}  // namespace feasor::detail::linear
