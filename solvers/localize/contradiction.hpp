// Intervals cannot hold if they break the triangle inequality: two nodes must be further apart than
// the upper bounds along some path between them allow. This is the bound smoothing of Crippen and
// Havel, "Distance Geometry and Molecular Conformation". Intervals may also fail only in 2 or 3
// dimensions, which no path shows.
#pragma once

#include <feasor/localize.hpp>

namespace feasor::detail::localize {

/// If there is such a path, it sets the one that falls shortest, and the status `infeasible`.
void find_contradiction(const LocalizeProblem& problem, const LocalizeOptions& options,
                        LocalizeResult& result);

}  // namespace feasor::detail::localize
