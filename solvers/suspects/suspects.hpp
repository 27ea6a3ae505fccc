// From conflicts to the wrong number. The numbers in them that are unlike their siblings are tried
// with a typical value: first on the conflict, and if that then holds, on the whole model. Where a
// number alone does not mend it, its copies are changed too, as for a line's rating in every hour.
#pragma once

#include "lib/control/monitor.hpp"
#include "solvers/units/model_copy.hpp"

namespace feasor::detail::suspects {

/// Those that mend the model come first, and then the oddest. x is a point that violates few rows.
std::vector<Suspect> find_suspects(const units::ModelCopy& model,
                                   std::span<const Conflict> conflicts, std::span<const double> x,
                                   double tolerance, Monitor& monitor);

}  // namespace feasor::detail::suspects
