#include "lib/matrix/packed_block.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>

#include "kernels/vector.hpp"

namespace feasor::detail {
namespace {

// Dense rows are faster from a lower fill on, but would pass 40 bytes a nonzero.
constexpr double dense_fill = 0.65;

// Long rows start on a cache line. Short ones are not padded, since that would cost too much.
std::size_t stride_for(std::size_t cols) { return cols < 64 ? cols : (cols + 7) / 8 * 8; }

std::span<const double> row_of(const kernels::Block& dense, std::size_t i) {
  return {dense.values + i * dense.stride, dense.cols};
}

double largest_entry(const kernels::Block& dense) {
  double largest = std::numeric_limits<double>::min();
  for (std::size_t i = 0; i < dense.rows; ++i)
    largest = std::max(largest, kernels::max_abs(row_of(dense, i)));
  return largest;
}

void to_single_shares(std::span<const double> values, double unit, float* shares) {
  std::ranges::transform(values, shares, [inverse = 1 / unit](double value) {
    const auto share = static_cast<float>(value * inverse);
    return std::abs(share) < static_cast<float>(kernels::least_single_share) ? 0 : share;
  });
}

// The upper 16 bits, rounded to nearest.
std::uint32_t upper_half(float value) {
  return (std::bit_cast<std::uint32_t>(value) + 0x8000U) >> 16U;
}

}  // namespace

PackedBlock::PackedBlock(const RowReader& a, kernels::Range rows) {
  const MatrixView view = a.view();
  const std::size_t nonzeros = a.nonzeros_before(rows.end) - a.nonzeros_before(rows.begin);
  if (static_cast<double>(nonzeros) > dense_fill * static_cast<double>(rows.size() * a.cols())) {
    allocate_dense(rows.size(), a.cols());
    for (std::size_t i = 0; i < rows.size(); ++i) {
      double* row = &values_[i * block_.stride];
      if (!view.dense()) std::fill_n(row, a.cols(), 0.0);
      for_each_in_row(view, rows.begin + i, [&](std::size_t j, double value) { row[j] = value; });
    }
    return;
  }
  allocate_sparse(rows.size(), a.cols(), nonzeros);
  std::size_t position = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    offsets_[i] = position;
    for_each_in_row(view, rows.begin + i, [&](std::size_t j, double value) {
      if (value != 0) set_entry(position++, j, value);
    });
  }
  offsets_[rows.size()] = position;
}

PackedBlock PackedBlock::transposed() const {
  PackedBlock result;
  const std::size_t outer = block_.cols;
  const std::size_t inner = block_.rows;
  if (block_.dense()) {
    result.allocate_dense(outer, inner);
    constexpr std::size_t band = 16;
    for (std::size_t first = 0; first < inner; first += band) {
      for (std::size_t j = 0; j < outer; ++j) {
        for (std::size_t i = first; i < std::min(first + band, inner); ++i) {
          result.values_[j * result.block_.stride + i] = values_[i * block_.stride + j];
        }
      }
    }
    return result;
  }
  result.allocate_sparse(outer, inner, block_.entries_before(inner));
  kernels::Buffer<std::size_t>& offsets = result.offsets_;
  std::ranges::fill(offsets, 0);
  for (std::size_t i = 0; i < inner; ++i) {
    block_.for_each_in_row(i, [&](std::size_t j, double /*value*/) { ++offsets[j]; });
  }
  // Each offset starts at its column's end, and the backward fill brings it to the beginning.
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  for (std::size_t i = inner; i-- > 0;) {
    block_.for_each_in_row(
        i, [&](std::size_t j, double value) { result.set_entry(--offsets[j], i, value); });
  }
  return result;
}

void PackedBlock::allocate_dense(std::size_t rows, std::size_t cols) {
  values_ = kernels::Buffer<double>(rows * stride_for(cols));
  block_ = {.rows = rows, .cols = cols, .values = values_.data(), .stride = stride_for(cols)};
}

void PackedBlock::allocate_sparse(std::size_t rows, std::size_t cols, std::size_t nonzeros) {
  values_ = kernels::Buffer<double>(nonzeros);
  offsets_ = kernels::Buffer<std::size_t>(rows + 1);
  if (cols <= std::size_t{1} << 16U) {
    // Never empty, because a null pointer means long indices.
    short_indices_ = kernels::Buffer<std::uint16_t>(nonzeros + 1);
  } else {
    long_indices_ = kernels::Buffer<std::uint32_t>(nonzeros);
  }
  block_ = {.rows = rows,
            .cols = cols,
            .values = values_.data(),
            .offsets = offsets_.data(),
            .short_indices = short_indices_.data(),
            .long_indices = long_indices_.data()};
}

void PackedBlock::set_entry(std::size_t position, std::size_t col, double value) {
  values_[position] = value;
  if (block_.short_indices != nullptr) {
    short_indices_[position] = static_cast<std::uint16_t>(col);
  } else {
    long_indices_[position] = static_cast<std::uint32_t>(col);
  }
}

SingleCopy::SingleCopy(const kernels::Block& dense) : values_(dense.rows * dense.stride) {
  const double unit = largest_entry(dense);
  for (std::size_t i = 0; i < dense.rows; ++i)
    to_single_shares(row_of(dense, i), unit, &values_[i * dense.stride]);
  block_ = {dense.rows, dense.cols, values_.data(), dense.stride, unit};
}

HalfCopy::HalfCopy(const kernels::Block& dense) {
  constexpr std::size_t alignment = kernels::half_block_alignment;
  const std::size_t words = (dense.cols + 2 * alignment - 1) / (2 * alignment) * alignment;
  const double unit = largest_entry(dense);
  pairs_.resize(dense.rows * words);
  std::vector<float> shares(2 * words);
  for (std::size_t i = 0; i < dense.rows; ++i) {
    to_single_shares(row_of(dense, i), unit, shares.data());
    for (std::size_t j = 0; j < words; ++j)
      pairs_[i * words + j] = upper_half(shares[j]) << 16U | upper_half(shares[words + j]);
  }
  block_ = {dense.rows, dense.cols, pairs_.data(), words, unit};
}

}  // namespace feasor::detail
