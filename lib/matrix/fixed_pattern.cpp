#include "lib/matrix/fixed_pattern.hpp"

#include "kernels/placement.hpp"
#include "kernels/vector.hpp"

namespace feasor::detail {

FixedPattern::FixedPattern(Csr rows, int threads)
    : threads_(threads),
      rows_(std::move(rows)),
      parts_(kernels::shards_for(rows_.nonzeros(), threads)) {
  std::vector<kernels::Range> windows(parts_.size());
  kernels::for_each_shard(parts_.size(), [&](std::size_t shard) {
    parts_[shard] = part_by_work(rows_.offsets, shard, parts_.size());
    windows[shard] = column_window(rows_.block(), parts_[shard]);
  });
  if (!ShardSums::too_wide(windows, rows_.nonzeros())) sums_.emplace(std::move(windows));
}

const Csr& FixedPattern::columns() {
  if (!columns_) columns_ = rows_.transposed(threads_, &sources_);
  return *columns_;
}

void FixedPattern::update_columns() {
  kernels::for_each_index(sources_.size(), 2, threads_,
                          [&](std::size_t k) { columns_->values[k] = rows_.values[sources_[k]]; });
}

void FixedPattern::set_values(std::span<const double> values) {
  kernels::copy(values, rows_.values, threads_);
  update_columns();
}

void FixedPattern::set_values_by_columns(std::span<const double> values) {
  columns();
  kernels::for_each_index(values.size(), 2, threads_, [&](std::size_t k) {
    rows_.values[sources_[k]] = columns_->values[k] = values[k];
  });
}

void FixedPattern::set_values_from(const double* values, std::span<const std::size_t> places) {
  kernels::for_each_index(places.size(), 2, threads_,
                          [&](std::size_t k) { rows_.values[k] = values[places[k]]; });
  update_columns();
}

void FixedPattern::scale_columns(std::span<const double> factors) {
  kernels::for_each_index(rows_.nonzeros(), 1, threads_,
                          [&](std::size_t k) { rows_.values[k] *= factors[rows_.indices[k]]; });
  update_columns();
}

void FixedPattern::multiply_transposed(std::span<const double> y, std::span<double> out) {
  if (columns_ || !sums_) return columns().multiply(y, out, threads_);
  kernels::for_each_shard(parts_.size(), [&](std::size_t shard) {
    kernels::add_transposed(rows_.block(), parts_[shard], y.data(), sums_->open(shard, out));
  });
  sums_->close(out);
}

void FixedPattern::multiply_normal(std::span<const double> w, std::span<const double> x,
                                   std::span<double> out) {
  if (sums_) {
    kernels::for_each_shard(parts_.size(), [&](std::size_t shard) {
      kernels::add_normal_product(rows_.block(), parts_[shard], w.data(), x.data(),
                                  sums_->open(shard, out));
    });
    return sums_->close(out);
  }
  if (row_work_.empty()) row_work_ = kernels::placed_zeros(w.size(), threads_);
  kernels::for_each_shard(parts_.size(), [&](std::size_t shard) {
    kernels::multiply(rows_.block(), parts_[shard], x.data(), row_work_.data());
    for (std::size_t i = parts_[shard].begin; i < parts_[shard].end; ++i) row_work_[i] *= w[i];
  });
  columns().multiply(row_work_, out, threads_);
}

void FixedPattern::list_weighted_rows(std::span<const double> w, std::span<double> diagonal) {
  if (!sums_)
    return sum_columns(diagonal, [&](std::size_t i, double value) { return w[i] * value * value; });
  listed_.resize(w.size());
  lists_.resize(parts_.size());
  kernels::for_each_shard(parts_.size(), [&, w](std::size_t shard) {
    const kernels::Range part = parts_[shard];
    std::size_t end = part.begin;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      listed_[end] = static_cast<std::uint32_t>(i);
      end += w[i] != 0 ? 1 : 0;
    }
    lists_[shard] = {part.begin, end};
    double* sums = sums_->open(shard, diagonal);
    for (const std::size_t i : lists_[shard].of(listed_))
      rows_.for_each_in_row(i, [&](std::size_t k, double v) { sums[k] += w[i] * v * v; });
  });
  sums_->close(diagonal);
}

void FixedPattern::multiply_listed_normal(std::span<const double> w, std::span<const double> x,
                                          std::span<double> out) {
  if (!sums_) return multiply_normal(w, x, out);
  kernels::for_each_shard(parts_.size(), [&](std::size_t shard) {
    double* sums = sums_->open(shard, out);
    for (const std::size_t i : lists_[shard].of(listed_)) {
      const double factor = w[i] * rows_.row_times(i, x);
      rows_.for_each_in_row(i, [&](std::size_t k, double v) { sums[k] += factor * v; });
    }
  });
  sums_->close(out);
}

}  // namespace feasor::detail
