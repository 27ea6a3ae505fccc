#pragma once

#include <span>

#include "lib/sets/mapped_sets.hpp"

namespace feasor::detail::project {

/// About how large the feasible set is around x, whose image A·x is given, in the caller's units.
/// It is infinite unless the set seems to be bounded within `reach`.
///
/// The image is pushed by `reach` in two opposite directions, and projected back onto C. Where it
/// comes nearly all the way back, a constraint has blocked it, and shows how much room it leaves.
/// It takes more such constraints than variables to bound a set, and the size is then the most
/// room.
double estimate_set_size(const MappedSets& sets, std::span<const double> image, double reach);

}  // namespace feasor::detail::project
