#pragma once

#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

/// Algorithm 1 of Ye and Pong from each start. A run that no limit ends leaves the best of the
/// final iterates in `search.best`, as the paper does.
void run_eas(Search& search, const MaxfsOptions& options);

}  // namespace feasor::detail::maxfs
