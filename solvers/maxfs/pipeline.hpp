#pragma once

#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

/// The default method. It leaves its answer in `search.best`.
void run_automatic(Search& search, const MaxfsOptions& options);

}  // namespace feasor::detail::maxfs
