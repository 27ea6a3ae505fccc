// First-order descent on smooth stand-ins for the count, through the parallel kernels alone. It
// needs no factorization and only a projection of each set, so it serves every problem, and rows
// that are spread over processes. It wins on data, where many rows bear on each variable. It loses
// on chains of equations, which descent satisfies only slowly.
//
// The columns are equilibrated first. Then, from each start: graduation, robust starts, the sigmoid
// near that point, the sigmoid on a large sphere, and gathering the near misses. Last come the
// sigmoid under relative scaling, and a search along the ray from the best point to the origin.
#pragma once

#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

/// Runs the stages of this folder from the given start, and then from random ones.
void smooth(Search& search, const VectorView& start, int starts);

}  // namespace feasor::detail::maxfs
