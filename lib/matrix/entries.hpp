// Reading the caller's matrix, whatever its layout.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <string>

#include <feasor/matrix.hpp>

namespace feasor::detail {

inline constexpr std::size_t max_dimension = std::numeric_limits<std::int32_t>::max();

inline bool is_given(const MatrixView& a) { return a.rows() + a.cols() > 0; }

/// Calls `visit(column, value)` for each stored entry of a row. The layout must not be CSC.
template <class Visit>
void for_each_in_row(const MatrixView& a, std::size_t row, Visit visit) {
  const double* values = a.values().data();
  if (a.dense()) {
    const bool by_rows = a.layout() == Layout::row_major;
    const std::size_t first = by_rows ? row * a.stride() : row;
    const std::size_t step = by_rows ? 1 : a.stride();
    for (std::size_t j = 0; j < a.cols(); ++j) visit(j, values[first + j * step]);
    return;
  }
  const IndexView indices = a.indices();
  const std::int64_t base = a.base();
  const std::int64_t end = a.offsets()[row + 1] - base;
  for (std::int64_t k = a.offsets()[row] - base; k < end; ++k) {
    visit(static_cast<std::size_t>(indices[k] - base), values[k]);
  }
}

inline bool stored_by_columns(const MatrixView& a) {
  return a.layout() == Layout::csc || a.layout() == Layout::column_major;
}

/// Calls `visit(row, column, value)` for each stored entry, in the order of memory.
template <class Visit>
void for_each_entry(const MatrixView& a, Visit visit) {
  const bool by_columns = stored_by_columns(a);
  const MatrixView lines = by_columns ? a.transposed() : a;
  for (std::size_t outer = 0; outer < lines.rows(); ++outer) {
    for_each_in_row(lines, outer, [&](std::size_t inner, double value) {
      visit(by_columns ? inner : outer, by_columns ? outer : inner, value);
    });
  }
}

/// The entries that a view holds, zeros included. Its offsets need not be sound.
std::size_t stored_entries(const MatrixView& a);

/// Throws unless the offsets and indices are sound. Returns whether the indices rise strictly
/// within each row or column.
bool check_structure(const MatrixView& a, const std::string& field, int threads = 1);

/// The same, and all values must be finite.
bool check_matrix(const MatrixView& a, const std::string& field, int threads = 1);

/// A checked matrix as sorted CSR.
Matrix to_sparse(const MatrixView& a);

/// The caller's matrix, checked and readable by rows with rising columns. It is copied only if it
/// is CSC or unsorted.
class RowReader {
 public:
  RowReader(const MatrixView& a, const std::string& field, int threads = 1);

  MatrixView view() const { return copied_ ? copy_.view() : given_; }
  std::size_t rows() const { return given_.rows(); }
  std::size_t cols() const { return given_.cols(); }
  /// Entries that are not zero, in rows [0, row).
  std::size_t nonzeros_before(std::size_t row) const { return nonzeros_before_[row]; }
  std::size_t nonzeros() const { return nonzeros_before_.back(); }

 private:
  MatrixView given_;
  bool copied_;
  Matrix copy_;
  std::vector<std::size_t> nonzeros_before_;
};

}  // namespace feasor::detail
