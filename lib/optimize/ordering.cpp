#include "lib/optimize/ordering.hpp"

#include <algorithm>
#include <numeric>

namespace feasor::detail {

std::vector<std::size_t> rising_order(std::span<const double> keys) {
  std::vector<std::size_t> order(keys.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t k) { return keys[k]; });
  return order;
}

}  // namespace feasor::detail
