// First-order descent on smooth stand-ins for the count, through the parallel kernels alone. It
// needs no factorization and only a projection of each set, so it serves every problem, and rows
// that are spread over processes. It wins on data, where many rows bear on each variable. It loses
// on chains of equations, which descent satisfies only slowly.
#pragma once

#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {

/// Runs the stages of this folder from each start, and leaves the answer in `search.best`.
void smooth(Search& search, const MaxfsOptions& options);

/// The multipliers of the point that violates plain rows least in squares, as far as a short
/// descent from the best point finds it. If the rows conflict, they are nearly a certificate.
std::vector<double> least_squares_multipliers(Search& search);

}  // namespace feasor::detail::maxfs
