#include "lib/matrix/packed_matrix.hpp"

#include <utility>

namespace feasor::detail {

std::vector<kernels::Range> shard_rows(std::span<const RowReader> matrices, int threads) {
  // The loop set-up and the loss of a row cost about as much as this many entries.
  constexpr std::size_t row_cost = 8;
  const auto work_before = [&](std::size_t row) {
    std::size_t work = row_cost * row;
    for (const RowReader& a : matrices) work += a.nonzeros_before(row);
    return work;
  };
  const std::size_t rows = matrices.front().rows();
  return kernels::balanced_parts(rows, kernels::shards_for(work_before(rows), threads),
                                 work_before);
}

PackedMatrix::PackedMatrix(const RowReader& a, int threads)
    : PackedMatrix(a, shard_rows({&a, 1}, threads)) {}

PackedMatrix::PackedMatrix(const RowReader& a, std::vector<kernels::Range> shards)
    : cols_(a.cols()),
      nonzeros_(a.nonzeros()),
      shards_(std::move(shards)),
      blocks_(shards_.size()),
      sums_(shards_.size(), cols_) {
  kernels::for_each_shard(shards_.size(),
                          [&](std::size_t s) { blocks_[s] = PackedBlock(a, shards_[s]); });
}

void PackedMatrix::multiply(std::span<const double> x, std::span<double> out) const {
  kernels::for_each_shard(shards_.size(), [&](std::size_t s) {
    kernels::multiply(blocks_[s].block(), {0, shards_[s].size()}, x.data(),
                      out.data() + shards_[s].begin);
  });
}

void PackedMatrix::multiply_transposed(std::span<const double> y, std::span<double> out) {
  kernels::for_each_shard(shards_.size(), [&](std::size_t s) {
    kernels::add_transposed(blocks_[s].block(), {0, shards_[s].size()}, y.data() + shards_[s].begin,
                            sums_.open(s, out));
  });
  sums_.close(out);
}

}  // namespace feasor::detail
