// The LP relaxation of the hitting-set problem, and its dual, a packing:
//
//     min Σ weightₑ·zₑ,  Σ zₑ ≥ 1 over each set,  z ≥ 0;
//     max Σ λₛ,  Σ λₛ ≤ weightₑ over the sets that hold e,  λ ≥ 0.
//
// Any packing is a lower bound. The interior-point method's λ is shrunk until it is one, so the
// bound does not rest on that method's accuracy.
#pragma once

#include <functional>

#include "solvers/diagnosis/hitting_set.hpp"

namespace feasor::detail::diagnosis {

struct FractionalCover {
  double bound = 0;
  std::vector<double> z{};  ///< Empty if the LP is too large to solve.
  double work = 0;
};

FractionalCover solve_covering_lp(const CoverProblem& problem, const std::function<bool()>& go_on);

}  // namespace feasor::detail::diagnosis
