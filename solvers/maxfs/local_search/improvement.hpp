#pragma once

#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

/// Improves the best point of a model of plain rows, and tries to prove it best. Walks and the
/// prover run side by side, in rounds of equal work, until progress ends.
void improve(Search& search, const MaxfsOptions& options);

}  // namespace feasor::detail::maxfs
