#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include <feasor/error.hpp>
#include <feasor/matrix.hpp>

#include "kernels/buffer.hpp"
#include "lib/control/checks.hpp"
#include "lib/matrix/entries.hpp"

namespace feasor {
namespace {

void check_shape(std::size_t rows, std::size_t cols) {
  if (std::max(rows, cols) > detail::max_dimension) {
    throw Error(fmt::format("the matrix is {} by {}, but neither size may exceed {}", rows, cols,
                            detail::max_dimension));
  }
}

}  // namespace

MatrixView MatrixView::csr(std::size_t rows, std::size_t cols, IndexView offsets, IndexView indices,
                           std::span<const double> values, int base) {
  check_shape(rows, cols);
  detail::require(base == 0 || base == 1, "base", base, "0 or 1");
  detail::require(offsets.size() == rows + 1, "the length of offsets",
                  static_cast<double>(offsets.size()), std::to_string(rows + 1));
  detail::require_extent({indices.size(), "indices"}, {values.size(), "values"});
  MatrixView view;
  view.rows_ = rows;
  view.cols_ = cols;
  view.layout_ = Layout::csr;
  view.offsets_ = offsets;
  view.indices_ = indices;
  view.values_ = values;
  view.base_ = base;
  return view;
}

MatrixView MatrixView::csc(std::size_t rows, std::size_t cols, IndexView offsets, IndexView indices,
                           std::span<const double> values, int base) {
  const std::size_t outer = cols;
  const std::size_t inner = rows;
  return csr(outer, inner, offsets, indices, values, base).transposed();
}

MatrixView MatrixView::row_major(std::size_t rows, std::size_t cols, std::span<const double> values,
                                 std::size_t stride) {
  check_shape(rows, cols);
  if (stride == 0) stride = cols;
  detail::require(stride >= cols && stride <= detail::max_dimension, "stride",
                  static_cast<double>(stride), fmt::format("at least {} and below 2^31", cols));
  const std::size_t needed = rows == 0 || cols == 0 ? 0 : (rows - 1) * stride + cols;
  detail::require(values.size() >= needed, "the length of values",
                  static_cast<double>(values.size()), fmt::format("at least {}", needed));
  MatrixView view;
  view.rows_ = rows;
  view.cols_ = cols;
  view.values_ = values;
  view.stride_ = stride;
  return view;
}

MatrixView MatrixView::column_major(std::size_t rows, std::size_t cols,
                                    std::span<const double> values, std::size_t stride) {
  const std::size_t outer = cols;
  const std::size_t inner = rows;
  return row_major(outer, inner, values, stride).transposed();
}

MatrixView MatrixView::transposed() const {
  MatrixView view = *this;
  std::swap(view.rows_, view.cols_);
  if (dense()) {
    view.layout_ = layout_ == Layout::row_major ? Layout::column_major : Layout::row_major;
  } else {
    view.layout_ = layout_ == Layout::csr ? Layout::csc : Layout::csr;
  }
  return view;
}

struct Matrix::Storage {
  void sort_and_merge_rows();

  std::vector<std::int64_t> offsets{};  // Empty when dense.
  std::vector<std::int32_t> indices{};
  std::vector<double> values{};
};

Matrix::Matrix(std::size_t rows, std::size_t cols, Storage&& storage)
    : rows_(rows), cols_(cols), storage_(std::make_shared<const Storage>(std::move(storage))) {}

Matrix Matrix::from_triplets(std::size_t rows, std::size_t cols, std::span<const Triplet> entries) {
  check_shape(rows, cols);
  Storage storage;
  // Counted two ahead, so that filling moves each offset into its place.
  storage.offsets.assign(rows + 2, 0);
  for (const Triplet& entry : entries) {
    if (entry.row < 0 || entry.col < 0 || std::cmp_greater_equal(entry.row, rows) ||
        std::cmp_greater_equal(entry.col, cols)) {
      throw Error(fmt::format("the entry ({}, {}) lies outside a {} by {} matrix", entry.row,
                              entry.col, rows, cols));
    }
    ++storage.offsets[static_cast<std::size_t>(entry.row) + 2];
  }
  std::partial_sum(storage.offsets.begin(), storage.offsets.end(), storage.offsets.begin());
  kernels::reserve_huge(storage.indices, entries.size());
  kernels::reserve_huge(storage.values, entries.size());
  storage.indices.resize(entries.size());
  storage.values.resize(entries.size());
  for (const Triplet& entry : entries) {
    const std::int64_t k = storage.offsets[static_cast<std::size_t>(entry.row) + 1]++;
    storage.indices[k] = entry.col;
    storage.values[k] = entry.value;
  }
  storage.offsets.pop_back();
  storage.sort_and_merge_rows();
  return {rows, cols, std::move(storage)};
}

void Matrix::Storage::sort_and_merge_rows() {
  std::vector<std::pair<std::int32_t, double>> row;
  std::int64_t kept = 0;
  for (std::size_t i = 0; i + 1 < offsets.size(); ++i) {
    const std::int64_t begin = std::exchange(offsets[i], kept);
    const std::int64_t end = offsets[i + 1];
    if (!std::is_sorted(indices.begin() + begin, indices.begin() + end)) {
      row.clear();
      for (auto k = begin; k < end; ++k) row.emplace_back(indices[k], values[k]);
      std::ranges::sort(row, {}, &std::pair<std::int32_t, double>::first);
      for (auto k = begin; k < end; ++k) std::tie(indices[k], values[k]) = row[k - begin];
    }
    for (auto k = begin; k < end; ++k) {
      if (kept > offsets[i] && indices[kept - 1] == indices[k]) {
        values[kept - 1] += values[k];
      } else {
        indices[kept] = indices[k];
        values[kept++] = values[k];
      }
    }
  }
  offsets.back() = kept;
  indices.resize(kept);
  values.resize(kept);
}

Matrix Matrix::from_columns(std::size_t rows, std::size_t cols, std::vector<double> values) {
  check_shape(rows, cols);
  detail::require_extent({values.size(), "values"}, {rows * cols, "the matrix"});
  return {rows, cols, Storage{.values = std::move(values)}};
}

Matrix Matrix::from_rows(const std::vector<std::vector<double>>& rows) {
  const std::size_t cols = rows.empty() ? 0 : rows.front().size();
  std::vector<double> values(rows.size() * cols);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    if (rows[i].size() != cols) {
      detail::require_extent({rows[i].size(), fmt::format("rows[{}]", i)}, {cols, "rows[0]"});
    }
    for (std::size_t j = 0; j < cols; ++j) values[j * rows.size() + i] = rows[i][j];
  }
  return from_columns(rows.size(), cols, std::move(values));
}

MatrixView Matrix::view() const {
  if (!storage_) return MatrixView::column_major(0, 0, {});
  const auto& [offsets, indices, values] = *storage_;
  MatrixView view = offsets.empty() ? MatrixView::column_major(rows_, cols_, values)
                                    : MatrixView::csr(rows_, cols_, offsets, indices, values);
  view.owner_ = storage_;
  return view;
}

}  // namespace feasor
