#pragma once

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <memory>
#include <ranges>
#include <span>
#include <vector>

#include <feasor/export.hpp>

namespace feasor {

/// A view of the caller's array of 32- or 64-bit integers.
class IndexView {
 public:
  IndexView() = default;
  template <std::ranges::contiguous_range Indices, class T = std::ranges::range_value_t<Indices>>
  requires(std::integral<T> && (sizeof(T) == 4 || sizeof(T) == 8)) IndexView(const Indices& indices)
      : data_(std::ranges::data(indices)), size_(std::ranges::size(indices)), width_(sizeof(T)) {}

  std::size_t size() const { return size_; }
  /// The array, and the bytes of an entry.
  const void* data() const { return data_; }
  std::size_t width() const { return width_; }
  std::int64_t operator[](std::size_t i) const {
    return width_ == 4 ? load<std::int32_t>(i) : load<std::int64_t>(i);
  }

 private:
  template <class T>
  T load(std::size_t i) const {
    T value;
    std::memcpy(&value, static_cast<const char*>(data_) + i * sizeof(T), sizeof(T));
    return value;
  }

  const void* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t width_ = 4;
};

enum class Layout { csr, csc, row_major, column_major };

/// A view of a matrix in the caller's memory, which must outlive it. A view of a `Matrix` keeps
/// that storage alive, so the `Matrix` may be a temporary. The factories check array
/// lengths; the solver that receives the view checks its contents.
class FEASOR_API MatrixView {
 public:
  /// No matrix.
  MatrixView() = default;

  /// Compressed rows or columns. Indices may come in any order, and repeated ones add up. With
  /// `base` = 1, offsets and indices count from one, as in Fortran.
  static MatrixView csr(std::size_t rows, std::size_t cols, IndexView offsets, IndexView indices,
                        std::span<const double> values, int base = 0);
  static MatrixView csc(std::size_t rows, std::size_t cols, IndexView offsets, IndexView indices,
                        std::span<const double> values, int base = 0);

  /// Dense storage. Rows, or columns, begin `stride` apart; 0 means that there is no gap.
  static MatrixView row_major(std::size_t rows, std::size_t cols, std::span<const double> values,
                              std::size_t stride = 0);
  static MatrixView column_major(std::size_t rows, std::size_t cols, std::span<const double> values,
                                 std::size_t stride = 0);

  /// The same memory, read as the transpose.
  MatrixView transposed() const;

  std::size_t rows() const { return rows_; }
  std::size_t cols() const { return cols_; }
  Layout layout() const { return layout_; }
  bool dense() const { return layout_ == Layout::row_major || layout_ == Layout::column_major; }
  IndexView offsets() const { return offsets_; }
  IndexView indices() const { return indices_; }
  std::span<const double> values() const { return values_; }
  int base() const { return base_; }
  std::size_t stride() const { return stride_; }

 private:
  friend class Matrix;

  std::size_t rows_ = 0;
  std::size_t cols_ = 0;
  Layout layout_ = Layout::row_major;
  IndexView offsets_;
  IndexView indices_;
  std::span<const double> values_;
  int base_ = 0;
  std::size_t stride_ = 0;
  std::shared_ptr<const void> owner_;
};

/// One entry of a sparse matrix. Indices count from zero.
struct Triplet {
  std::int32_t row = 0;
  std::int32_t col = 0;
  double value = 0;
};

/// A matrix that owns its storage: CSR with sorted columns, or dense by columns. It never changes,
/// so its copies and views share the storage.
class FEASOR_API Matrix {
 public:
  Matrix() = default;

  /// Repeated positions add up, and zeros are kept.
  static Matrix from_triplets(std::size_t rows, std::size_t cols, std::span<const Triplet> entries);
  /// A dense matrix from its columns, one after another.
  static Matrix from_columns(std::size_t rows, std::size_t cols, std::vector<double> values);
  /// A dense matrix from its rows, as in `Matrix::from_rows({{1, 2}, {3, 4}})`.
  static Matrix from_rows(const std::vector<std::vector<double>>& rows);

  std::size_t rows() const { return rows_; }
  std::size_t cols() const { return cols_; }
  MatrixView view() const;
  operator MatrixView() const { return view(); }

 private:
  struct Storage;

  Matrix(std::size_t rows, std::size_t cols, Storage&& storage);

  std::size_t rows_ = 0;
  std::size_t cols_ = 0;
  std::shared_ptr<const Storage> storage_;
};

}  // namespace feasor
