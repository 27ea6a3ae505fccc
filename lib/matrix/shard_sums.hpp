#pragma once

#include <span>
#include <vector>

#include "kernels/buffer.hpp"
#include "kernels/products.hpp"

namespace feasor::detail {

/// The columns from the first to the last that some rows touch.
kernels::Range column_window(const kernels::Block& a, kernels::Range rows);

/// A vector that several shards add into without atomics. Shard 0 adds straight into the result,
/// and each other shard into a copy of its own, of which only its window is ever touched.
class ShardSums {
 public:
  ShardSums() = default;
  explicit ShardSums(std::vector<kernels::Range> windows);

  /// Whether the copies would cost more than a second, transposed pass over `nonzeros` entries
  /// saves. They grow with the shards, and that pass does not.
  static bool too_wide(std::span<const kernels::Range> windows, std::size_t nonzeros);

  /// Zeroes and returns the array that `shard` adds into. Call it from that shard's thread.
  double* open(std::size_t shard, std::span<double> result);

  /// Completes `result`, adding the copies in the order of the shards.
  void close(std::span<double> result) const;

 private:
  std::vector<kernels::Range> windows_;
  std::vector<kernels::Buffer<double>> copies_;
  std::size_t copied_ = 0;
};

}  // namespace feasor::detail
