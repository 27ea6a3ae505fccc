#pragma once

#include "lib/sets/mapped_sets.hpp"

namespace feasor::detail::project {

/// Whether Aᵀy = 0 up to the errors in y. Being small is not enough: a term that no other opposes
/// may be the way to a feasible point far out, as in the chain xᵢ₊₁ ≥ 10·xᵢ.
bool cancels(MappedSets& sets, std::span<const double> y);

}  // namespace feasor::detail::project
