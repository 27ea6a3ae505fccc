// The point nearest to p in relative entropy, under rows and bounds, by Newton's method on the
// dual.
//
// At row multipliers y, the best x within the bounds is clip(p·exp(u)), where u = −W⁻¹Aᵀy. The dual
// function is concave, and its gradient r is each row's activity less the bound that its multiplier
// leans on. On the working rows, which have a multiplier or are violated, a step d solves
//
//     (A·diag(x/w)·Aᵀ + δ·its diagonal)·d = r,
//
// without the columns that are clipped. δ falls with the residual, and keeps dependent rows
// harmless, as the margins of a table always are. A multiplier stops at zero. Iterative
// proportional fitting is coordinate ascent on the same function.
#pragma once

#include <feasor/project.hpp>

namespace feasor::detail::project {

ProjectResult nearest_in_entropy(const ProjectProblem& problem, const ProjectOptions& options);

/// For the entries that know only the Euclidean distance.
inline void refuse_entropy(const ProjectOptions& options) {
  if (options.distance != ProjectDistance::euclidean)
    throw Error("the distance entropy is for the function project alone, in one process",
                {{"distance"}});
}

}  // namespace feasor::detail::project
