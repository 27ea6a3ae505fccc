#pragma once

#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

/// Projects onto the hard rows alone. That either finds a
/// point that keeps them, which is offered to the search, or proves their conflict.
void settle_hard_rows(Search& search);

}  // namespace feasor::detail::maxfs
