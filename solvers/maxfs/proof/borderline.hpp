// Some models hold only thanks to the tolerance: x ≤ 10⁶·y with y ≤ 0 lets x reach 1. Each row that
// the point misses slightly is therefore inserted again with no tolerance at all. Either that
// removes the miss, or it ends in a conflict among rows that count as satisfied.
#pragma once

#include "solvers/maxfs/model/linear_search.hpp"

namespace feasor::detail::maxfs {

/// The rows of all such conflicts, rising, with those that the search met on its way.
std::vector<std::size_t> find_borderline(LinearSearch& search);

}  // namespace feasor::detail::maxfs
