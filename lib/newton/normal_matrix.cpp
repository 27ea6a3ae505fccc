#include "lib/newton/normal_matrix.hpp"

#include <atomic>
#include <cmath>

#include "lib/dense/lapack.hpp"
#include "lib/optimize/ordering.hpp"

namespace feasor::detail {
namespace {

// With fewer terms than this for each entry of J, the time goes to the mispredicted ends of short
// loops. A flat list of the terms is then quicker, while it is short enough for the cache.
constexpr double most_listed_run = 10;
constexpr double most_listed_terms = 5e5;
// BLAS does this many products in the time of one scattered one, but a call has a fixed cost.
constexpr double blas_speed = 16;
constexpr double least_panel_work = 1e5;
constexpr std::size_t panel_rows = 256;
// A shorter row is never dense, and no more than so many are.
constexpr std::size_t shortest_dense_row = 120;
constexpr std::size_t most_dense_rows = 1000;
// In scattered products: those of forming and storing each entry of a row's block, and of a solve
// for each entry of J.
constexpr double work_per_block_entry = 10;
constexpr std::size_t solve_work_per_entry = 8;

}  // namespace

NormalMatrix::NormalMatrix(FixedPattern& j, int threads)
    : j_(j), threads_(threads), is_dense_(j.rows().rows()) {
  find_dense_rows();
  scatter_work_ = kernels::sum_over_parts(is_dense_.size(), 2, threads, [&](kernels::Range part) {
    std::size_t products = 0;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      const std::size_t length = is_dense_[i] != 0 ? 0 : j.rows().row(i).size();
      products += length * (length + 1) / 2;
    }
    return static_cast<double>(products);
  });
  by_panels_ = panel_work() < scatter_work_;
}

// A panel must be cleared and filled, and a dense S factored.
double NormalMatrix::panel_work() const {
  const auto n = static_cast<double>(size());
  const auto m = static_cast<double>(is_dense_.size());
  return least_panel_work + 2 * m * n + n * n * (m / 2 + n / 6) / blas_speed;
}

double NormalMatrix::most_entries() const {
  const double triangle = std::pow(size(), 2) / 2;
  return by_panels_ ? triangle : std::min(scatter_work_, triangle);
}

// A row of length c forces a dense block that costs c³/3, at the speed of BLAS. Left out, it costs
// a solve instead. The longest rows go for as long as that halves the cost.
void NormalMatrix::find_dense_rows() {
  const Csr& j = j_.rows();
  const auto length = [&](std::size_t i) { return static_cast<double>(j.row(i).size()); };
  dense_rows_ =
      kernels::collect<std::size_t>(j.rows(), 1, threads_, [&](std::size_t i, const auto& emit) {
        if (j.row(i).size() >= shortest_dense_row) emit(i);
      });
  sort_falling(dense_rows_, length);
  std::size_t best = 0;
  double least = 0;
  for (std::size_t k = 0; k <= std::min(dense_rows_.size(), most_dense_rows); ++k) {
    const double longest = k < dense_rows_.size() ? length(dense_rows_[k]) : shortest_dense_row;
    const double cost = longest * longest * (longest / (2 * blas_speed) + work_per_block_entry) +
                        static_cast<double>(k * (solve_work_per_entry * j.nonzeros() + k * size()));
    if (k == 0 || cost < least) {
      best = k;
      least = k == 0 ? cost / 2 : cost;
    }
  }
  dense_rows_.resize(best);
  for (const std::size_t i : dense_rows_) is_dense_[i] = 1;
}

double NormalMatrix::envelope_flops() const {
  const Csr& j = j_.rows();
  std::vector<std::atomic<std::uint32_t>> heights(size());
  kernels::for_each_index(j.rows(), j.row_cost(), threads_, [&](std::size_t i) {
    const std::span<const std::uint32_t> columns = j.row(i).of(j.indices);
    for (const std::uint32_t column : columns) {
      std::uint32_t known = heights[column].load(std::memory_order_relaxed);
      while (known < column - columns[0] &&
             !heights[column].compare_exchange_weak(known, column - columns[0],
                                                    std::memory_order_relaxed)) {
      }
    }
  });
  return kernels::sum_over_parts(size(), 2, threads_, [&](kernels::Range part) {
    double sum = 0;
    for (const std::atomic<std::uint32_t>& height : part.of(heights))
      sum += std::pow(height.load(std::memory_order_relaxed) + 1.0, 2);
    return sum;
  });
}

// Calls `visit(i, Jᵢ,column, entries)` for each sparse row i that has the column, with the row's
// entries up to that one.
template <class Visit>
void NormalMatrix::for_each_row_of(std::size_t column, const Csr& columns, Visit visit) const {
  const std::size_t* sources = j_.sources().data();
  for (std::size_t k = columns.offsets[column]; k < columns.offsets[column + 1]; ++k) {
    const std::size_t i = columns.indices[k];
    if (is_dense_[i] == 0)
      visit(i, columns.values[k], kernels::Range{j_.rows().offsets[i], sources[k] + 1});
  }
}

Triangle NormalMatrix::find_pattern() {
  if (by_panels_) {
    Triangle full;
    for (std::uint32_t column = 0; column < size(); ++column) {
      for (std::uint32_t row = 0; row <= column; ++row) full.values.push_back(row);
      full.offsets.push_back(full.values.size());
    }
    return full;
  }
  const Csr& columns = j_.columns();
  work_before_.assign(size() + 1, 0);
  kernels::for_each_index(size(), columns.row_cost(), threads_, [&](std::size_t column) {
    for_each_row_of(column, columns,
                    [&](std::size_t /*i*/, double /*value*/, kernels::Range entries) {
                      work_before_[column + 1] += entries.size();
                    });
  });
  std::partial_sum(work_before_.begin(), work_before_.end(), work_before_.begin());
  const std::size_t shards = kernels::shards_for(work_before_.back(), threads_);
  Triangle pattern{std::vector<std::size_t>(size() + 1)};
  std::vector<kernels::Buffer<std::uint32_t>> parts(shards);
  accumulators_.resize(shards);
  kernels::for_each_shard(shards, [&](std::size_t shard) {
    accumulators_[shard].resize(size());
    std::vector<std::uint32_t> seen_in(size(), static_cast<std::uint32_t>(size()));
    kernels::Buffer<std::uint32_t> rows;
    const kernels::Range own = part_by_work(work_before_, shard, shards);
    AnalysisCheck check;
    for (auto column = static_cast<std::uint32_t>(own.begin); column < own.end; ++column) {
      check.count(work_before_[column + 1] - work_before_[column]);
      const std::size_t first = rows.size();
      seen_in[column] = column;
      for_each_row_of(column, columns,
                      [&](std::size_t /*i*/, double /*value*/, kernels::Range entries) {
                        for (const std::uint32_t row : entries.of(j_.rows().indices)) {
                          if (std::exchange(seen_in[row], column) != column) rows.push_back(row);
                        }
                      });
      std::ranges::sort(std::span(rows).subspan(first));
      rows.push_back(column);
      pattern.offsets[column + 1] = rows.size() - first;
    }
    parts[shard] = std::move(rows);
  });
  std::partial_sum(pattern.offsets.begin(), pattern.offsets.end(), pattern.offsets.begin());
  pattern.values.resize(pattern.offsets.back());
  kernels::for_each_shard(shards, [&](std::size_t shard) {
    const std::size_t first = pattern.offsets[part_by_work(work_before_, shard, shards).begin];
    std::ranges::copy(parts[shard], pattern.values.data() + first);
  });
  return pattern;
}

// S = Σ V·Vᵀ over panels V, whose columns are rows of √W·J.
void NormalMatrix::assemble_by_panels(std::span<const double> w, const Triangle& pattern,
                                      std::span<double> values) const {
  const Csr& j = j_.rows();
  std::vector<double> sums(size() * size()), panel;
  for (std::size_t first = 0; first < j.rows(); first += panel_rows) {
    const std::size_t count = std::min(panel_rows, j.rows() - first);
    panel.assign(count * size(), 0.0);
    kernels::for_each_index(count, size(), threads_, [&](std::size_t k) {
      const double root = is_dense_[first + k] != 0 ? 0 : std::sqrt(w[first + k]);
      j.for_each_in_row(first + k,
                        [&](std::size_t col, double v) { panel[k * size() + col] = root * v; });
    });
    add_outer_products(size(), panel, sums, threads_);
  }
  kernels::for_each_index(size(), size(), threads_, [&](std::size_t column) {
    for (std::size_t row = 0; row <= column; ++row)
      values[pattern.offsets[column] + row] = sums[row * size() + column];
  });
}

void NormalMatrix::list_terms(const Triangle& pattern) {
  const Csr& columns = j_.columns();
  std::vector<std::uint32_t> places(size());
  terms_.values.reserve(static_cast<std::size_t>(scatter_work_));
  for (std::size_t column = 0; column < size(); ++column) {
    for (std::size_t k = pattern.offsets[column]; k < pattern.offsets[column + 1]; ++k)
      places[pattern.values[k]] = static_cast<std::uint32_t>(k);
    for_each_row_of(
        column, columns, [&](std::size_t i, const double& value, kernels::Range entries) {
          const auto left = static_cast<std::uint32_t>(&value - columns.values.data());
          for (std::size_t at = entries.begin; at < entries.end; ++at)
            terms_.values.push_back({places[j_.rows().indices[at]], static_cast<std::uint32_t>(i),
                                     left, static_cast<std::uint32_t>(at)});
        });
    terms_.offsets.push_back(terms_.values.size());
  }
}

void NormalMatrix::assemble_by_list(std::span<const double> w, const Triangle& pattern,
                                    std::span<double> values) const {
  const double* by_columns = j_.columns().values.data();
  const double* by_rows = j_.rows().values.data();
  kernels::for_each_shard(accumulators_.size(), [&](std::size_t shard) {
    const kernels::Range own = part_by_work(work_before_, shard, accumulators_.size());
    std::ranges::fill(
        kernels::Range{pattern.offsets[own.begin], pattern.offsets[own.end]}.of(values), 0.0);
    for (const Term& term :
         kernels::Range{terms_.offsets[own.begin], terms_.offsets[own.end]}.of(terms_.values))
      values[term.place] += w[term.row] * by_columns[term.left] * by_rows[term.right];
  });
}

void NormalMatrix::assemble(std::span<const double> w, const Triangle& pattern,
                            std::span<double> values) {
  if (by_panels_) return assemble_by_panels(w, pattern, values);
  const auto entries_in_all = static_cast<double>(j_.rows().nonzeros());
  if (std::max(scatter_work_, entries_in_all) <= most_listed_terms &&
      scatter_work_ <= most_listed_run * entries_in_all) {
    if (terms_.size() == 0) list_terms(pattern);
    return assemble_by_list(w, pattern, values);
  }
  const Csr& columns = j_.columns();
  const std::uint32_t* indices = j_.rows().indices.data();
  const double* entries_of_j = j_.rows().values.data();
  kernels::for_each_shard(accumulators_.size(), [&](std::size_t shard) {
    double* sums = accumulators_[shard].data();
    const kernels::Range own = part_by_work(work_before_, shard, accumulators_.size());
    for (std::size_t column = own.begin; column < own.end; ++column) {
      for_each_row_of(column, columns, [&](std::size_t i, double value, kernels::Range entries) {
        const double factor = w[i] * value;
        if (factor == 0) return;
        for (std::size_t at = entries.begin; at < entries.end; ++at)
          sums[indices[at]] += factor * entries_of_j[at];
      });
      for (std::size_t k = pattern.offsets[column]; k < pattern.offsets[column + 1]; ++k)
        values[k] = std::exchange(sums[pattern.values[k]], 0.0);
    }
  });
}

}  // namespace feasor::detail
