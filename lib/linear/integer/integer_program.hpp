// Mixed-integer programs, solved so that a large coefficient cannot bring a false proof.
//
// A solver takes y = 1e-9 for 0, and the row  x − 1e9·y ≤ 0  turns that into a whole unit of x. It
// may then discard a part of its tree that holds points. So each such M is first cut down to what
// the bounds and the other rows imply. Where a row stays too wide, the solver only supplies points,
// and the branching on that row's integers is done here, where fixing one removes its M exactly.
// Refutations and bounds are taken only from programs without wide rows.
#pragma once

#include <functional>

#include <feasor/control.hpp>

#include "lib/linear/system.hpp"

namespace feasor::detail::linear {

/// min costs·x over the points of the polyhedron whose marked entries are whole.
struct IntegerProgram : Polyhedron {
  /// Returns the new column's number.
  std::size_t add_column(double lower, double upper, double cost, bool is_integer);
  /// Ends the row whose entries have been added to `a`.
  void end_row(double lower, double upper);

  std::vector<bool> integer{};
  std::vector<double> costs{};
  /// The caller's tolerance. A side this near to 0 says nothing about the scale of its row.
  double tolerance = 0;
  /// How far the solver may leave an integer from a whole number. A big M multiplies that.
  double integrality_tolerance = 1e-8;
};

struct BranchingLimits {
  /// Asked on the caller's thread, about once a millisecond of work.
  std::function<bool()> go_on;
  /// Until the time limit, or since a request to stop. It is asked on the caller's thread too.
  std::function<double()> seconds_left;
  double most_work = infinity;     ///< In multiply-adds, roughly.
  double cutoff = infinity;        ///< Only cheaper points are of interest.
  double good_enough = -infinity;  ///< A point this cheap ends the search.
};

struct Branching {
  std::vector<double> x{};  ///< The cheapest point found, if any. It is the caller's to check.
  /// No point is cheaper. If there is none below the cutoff, this is the cutoff.
  double bound = -infinity;
  double work = 0;
};

/// The bounds of the integer columns must be whole or infinite.
Branching solve_integer_program(const IntegerProgram& program, const BranchingLimits& limits);

}  // namespace feasor::detail::linear
