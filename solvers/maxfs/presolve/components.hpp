// Rows that share no variable, even through other rows, are separate problems: their answers join
// and their bounds add. So each can stop as soon as its own gap has closed.
#pragma once

#include "solvers/maxfs/model/linear_search.hpp"
#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

/// Solves each component that still has a gap by `maxfs`, small ones side by side. It moves the
/// best point of `linear`, and leaves the proof in `search`. Returns false, and does nothing, if
/// the gap lies in one component that is most of the system.
bool solve_components(LinearSearch& linear, Search& search, const MaxfsOptions& options);

}  // namespace feasor::detail::maxfs
