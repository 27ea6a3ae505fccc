#pragma once

#include <optional>

#include "lib/matrix/csr.hpp"
#include "lib/matrix/shard_sums.hpp"

namespace feasor::detail {

/// A sparse matrix J whose values change and whose pattern does not. Products with Jᵀ scatter from
/// the rows, so a copy by columns is made only if it is asked for, or if J is too wide for that.
class FixedPattern {
 public:
  FixedPattern(Csr rows, int threads);

  const Csr& rows() const { return rows_; }
  const Csr& columns();
  /// The place in `rows` of each entry of `columns`, once that exists.
  std::span<const std::size_t> sources() const { return sources_; }

  void set_values(std::span<const double> values);
  /// The same in the order of `columns`.
  void set_values_by_columns(std::span<const double> values);
  /// The k-th value is `values[places[k]]`.
  void set_values_from(const double* values, std::span<const std::size_t> places);
  /// Multiplies column k by factors[k].
  void scale_columns(std::span<const double> factors);

  /// out = Jᵀ·y
  void multiply_transposed(std::span<const double> y, std::span<double> out);
  /// out = Jᵀ·diag(w)·J·x, mostly in one pass over J.
  void multiply_normal(std::span<const double> w, std::span<const double> x, std::span<double> out);

  /// Lists the rows that have a weight, and writes the diagonal of that product.
  void list_weighted_rows(std::span<const double> w, std::span<double> diagonal);
  /// `multiply_normal` for those weights, at a cost that follows the listed rows alone.
  void multiply_listed_normal(std::span<const double> w, std::span<const double> x,
                              std::span<double> out);

  /// out[k] = Σᵢ term(i, Jᵢₖ)
  template <class Term>
  void sum_columns(std::span<double> out, Term term) {
    if (!columns_ && sums_) {
      kernels::for_each_shard(parts_.size(), [&](std::size_t shard) {
        double* sums = sums_->open(shard, out);
        for (std::size_t i = parts_[shard].begin; i < parts_[shard].end; ++i)
          rows_.for_each_in_row(i, [&](std::size_t k, double value) { sums[k] += term(i, value); });
      });
      return sums_->close(out);
    }
    const Csr& by_columns = columns();
    kernels::for_each_index(out.size(), by_columns.row_cost(), threads_, [&](std::size_t k) {
      double sum = 0;
      by_columns.for_each_in_row(k, [&](std::size_t i, double value) { sum += term(i, value); });
      out[k] = sum;
    });
  }

 private:
  void update_columns();

  int threads_;
  Csr rows_;
  std::optional<Csr> columns_;
  kernels::Buffer<std::size_t> sources_;
  std::vector<kernels::Range> parts_;  // Each shard's rows.
  std::optional<ShardSums> sums_;      // Unless J is too wide.
  std::vector<double> row_work_;
  kernels::Buffer<std::uint32_t> listed_;  // Each shard's list begins at its first row.
  std::vector<kernels::Range> lists_;
};

}  // namespace feasor::detail
