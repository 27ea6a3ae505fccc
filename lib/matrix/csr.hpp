#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "kernels/buffer.hpp"
#include "kernels/products.hpp"
#include "lib/matrix/entries.hpp"

namespace feasor::detail {

/// A sparse matrix that solvers build a row at a time. Columns rise within each row.
struct Csr {
  explicit Csr(std::size_t columns = 0) : cols(columns) {}

  /// A copy that keeps stored zeros. The values need not be finite.
  static Csr with_pattern_of(const MatrixView& a, const std::string& field, int threads = 1);

  /// The block must be sparse, with long indices.
  static Csr copy_of(const kernels::Block& a);

  std::size_t rows() const { return offsets.size() - 1; }
  std::size_t nonzeros() const { return values.size(); }
  kernels::Range row(std::size_t i) const { return {offsets[i], offsets[i + 1]}; }
  /// The multiply-adds of a mean row, for the parallel loops.
  std::size_t row_cost() const { return 1 + nonzeros() / (rows() + 1); }

  void add(std::size_t col, double value) {
    indices.push_back(static_cast<std::uint32_t>(col));
    values.push_back(value);
  }
  void end_row() { offsets.push_back(values.size()); }
  /// Appends the rows of a matrix, without its zeros.
  void append(const RowReader& a, int threads = 1);
  /// Appends `factor` times a row of another matrix.
  void append_row(const Csr& from, std::size_t i, double factor);
  /// The same for `count` rows, in parallel. `choose(k)` gives the k-th one's row and factor.
  template <class Choose>
  void append_selection(const Csr& from, std::size_t count, int threads, Choose choose) {
    const std::size_t first = rows();
    offsets.resize(first + count + 1);
    kernels::for_each_index(count, 2, threads, [&](std::size_t k) {
      offsets[first + k + 1] = from.row(choose(k).first).size();
    });
    for (std::size_t i = first; i < rows(); ++i) offsets[i + 1] += offsets[i];
    indices.resize(offsets.back());
    values.resize(offsets.back());
    kernels::for_each_index(count, from.row_cost(), threads, [&](std::size_t k) {
      const std::pair<std::size_t, double> chosen = choose(k);
      std::size_t at = offsets[first + k];
      from.for_each_in_row(chosen.first, [&](std::uint32_t column, double value) {
        indices[at] = column;
        values[at++] = chosen.second * value;
      });
    });
  }
  /// Appends the one row Σ factors[k]·from[first + k], without its zeros.
  void append_combination(const Csr& from, std::size_t first, std::span<const double> factors);
  void reserve(std::size_t entries);
  void keep_rows(std::size_t count);

  template <class Visit>
  void for_each_in_row(std::size_t i, Visit visit) const {
    for (std::size_t k = offsets[i]; k < offsets[i + 1]; ++k) visit(indices[k], values[k]);
  }

  double row_times(std::size_t i, std::span<const double> x) const {
    double sum = 0;
    for_each_in_row(i, [&](std::size_t j, double value) { sum += value * x[j]; });
    return sum;
  }

  /// out = A·x, with the rows split by nonzero count.
  void multiply(std::span<const double> x, std::span<double> out, int threads) const;

  /// If `sources` is given, it receives the position here of each entry of the transpose.
  Csr transposed(int threads = 1, kernels::Buffer<std::size_t>* sources = nullptr) const;

  MatrixView view() const { return view({0, rows()}); }
  MatrixView view(kernels::Range part) const;
  kernels::Block block() const;

  std::size_t cols;
  kernels::Buffer<std::size_t> offsets{0};
  kernels::Buffer<std::uint32_t> indices;
  kernels::Buffer<double> values;
};

/// As `Csr::transposed`, for a sparse block with long indices.
Csr transpose(const kernels::Block& a, int threads, kernels::Buffer<std::size_t>* sources);

/// Part `shard` of the items whose cumulative work is `before`, cut into equal shares of it.
kernels::Range part_by_work(std::span<const std::size_t> before, std::size_t shard,
                            std::size_t shards);

}  // namespace feasor::detail
