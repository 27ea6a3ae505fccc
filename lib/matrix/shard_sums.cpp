#include "lib/matrix/shard_sums.hpp"

#include <algorithm>

#include "kernels/parallel.hpp"
#include "kernels/vector.hpp"

namespace feasor::detail {

ShardSums::ShardSums(std::size_t shards, std::size_t size) {
  for (std::size_t shard = 1; shard < shards; ++shard) copies_.emplace_back(size);
}

double* ShardSums::open(std::size_t shard, std::span<double> result) {
  double* sums = shard == 0 ? result.data() : copies_[shard - 1].data();
  std::fill_n(sums, result.size(), 0.0);
  return sums;
}

void ShardSums::close(std::span<double> result) const {
  const int threads = static_cast<int>(copies_.size()) + 1;
  kernels::for_each_part(result.size(), copies_.size(), threads, [&](kernels::Range part) {
    for (const auto& copy : copies_) {
      kernels::add_scaled(1, part.of(copy), part.of(result));
    }
  });
}

}  // namespace feasor::detail
