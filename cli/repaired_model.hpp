#pragma once

#include <feasor/maxfs.hpp>

#include "cli/labels.hpp"
#include "cli/system.hpp"

namespace feasor::cli {

/// The model, changed so that the result's x satisfies it. Each violated bound is removed, or if
/// `relax` is moved just far enough. A bound that x misses within the tolerance moves too.
MpsModel repaired_model(const System& system, const Labels& rows, const Labels& columns,
                        const MaxfsResult& result, bool relax);

}  // namespace feasor::cli
