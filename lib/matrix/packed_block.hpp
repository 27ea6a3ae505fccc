#pragma once

#include "kernels/buffer.hpp"
#include "kernels/products.hpp"
#include "lib/matrix/entries.hpp"

namespace feasor::detail {

/// A copy of some rows in the form that the kernels read fastest: dense when mostly full,
/// otherwise CSR with the narrowest index. Build it on the thread that will use it.
class PackedBlock {
 public:
  PackedBlock() = default;
  // `block()` points into the arrays, so they may move but not be copied.
  PackedBlock(PackedBlock&&) = default;
  PackedBlock& operator=(PackedBlock&&) = default;
  PackedBlock(const RowReader& a, kernels::Range rows);

  PackedBlock transposed() const;
  const kernels::Block& block() const { return block_; }

 private:
  void allocate_dense(std::size_t rows, std::size_t cols);
  void allocate_sparse(std::size_t rows, std::size_t cols, std::size_t nonzeros);
  void set_entry(std::size_t position, std::size_t col, double value);

  kernels::Buffer<double> values_;
  kernels::Buffer<std::size_t> offsets_;
  kernels::Buffer<std::uint16_t> short_indices_;
  kernels::Buffer<std::uint32_t> long_indices_;
  kernels::Block block_;
};

/// A copy of a dense block in single precision.
class SingleCopy {
 public:
  explicit SingleCopy(const kernels::Block& dense);
  SingleCopy(SingleCopy&&) = default;
  SingleCopy& operator=(SingleCopy&&) = default;

  const kernels::SingleBlock& block() const { return block_; }

 private:
  kernels::Buffer<float> values_;
  kernels::SingleBlock block_;
};

/// A copy of a dense block with two bytes to an entry.
class HalfCopy {
 public:
  explicit HalfCopy(const kernels::Block& dense);
  HalfCopy(HalfCopy&&) = default;
  HalfCopy& operator=(HalfCopy&&) = default;

  const kernels::HalfBlock& block() const { return block_; }

 private:
  kernels::Buffer<std::uint32_t> pairs_;
  kernels::HalfBlock block_;
};

}  // namespace feasor::detail
