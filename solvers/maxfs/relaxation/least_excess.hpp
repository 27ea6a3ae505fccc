#pragma once

#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

/// Among the points that satisfy the best point's rows, moves to one that violates the others least
/// in total, so that each excess tells how far its bound really has to move. It needs the simplex
/// method, and leaves the point as it is if that is missing or slow.
void minimize_excess(Search& search);

}  // namespace feasor::detail::maxfs
