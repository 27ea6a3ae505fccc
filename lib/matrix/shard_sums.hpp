#pragma once

#include <span>
#include <vector>

#include "kernels/buffer.hpp"

namespace feasor::detail {

/// A vector that several shards add into without atomics. Shard 0 adds straight into the result,
/// and each other shard into a copy of its own.
class ShardSums {
 public:
  ShardSums(std::size_t shards, std::size_t size);

  /// Zeroes and returns the array that `shard` adds into. Call it from that shard's thread.
  double* open(std::size_t shard, std::span<double> result);

  /// Adds the copies to `result`, in the order of the shards.
  void close(std::span<double> result) const;

 private:
  std::vector<kernels::Buffer<double>> copies_;
};

}  // namespace feasor::detail
