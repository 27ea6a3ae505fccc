// Proves from a sample of its rows that a large regression is infeasible.
//
// Let every sampled row have two bounds, and let d be their distances from the middles of their
// ranges. The part y of d that is orthogonal to the columns has Aᵀy = 0 and yᵀd = ‖y‖². It is a
// Farkas certificate unless the ranges are wide beside the outliers. For a random matrix with k
// rows to a column, each step of conjugate gradients gains the factor √k at a cost of k, so a
// sample with k = 3 is the cheapest, whatever the size of the whole.
#pragma once

#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

/// For plain rows, after smoothing. It tries only where the later stages could add nothing else: on
/// tall data with two-sided rows, many of them dropped, and no local structure. If it succeeds, it
/// raises the bound and returns true.
bool prove_from_sample(Search& search);

}  // namespace feasor::detail::maxfs
