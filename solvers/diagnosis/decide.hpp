// Can these rows hold together? The methods come in the order of their cost:
//
//   1. Bound propagation, which takes a few passes and finds the short chains.
//   2. With many rows to a variable, a sample of the rows, which grows by those that its solution
//      violates: Clarkson, "Las Vegas algorithms for linear and integer programming when the
//      dimension is small". Otherwise the violated rows one at a time, each by a small LP.
//   3. Least squares by descent, where a factorization would be slow.
//   4. The elastic LP of the whole system. Its point violates few rows, and inserting those often
//      gives far smaller conflicts than the LP's own multipliers do.
//   5. The simplex method, for what rounding has left open.
//
// With integers, integers.hpp takes over, and comes back here for its relaxations.
#pragma once

#include "solvers/diagnosis/state.hpp"

namespace feasor::detail::diagnosis {

struct Wanted {
  static const Wanted one, all, one_core, all_cores;

  /// Each conflict's rows are set aside, until the rest holds. Otherwise a small conflict is chosen
  /// from a few.
  bool is_all = false;
  /// Otherwise only the rows matter, and no time goes into a conflict's bounds or a checked proof.
  bool is_for_reader = true;
};
inline constexpr Wanted Wanted::one{false, true}, Wanted::all{true, true};
inline constexpr Wanted Wanted::one_core{false, false}, Wanted::all_cores{true, false};

/// All rows must be hard. Afterwards the best point satisfies them, or the ledger has conflicts of
/// any size, unless a limit or rounding has left the question open.
void decide(State& state, Wanted wanted);

/// Decides, and publishes the conflicts reduced.
void find_conflicts(State& state, Wanted wanted);

/// Among other rows, hard ones are merely heavy. Alone they give a point or a conflict.
void settle_hard_rows(State& state);

/// Records up to `enough` conflicts that bound propagation finds, and tries the best point moved
/// into the bounds that the other rows imply. Those bounds are not kept: their rows may yet go.
void propagate_bounds(State& state, std::size_t enough = ~std::size_t{0});

}  // namespace feasor::detail::diagnosis
