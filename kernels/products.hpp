// Matrix-vector products on one thread's block of rows.
#pragma once

#include <cstddef>
#include <cstdint>

#include "kernels/parallel.hpp"

namespace feasor::kernels {

/// Rows of a matrix. Dense rows lie `stride` apart and have no `offsets`. Sparse rows are in CSR
/// form, with one of the two index arrays and no column twice in a row.
struct Block {
  std::size_t rows = 0;
  std::size_t cols = 0;
  const double* values = nullptr;
  std::size_t stride = 0;
  const std::size_t* offsets = nullptr;
  const std::uint16_t* short_indices = nullptr;
  const std::uint32_t* long_indices = nullptr;

  bool dense() const { return offsets == nullptr; }
  std::size_t entries_before(std::size_t row) const { return dense() ? row * cols : offsets[row]; }

  /// Calls `visit(column, value)` for each stored entry of a row.
  template <class Visit>
  void for_each_in_row(std::size_t row, Visit visit) const {
    if (dense()) {
      for (std::size_t j = 0; j < cols; ++j) visit(j, values[row * stride + j]);
    } else if (short_indices != nullptr) {
      for (auto k = offsets[row]; k < offsets[row + 1]; ++k) visit(short_indices[k], values[k]);
    } else {
      for (auto k = offsets[row]; k < offsets[row + 1]; ++k) visit(long_indices[k], values[k]);
    }
  }
};

/// out[i] = aᵢᵀx for i in `rows`.
void multiply(const Block& a, Range rows, const double* x, double* out);

/// The same for the rows of a sparse block where `wanted` is not zero. The others are not read.
void multiply_some(const Block& a, Range rows, const std::uint8_t* wanted, const double* x,
                   double* out);

/// out += Σ y[i]·aᵢ over i in `rows`. A row with y[i] = 0 is not read.
void add_transposed(const Block& a, Range rows, const double* y, double* out);

/// A dense block in single precision: each entry is `unit` times its value here, which is at
/// most 1.
struct SingleBlock {
  std::size_t rows = 0;
  std::size_t cols = 0;
  const float* values = nullptr;
  std::size_t stride = 0;
  double unit = 1;
};

/// Values below this share of the largest are taken as zero in single precision. So no product is
/// subnormal, which would be slow.
inline constexpr double least_single_share = 1e-18;

/// out += Σ y[i]·aᵢ over all rows, to about six digits of the largest term. It reads half the
/// bytes.
void add_transposed(const SingleBlock& a, const double* y, double* out);

/// A dense block with eight bits to an entry's significand, as bfloat16 has. An entry is again
/// `unit` times its value. Word j of a row holds the upper halves of two floats: that of column j
/// in its own upper half, and that of column j + `words` in its lower.
struct HalfBlock {
  std::size_t rows = 0;
  std::size_t cols = 0;
  const std::uint32_t* pairs = nullptr;
  std::size_t words = 0;  ///< In a row. A multiple of `half_block_alignment`.
  double unit = 1;
};

/// No vector is wider than this many words.
inline constexpr std::size_t half_block_alignment = 16;

/// out += Σ y[i]·aᵢ over all rows, where each entry errs by up to 0.4%. It reads a quarter of the
/// bytes.
void add_transposed(const HalfBlock& a, const double* y, double* out);

/// out += Σ w[i]·(aᵢᵀx)·aᵢ over i in `rows`, in one pass. A row with w[i] = 0 is not read. The
/// block must be sparse, with long indices.
void add_normal_product(const Block& a, Range rows, const double* w, const double* x, double* out);

}  // namespace feasor::kernels
