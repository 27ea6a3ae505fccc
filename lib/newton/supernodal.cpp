#include "lib/newton/supernodal.hpp"

#include <algorithm>
#include <atomic>
#include <cassert>

#include "kernels/parallel.hpp"
#include "kernels/stopping.hpp"
#include "lib/newton/library_threads.hpp"

namespace feasor::detail {
namespace {

// At this width the BLAS is near its peak, and a product on 50,000 rows takes a tenth of a second.
constexpr std::size_t widest_panel = 192;
// A thread's part of a panel must have these flops and rows, to repay the fork and the smaller
// calls.
constexpr double least_shared_flops = 2e6;
constexpr std::size_t least_shared_rows = 64;

// Runs `body(shard, rows)` over a panel's rows, each shard with a serial BLAS.
template <class Body>
void share_rows(std::size_t rows, double flops, std::size_t threads, const Body& body) {
  const std::size_t shards = std::clamp<std::size_t>(
      std::min(static_cast<std::size_t>(flops / least_shared_flops), rows / least_shared_rows), 1,
      threads);
  kernels::for_each_shard(shards, [&](std::size_t shard) {
    const auto work = [&] { body(shard, kernels::even_part(rows, shard, shards)); };
    with_library_threads(1, std::cref(work));
  });
}

}  // namespace

SupernodalFactorization::SupernodalFactorization(const Supernodes& factor, int threads)
    : place_(static_cast<std::size_t>(factor.columns.back())),
      products_(static_cast<std::size_t>(threads)) {
  std::vector<std::size_t> panel_of_column;
  for (std::size_t s = 0; s + 1 < factor.columns.size(); ++s) {
    const auto width = static_cast<std::size_t>(factor.columns[s + 1] - factor.columns[s]);
    const std::span rows(factor.rows + factor.row_starts[s],
                         factor.rows + factor.row_starts[s + 1]);
    const DenseBlock whole{factor.values + factor.value_starts[s], rows.size(), width, rows.size()};
    const std::size_t count = (width + widest_panel - 1) / widest_panel;
    for (std::size_t k = 0; k < count; ++k) {
      const kernels::Range part = kernels::even_part(width, k, count);
      panel_of_column.insert(panel_of_column.end(), part.size(), panels_.size());
      panels_.push_back({rows.subspan(part.begin), whole.part({part.begin, rows.size()}, part)});
    }
  }
  plan_updates(panel_of_column);
}

void SupernodalFactorization::plan_updates(std::span<const std::size_t> panel_of_column) {
  const auto for_each_update = [&](auto visit) {
    for (std::size_t source = 0; source < panels_.size(); ++source) {
      const std::span<const std::int64_t> rows = panels_[source].rows;
      for (std::size_t first = panels_[source].block.cols, end = first; first < rows.size();
           first = end) {
        const std::size_t target = panel_of_column[rows[first]];
        while (end < rows.size() && panel_of_column[rows[end]] == target) ++end;
        visit(target, Update{source, first, end});
      }
    }
  };
  updates_.offsets.assign(panels_.size() + 1, 0);
  update_flops_.resize(panels_.size());
  for_each_update([&](std::size_t target, const Update& update) {
    const DenseBlock& source = panels_[update.source].block;
    ++updates_.offsets[target + 1];
    update_flops_[target] += static_cast<double>(2 * source.cols * (update.end - update.first) *
                                                 (source.rows - update.first));
  });
  for (std::size_t k = 0; k < panels_.size(); ++k) updates_.offsets[k + 1] += updates_.offsets[k];
  updates_.values.resize(updates_.offsets.back());
  std::vector<std::size_t> next(updates_.offsets.begin(), updates_.offsets.end());
  for_each_update(
      [&](std::size_t target, const Update& update) { updates_.values[next[target]++] = update; });
}

void SupernodalFactorization::load(const Panel& panel, const OrderedTriangle& matrix,
                                   std::span<const double> values) {
  for (std::size_t i = 0; i < panel.rows.size(); ++i) place_[panel.rows[i]] = i;
  kernels::for_each_index(
      panel.block.cols, panel.block.rows, static_cast<int>(products_.size()), [&](std::size_t j) {
        double* column = panel.block.column(j);
        std::fill_n(column, panel.block.rows, 0.0);
        for (auto k = matrix.offsets[panel.rows[j]]; k < matrix.offsets[panel.rows[j] + 1]; ++k)
          column[place_[matrix.rows[k]]] = values[k];
      });
}

// target −= S·Tᵀ on a part of the target's rows, where T is the source's rows that are columns of
// the target, and S those that lie in the part. Returns the flops.
double SupernodalFactorization::apply(const Update& update, const Panel& target,
                                      kernels::Range part, kernels::Buffer<double>& product) const {
  const Panel& source = panels_[update.source];
  const auto first_at = [&](std::size_t place) {
    if (place == 0) return update.first;
    if (place == target.rows.size()) return source.rows.size();
    return static_cast<std::size_t>(std::ranges::lower_bound(source.rows, target.rows[place]) -
                                    source.rows.begin());
  };
  const kernels::Range rows{first_at(part.begin), first_at(part.end)};
  const kernels::Range cols{update.first, update.end};
  if (rows.size() == 0) return 0;
  const DenseBlock left = source.block.part(rows, {0, source.block.cols});
  const DenseBlock right = source.block.part(cols, {0, source.block.cols});
  const auto places = [&](kernels::Range range) {
    return kernels::Range{place_[source.rows[range.begin]], place_[source.rows[range.end - 1]] + 1};
  };
  if (places(rows).size() == rows.size() && places(cols).size() == cols.size()) {
    multiply_transposed(-1, left, right, 1, target.block.part(places(rows), places(cols)));
  } else {
    if (product.size() < rows.size() * cols.size()) product.resize(rows.size() * cols.size());
    const DenseBlock block{product.data(), rows.size(), cols.size(), rows.size()};
    multiply_transposed(1, left, right, 0, block);
    for (std::size_t j = 0; j < cols.size(); ++j) {
      double* column = target.block.column(place_[source.rows[cols.begin + j]]);
      for (std::size_t i = std::max(rows.begin, cols.begin + j); i < rows.end; ++i)
        column[place_[source.rows[i]]] -= block.column(j)[i - rows.begin];
    }
  }
  return static_cast<double>(2 * left.cols * rows.size() * cols.size());
}

bool SupernodalFactorization::factor_panel(std::size_t index) {
  const Panel& panel = panels_[index];
  std::atomic<bool> stopped = false;
  share_rows(
      panel.block.rows, update_flops_[index], products_.size(),
      [&](std::size_t shard, kernels::Range part) {
        kernels::StopCheck check;
        for (const Update& update : updates_[index]) {
          if (check.stops_after(apply(update, panel, part, products_[shard]) / dense_speed)) {
            stopped = true;
            return;
          }
        }
      });
  const std::size_t width = panel.block.cols;
  const DenseBlock diagonal = panel.block.part({0, width}, {0, width});
  if (stopped || !dense_cholesky(diagonal)) return false;
  const std::size_t below = panel.block.rows - width;
  share_rows(below, static_cast<double>(below * width * width), products_.size(),
             [&](std::size_t /*shard*/, kernels::Range part) {
               divide_by_transposed(
                   diagonal, panel.block.part({width + part.begin, width + part.end}, {0, width}));
             });
  return true;
}

bool SupernodalFactorization::run(const OrderedTriangle& matrix, std::span<const double> values) {
  assert(matrix.offsets.size() == place_.size() + 1);
  kernels::StopCheck check;
  for (std::size_t k = 0; k < panels_.size(); ++k) {
    const DenseBlock& block = panels_[k].block;
    const auto entries = static_cast<double>(block.rows * block.cols);
    const double flops = update_flops_[k] + entries * static_cast<double>(block.cols);
    load(panels_[k], matrix, values);
    if (!factor_panel(k) || check.stops_after(entries + flops / dense_speed)) return false;
  }
  return true;
}

}  // namespace feasor::detail
