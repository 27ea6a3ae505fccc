// The one place that gives a result its status. It counts afresh at the best point, on the
// caller's own numbers, and adds up the ledger's claims that this count does not refute.
#pragma once

#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

MaxfsResult judge(Search& search, MaxfsGoal goal = MaxfsGoal::count);

}  // namespace feasor::detail::maxfs
