#pragma once

#include <algorithm>
#include <cassert>
#include <cmath>
#include <vector>

namespace feasor::detail {

/// The value that about `share` of the values lie below, or 0 if there are none.
inline double quantile(std::vector<double> values, double share) {
  assert(share >= 0 && share <= 1);
  if (values.empty()) return 0;
  const auto at = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

}  // namespace feasor::detail
