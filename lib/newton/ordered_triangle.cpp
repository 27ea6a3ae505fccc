#include "lib/newton/ordered_triangle.hpp"

#include <cassert>
#include <numeric>

namespace feasor::detail {

// A counting sort of the entries by their new columns.
OrderedTriangle::OrderedTriangle(const Triangle& pattern, std::span<const std::int64_t> order,
                                 Half half)
    : offsets(order.size() + 2), rows(pattern.values.size()), positions(pattern.values.size()) {
  assert(order.size() == pattern.size());
  std::vector<std::int64_t> rank(order.size());
  for (std::size_t k = 0; k < order.size(); ++k) rank[order[k]] = static_cast<std::int64_t>(k);
  const auto for_each_entry = [&](auto visit) {
    for (std::size_t column = 0; column < order.size(); ++column) {
      for (std::size_t k = pattern.offsets[column]; k < pattern.offsets[column + 1]; ++k) {
        const auto [low, high] = std::minmax(rank[pattern.values[k]], rank[column]);
        half == Half::upper ? visit(k, low, high) : visit(k, high, low);
      }
    }
  };
  for_each_entry([&](auto /*k*/, auto /*row*/, auto column) { ++offsets[column + 2]; });
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  for_each_entry([&](auto k, auto row, auto column) {
    positions[k] = offsets[column + 1]++;
    rows[positions[k]] = row;
  });
  offsets.pop_back();
}

void OrderedTriangle::scatter(std::span<const double> values, std::span<double> ordered,
                              int threads) const {
  assert(values.size() == positions.size() && ordered.size() == positions.size());
  kernels::for_each_index(values.size(), 1, threads,
                          [&](std::size_t k) { ordered[positions[k]] = values[k]; });
}

}  // namespace feasor::detail
