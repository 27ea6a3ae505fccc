#include "lib/newton/sparse_factor.hpp"

#include <algorithm>
#include <atomic>
#include <cassert>
#include <cmath>

#include <feasor/control.hpp>

#include "lib/dense/lapack.hpp"
#include "lib/dense/library_threads.hpp"

namespace feasor::detail {
namespace {

using kernels::Panel;
using kernels::PanelUpdate;
using kernels::Range;

// A panel of these flops is costly, as is any that threads can share. A stretch of others has no
// more in all.
constexpr double costly_panel_flops = 4e6;
// The BLAS repays its packing from this width of a source, and this many columns of its update.
constexpr std::size_t least_blas_side = 24;
// A thread's part of a panel must have these flops and rows, to repay the fork and the smaller
// tiles.
constexpr double least_shared_flops = 5e5;
constexpr std::size_t least_shared_rows = 32;
// Small panels do about this many flops in the time of a sparse multiply-add.
constexpr double small_panel_speed = 4;

// Runs `body(shard, rows)` over some rows of a panel.
template <class Body>
void share_rows(Range rows, double flops, std::size_t threads, const Body& body) {
  const std::size_t shards =
      std::clamp<std::size_t>(std::min(static_cast<std::size_t>(flops / least_shared_flops),
                                       rows.size() / least_shared_rows),
                              1, threads);
  kernels::for_each_shard(shards, [&](std::size_t shard) {
    const Range part = kernels::even_part(rows.size(), shard, shards);
    body(shard, Range{rows.begin + part.begin, rows.begin + part.end});
  });
}

// A counting sort of what `for_each(emit)` passes to `emit(key, value)`.
template <class T, class ForEach>
kernels::Groups<T> group_serially(std::size_t keys, ForEach for_each) {
  kernels::Groups<T> groups{std::vector<std::size_t>(keys + 2)};
  for_each([&](std::size_t key, const T& /*value*/) { ++groups.offsets[key + 2]; });
  std::partial_sum(groups.offsets.begin(), groups.offsets.end(), groups.offsets.begin());
  groups.values.resize(groups.offsets.back());
  for_each(
      [&](std::size_t key, const T& value) { groups.values[groups.offsets[key + 1]++] = value; });
  groups.offsets.pop_back();
  return groups;
}

DenseBlock block_of(const Panel& panel) {
  return {panel.values, panel.height, panel.width, panel.height};
}

}  // namespace

SparseFactor::SparseFactor(const Triangle& pattern, int threads,
                           std::span<const std::uint32_t> last, std::size_t first_negative)
    : pattern_(pattern),
      first_negative_(first_negative),
      order_(find_order(pattern, last)),
      products_(static_cast<std::size_t>(threads)) {}

bool SparseFactor::prepare() {
  if (pattern_.values.size() > std::numeric_limits<std::uint32_t>::max()) throw std::bad_alloc();
  try {
    supernodes_ = find_supernodes(pattern_, order_);
  } catch (const AnalysisStopped&) {
    return false;
  }
  for (auto* vector : {&pivots_, &inverse_pivots_, &ordered_}) vector->resize(size());
  places_.resize(size());
  signs_.resize(size());
  for (std::size_t k = 0; k < size(); ++k)
    signs_[k] = std::cmp_less(order_.columns[k], first_negative_) ? 1 : -1;
  const std::vector<std::uint32_t> panel_of_column = cut_panels();
  plan_updates(panel_of_column);
  place_entries(panel_of_column);
  plan_stretches();
  return true;
}

// Wide supernodes are cut, so that no step takes long and little lies above the diagonal.
std::vector<std::uint32_t> SparseFactor::cut_panels() {
  std::vector<std::uint32_t> panel_of_column(size());
  std::size_t entries = 0;
  panels_.clear();
  panels_.reserve(supernodes_.rows.size());
  for (std::size_t s = 0; s < supernodes_.rows.size(); ++s) {
    const std::span<const std::uint32_t> rows = supernodes_.rows[s];
    const std::size_t width = supernodes_.columns[s + 1] - supernodes_.columns[s];
    const std::size_t count = (width + kernels::widest_panel - 1) / kernels::widest_panel;
    for (std::size_t k = 0; k < count; ++k) {
      const Range part = count == 1 ? Range{0, width} : kernels::even_part(width, k, count);
      const auto height = static_cast<std::uint32_t>(rows.size() - part.begin);
      std::fill_n(&panel_of_column[rows[part.begin]], part.size(), panels_.size());
      panels_.push_back(
          {nullptr, &rows[part.begin], static_cast<std::uint32_t>(part.size()), height});
      entries += part.size() * height;
    }
    if (rows.size() > gathered_.size()) gathered_.resize(rows.size());
  }
  values_.resize(entries + kernels::panel_padding);
  double* next = values_.data();
  for (Panel& panel : panels_)
    panel.values = std::exchange(next, next + std::size_t{panel.width} * panel.height);
  std::fill_n(next, kernels::panel_padding, 0.0);
  return panel_of_column;
}

void SparseFactor::plan_updates(std::span<const std::uint32_t> panel_of_column) {
  updates_ = group_serially<PanelUpdate>(panels_.size(), [&](auto emit) {
    for (std::uint32_t source = 0; source < panels_.size(); ++source) {
      const Panel& panel = panels_[source];
      for (std::uint32_t first = panel.width, end = first; first < panel.height; first = end) {
        const std::uint32_t target = panel_of_column[panel.rows[first]];
        while (end < panel.height && panel_of_column[panel.rows[end]] == target) ++end;
        emit(target, {source, first, end});
      }
    }
  });
}

void SparseFactor::place_entries(std::span<const std::uint32_t> panel_of_column) {
  std::vector<std::uint32_t> rank(size());
  for (std::uint32_t k = 0; k < size(); ++k) rank[order_.columns[k]] = k;
  std::vector<std::uint8_t> column_in_panel(pattern_.values.size());
  // At first each entry's place holds its row.
  entries_ = group_serially<kernels::PanelEntry>(panels_.size(), [&](auto emit) {
    for (std::size_t j = 0; j < size(); ++j) {
      for (std::size_t k = pattern_.offsets[j]; k < pattern_.offsets[j + 1]; ++k) {
        const auto [column, row] = std::minmax(rank[j], rank[pattern_.values[k]]);
        const std::uint32_t panel = panel_of_column[column];
        column_in_panel[k] = static_cast<std::uint8_t>(column - panels_[panel].rows[0]);
        emit(panel, {static_cast<std::uint32_t>(k), row});
      }
    }
  });
  for (std::size_t p = 0; p < panels_.size(); ++p) {
    const Panel& panel = panels_[p];
    for (std::uint32_t i = 0; i < panel.height; ++i) places_[panel.rows[i]] = i;
    for (kernels::PanelEntry& entry : entries_[p])
      entry.place = column_in_panel[entry.source] * panel.height + places_[entry.place];
  }
}

double SparseFactor::flops_of(PanelUpdate update) const {
  const Panel& source = panels_[update.source];
  return 2.0 * source.width * (update.end - update.first) * (source.height - update.first);
}

void SparseFactor::plan_stretches() {
  for (std::size_t p = 0; p < panels_.size(); ++p) {
    double flops = 1.0 * panels_[p].height * panels_[p].width * panels_[p].width;
    for (const PanelUpdate update : updates_[p]) flops += flops_of(update);
    const bool is_costly =
        flops >= (products_.size() > 1 ? 2 * least_shared_flops : costly_panel_flops);
    if (stretches_.empty() || is_costly || stretches_.back().is_costly ||
        stretches_.back().flops + flops >= costly_panel_flops)
      stretches_.push_back({{p, p}, 0, is_costly});
    ++stretches_.back().panels.end;
    stretches_.back().flops += flops;
  }
}

kernels::PanelFactor SparseFactor::view() {
  return {panels_,
          updates_.values.data(),
          updates_.offsets.data(),
          entries_.values.data(),
          entries_.offsets.data(),
          signs_.data(),
          pivots_.data(),
          inverse_pivots_.data(),
          places_.data()};
}

void SparseFactor::apply_by_blas(PanelUpdate update, Range rows, const Panel& target,
                                 kernels::Buffer<double>& work) const {
  const Panel& source = panels_[update.source];
  const Range cols{update.first, update.end};
  work.resize(std::max(work.size(), (source.width + rows.size()) * cols.size()));
  const DenseBlock left = block_of(source).part(rows, {0, source.width});
  const DenseBlock right{work.data(), cols.size(), source.width, cols.size()};
  for (std::size_t k = 0; k < source.width; ++k) {
    for (std::size_t j = 0; j < cols.size(); ++j)
      right.column(k)[j] = pivots_[source.rows[k]] * source.column(k)[cols.begin + j];
  }
  const auto place = [&](std::size_t i) -> std::size_t { return places_[source.rows[i]]; };
  const Range to_rows{place(rows.begin), place(rows.end - 1) + 1};
  const Range to_cols{place(cols.begin), place(cols.end - 1) + 1};
  if (to_rows.size() == rows.size() && to_cols.size() == cols.size())
    return multiply_transposed(-1, left, right, 1, block_of(target).part(to_rows, to_cols));
  const DenseBlock product{right.column(source.width), rows.size(), cols.size(), rows.size()};
  multiply_transposed(1, left, right, 0, product);
  for (std::size_t j = 0; j < cols.size(); ++j) {
    double* column = target.column(place(cols.begin + j));
    for (std::size_t i = std::max(rows.begin, cols.begin + j); i < rows.end; ++i)
      column[place(i)] -= product.column(j)[i - rows.begin];
  }
}

bool SparseFactor::factor_costly(const Stretch& stretch, const double* values) {
  const kernels::PanelFactor factor = view();
  const Panel& panel = panels_[stretch.panels.begin];
  kernels::load_panel(factor, stretch.panels.begin, values);
  std::atomic<bool> stopped = false;
  const auto update_part = [&](std::size_t shard, Range part) {
    kernels::StopCheck check;
    for (const PanelUpdate update : updates_[stretch.panels.begin]) {
      const Panel& source = panels_[update.source];
      const auto first_at = [&](std::size_t place) -> std::size_t {
        if (place == panel.height) return source.height;
        return std::lower_bound(source.rows + update.first, source.rows + source.height,
                                panel.rows[place]) -
               source.rows;
      };
      const Range rows{first_at(part.begin), first_at(part.end)};
      if (std::min<std::size_t>({source.width, update.end - update.first, rows.size()}) >=
          least_blas_side) {
        apply_by_blas(update, rows, panel, products_[shard]);
      } else {
        kernels::apply_update(factor, update, rows, panel);
      }
      if (check.stops_after(flops_of(update) / dense_speed)) return void(stopped = true);
    }
  };
  share_rows({0, panel.height}, stretch.flops, products_.size(),
             [&](std::size_t shard, Range part) {
               const auto work = [&] { update_part(shard, part); };
               with_library_threads(1, std::cref(work));
             });
  if (stopped || !kernels::finish_panel_rows(factor, panel, {0, panel.width})) return false;
  share_rows(
      {panel.width, panel.height}, 1.0 * panel.height * panel.width * panel.width, products_.size(),
      [&](std::size_t /*shard*/, Range part) { kernels::finish_panel_rows(factor, panel, part); });
  return true;
}

bool SparseFactor::factor(std::span<const double> values) {
  assert(values.size() == pattern_.values.size());
  if (size() == 0) return true;
  if (stretches_.empty() && !prepare()) return false;
  kernels::StopCheck check;
  return std::ranges::all_of(stretches_, [&](const Stretch& stretch) {
    const bool done = stretch.is_costly
                          ? factor_costly(stretch, values.data())
                          : kernels::factor_panels(view(), stretch.panels, values.data());
    return done && !check.stops_after(stretch.flops / small_panel_speed);
  });
}

void SparseFactor::solve(std::span<double> right_sides) {
  for (std::size_t first = 0; first < right_sides.size(); first += size()) {
    double* x = &right_sides[first];
    for (std::size_t k = 0; k < size(); ++k) ordered_[k] = x[order_.columns[k]];
    kernels::solve_lower(panels_, ordered_.data(), gathered_.data());
    for (std::size_t k = 0; k < size(); ++k) ordered_[k] *= inverse_pivots_[k];
    kernels::solve_upper(panels_, ordered_.data(), gathered_.data());
    for (std::size_t k = 0; k < size(); ++k) x[order_.columns[k]] = ordered_[k];
  }
}

void SparseFactor::solve_forward(std::span<double> right_sides) {
  for (std::size_t first = 0; first < right_sides.size(); first += size()) {
    kernels::solve_lower(panels_, &right_sides[first], gathered_.data());
    for (std::size_t k = 0; k < size(); ++k)
      right_sides[first + k] *= std::sqrt(inverse_pivots_[k]);
  }
}

void SparseFactor::solve_backward(std::span<double> right_sides) {
  for (std::size_t first = 0; first < right_sides.size(); first += size()) {
    for (std::size_t k = 0; k < size(); ++k)
      right_sides[first + k] *= std::sqrt(inverse_pivots_[k]);
    kernels::solve_upper(panels_, &right_sides[first], gathered_.data());
  }
}

void SparseFactor::copy_corner(std::size_t count, std::span<double> out) const {
  std::ranges::fill(out, 0.0);
  const std::size_t first = size() - count;
  for (const Panel& panel : panels_) {
    for (std::size_t j = panel.width; j-- > 0 && panel.rows[j] >= first;) {
      const double root = std::sqrt(pivots_[panel.rows[j]]);
      double* column = &out[(panel.rows[j] - first) * count];
      for (std::size_t i = j; i < panel.height; ++i)
        column[panel.rows[i] - first] = i == j ? root : root * panel.column(j)[i];
    }
  }
}

// Takahashi's recurrence gives Z = M⁻¹ on the pattern of L, from the last column back:
// Zᵢⱼ = δᵢⱼ/Dⱼ − Σₖ Zᵢₖ·Lₖⱼ over k > j. Z overwrites a copy of L.
std::vector<double> SparseFactor::inverse_diagonal(std::size_t block) const {
  struct FromDiagonal {
    std::span<const std::uint32_t> rows;
    double* values;
  };
  kernels::Buffer<double> copy = values_;
  std::vector<FromDiagonal> z;
  for (const Panel& panel : panels_) {
    for (std::size_t j = 0; j < panel.width; ++j)
      z.push_back(
          {{panel.rows + j, panel.height - j}, &copy[panel.column(j) + j - values_.data()]});
  }
  std::vector<double> column(size()), sums(size()), diagonal(size() * block);
  const auto keep = [&](std::size_t i, std::size_t j, double value) {
    if (i / block == j / block)
      diagonal[i * block + j % block] = diagonal[j * block + i % block] = value;
  };
  kernels::StopCheck check;
  for (std::size_t j = size(); j-- > 0;) {
    const auto [rows, values] = z[j];
    if (check.stops_after(std::pow(rows.size(), 2))) return std::vector(size() * block, infinity);
    for (std::size_t at = 1; at < rows.size(); ++at) {
      column[rows[at]] = values[at];
      sums[rows[at]] = 0;
    }
    for (const std::uint32_t k : rows.subspan(1)) {
      double own = z[k].values[0] * column[k];
      for (std::size_t other = 1; other < z[k].rows.size(); ++other) {
        own += z[k].values[other] * column[z[k].rows[other]];
        sums[z[k].rows[other]] += z[k].values[other] * column[k];
      }
      sums[k] += own;
    }
    values[0] = inverse_pivots_[j];
    for (std::size_t at = 1; at < rows.size(); ++at) {
      values[at] = -sums[rows[at]];
      values[0] += std::exchange(column[rows[at]], 0.0) * sums[rows[at]];
      keep(order()[j], order()[rows[at]], values[at]);
    }
    keep(order()[j], order()[j], values[0]);
  }
  return diagonal;
}

}  // namespace feasor::detail
