// The one place where `composite` earns the status `solved`.
//
// A short step shows little: damping may have made it so, or one large variable may dwarf it. So
// the judge linearizes at the point anew, measures each variable by its column of F′, and asks
// three things.
//
// - Balance: the terms of each entry of the subgradient F′ᵀy cancel to √τ, or what is left would
//   move that variable by no more than √τ of its size. This is the cosine test of Moré, "The
//   Levenberg-Marquardt algorithm: implementation and theory", entry by entry.
// - No gain: of the steps from undamped to heavily damped, none lowers h(F) by the share τ.
//   Nearly dependent columns pass the first test long before this one.
// - No plateau: where a column has vanished since the start, moving its variable back gains
// nothing.
#pragma once

#include "solvers/composite/function.hpp"

namespace feasor::detail::composite {

struct Verdict {
  bool solved = false;
  /// A point that is no worse, if the judge has met one, and the damping of the step to it.
  std::vector<double> better{};
  double damping = 0;
};

/// It leaves the subproblem linearized at x, and F evaluated somewhere else.
Verdict judge(Function& function, Subproblem& subproblem, std::span<const double> x,
              std::span<const double> start, const CompositeOptions& options, Monitor& monitor);

}  // namespace feasor::detail::composite
