// A triangle of P·M·Pᵀ, stored by columns. The libraries would permute M anew in each
// factorization, which costs as much as a sparse factor does, so they get it in this form.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lib/newton/triangle.hpp"

namespace feasor::detail {

struct OrderedTriangle {
  enum class Half { upper, lower };

  /// `order` lists M's columns in their new order.
  OrderedTriangle(const Triangle& pattern, std::span<const std::int64_t> order, Half half);

  /// Copies M's values to their places among `ordered`.
  void scatter(std::span<const double> values, std::span<double> ordered, int threads) const;

  std::vector<std::int64_t> offsets;
  kernels::Buffer<std::int64_t> rows;       ///< In no particular order within a column.
  kernels::Buffer<std::int64_t> positions;  ///< Of each of M's entries.
};

}  // namespace feasor::detail
