#include "kernels/supernodes.hpp"

#include <algorithm>
#include <array>
#include <limits>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/supernodes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace feasor::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr std::size_t most_lanes = 8;
using Lanes = hn::CappedTag<double, most_lanes>;

// A tile has two vectors of rows and up to this many columns, all in registers.
constexpr std::size_t tile_cols = 4;
using Tile = std::array<std::array<double, 2 * most_lanes>, tile_cols>;
// The rows of D·Lᵀ that belong to a tile's columns.
using Weights = std::array<std::array<double, tile_cols>, widest_panel>;
// So many rows of a wide panel stay in the cache while all its columns pass over them.
constexpr std::size_t rows_in_cache = 128;

template <std::size_t Cols>
HWY_INLINE void gather_weights(const Panel& source, std::size_t first_row, std::size_t depth,
                               const double* pivots, Weights& weights) {
  for (std::size_t k = 0; k < depth; ++k) {
    for (std::size_t j = 0; j < Cols; ++j)
      weights[k][j] = pivots[k] * source.column(k)[first_row + j];
  }
}

// tile = L·weights, for the first `depth` columns of L and a tile's rows from `values` on.
template <std::size_t Cols>
HWY_INLINE void multiply_tile(const double* values, std::size_t stride, std::size_t depth,
                              const Weights& weights, Tile& tile) {
  const Lanes d;
  const std::size_t lanes = hn::Lanes(d);
  auto a0 = hn::Zero(d), a1 = a0, a2 = a0, a3 = a0, b0 = a0, b1 = a0, b2 = a0, b3 = a0;
  for (std::size_t k = 0; k < depth; ++k, values += stride) {
    const auto upper = hn::LoadU(d, values);
    const auto lower = hn::LoadU(d, values + lanes);
    a0 = hn::MulAdd(upper, hn::Set(d, weights[k][0]), a0);
    b0 = hn::MulAdd(lower, hn::Set(d, weights[k][0]), b0);
    if constexpr (Cols > 1) {
      a1 = hn::MulAdd(upper, hn::Set(d, weights[k][1]), a1);
      b1 = hn::MulAdd(lower, hn::Set(d, weights[k][1]), b1);
    }
    if constexpr (Cols > 2) {
      a2 = hn::MulAdd(upper, hn::Set(d, weights[k][2]), a2);
      b2 = hn::MulAdd(lower, hn::Set(d, weights[k][2]), b2);
      a3 = hn::MulAdd(upper, hn::Set(d, weights[k][3]), a3);
      b3 = hn::MulAdd(lower, hn::Set(d, weights[k][3]), b3);
    }
  }
  hn::StoreU(a0, d, tile[0].data());
  hn::StoreU(b0, d, tile[0].data() + lanes);
  if constexpr (Cols > 1) {
    hn::StoreU(a1, d, tile[1].data());
    hn::StoreU(b1, d, tile[1].data() + lanes);
  }
  if constexpr (Cols > 2) {
    hn::StoreU(a2, d, tile[2].data());
    hn::StoreU(b2, d, tile[2].data() + lanes);
    hn::StoreU(a3, d, tile[3].data());
    hn::StoreU(b3, d, tile[3].data() + lanes);
  }
}

// Subtracts L·weights on some rows of L from the columns `out`, where row i goes to `place_of(i)`.
template <std::size_t Cols, class PlaceOf>
HWY_INLINE void subtract_product(const Panel& source, Range rows, std::size_t depth,
                                 const Weights& weights, const std::array<double*, Cols>& out,
                                 PlaceOf place_of) {
  const Lanes d;
  const std::size_t lanes = hn::Lanes(d);
  Tile tile;
  for (std::size_t i = rows.begin; i < rows.end; i += 2 * lanes) {
    multiply_tile<Cols>(source.values + i, source.height, depth, weights, tile);
    const std::size_t count = std::min(2 * lanes, rows.end - i);
    const std::size_t first = place_of(i);
    if (place_of(i + count - 1) - first == 2 * lanes - 1 && count == 2 * lanes) {
      for (std::size_t j = 0; j < Cols; ++j) {
        for (const std::size_t half : {std::size_t{0}, lanes}) {
          double* to = out[j] + first + half;
          hn::StoreU(hn::Sub(hn::LoadU(d, to), hn::LoadU(d, tile[j].data() + half)), d, to);
        }
      }
      continue;
    }
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t place = place_of(i + k);
      for (std::size_t j = 0; j < Cols; ++j) out[j][place] -= tile[j][k];
    }
  }
}

// What lands above a panel's diagonal is never used.
template <std::size_t Cols>
HWY_INLINE void update_columns(const PanelFactor& factor, const Panel& source, std::size_t first,
                               Range rows, const Panel& target) {
  const std::uint32_t* places = factor.places;
  const std::uint32_t* source_rows = source.rows;
  const double* pivots = factor.pivots + source_rows[0];
  std::array<double*, Cols> out;
  for (std::size_t j = 0; j < Cols; ++j) out[j] = target.column(places[source_rows[first + j]]);
  rows.begin = std::max(rows.begin, first);
  if (source.width > 1) {
    Weights weights;
    gather_weights<Cols>(source, first, source.width, pivots, weights);
    return subtract_product<Cols>(source, rows, source.width, weights, out,
                                  [=](std::size_t i) { return places[source_rows[i]]; });
  }
  const double* values = source.values;
  std::array<double, Cols> weights;
  for (std::size_t j = 0; j < Cols; ++j) weights[j] = *pivots * values[first + j];
  for (std::size_t i = rows.begin; i < rows.end; ++i) {
    const std::size_t place = places[source_rows[i]];
    const double value = values[i];
    for (std::size_t j = 0; j < Cols; ++j) out[j][place] -= weights[j] * value;
  }
}

HWY_INLINE void apply_one(const PanelFactor& factor, PanelUpdate update, Range rows,
                          const Panel& target) {
  const Panel& source = factor.panels[update.source];
  std::size_t j = update.first;
  for (; j + 4 <= update.end; j += 4) update_columns<4>(factor, source, j, rows, target);
  if (j + 2 <= update.end) {
    update_columns<2>(factor, source, j, rows, target);
    j += 2;
  }
  if (j < update.end) update_columns<1>(factor, source, j, rows, target);
}

// Columns from `first` on, which have had the updates of all before them but one another's.
template <std::size_t Cols>
HWY_INLINE bool finish_columns(const PanelFactor& factor, const Panel& panel, std::size_t first,
                               Range rows) {
  double* pivots = factor.pivots + panel.rows[0];
  double* inverses = factor.inverse_pivots + panel.rows[0];
  const bool has_diagonal = rows.begin == 0;
  rows.begin = std::max(rows.begin, first);
  std::array<double*, Cols> out;
  for (std::size_t j = 0; j < Cols; ++j) out[j] = panel.column(first + j);
  if (first > 0) {
    Weights weights;
    gather_weights<Cols>(panel, first, first, pivots, weights);
    subtract_product<Cols>(panel, rows, first, weights, out, [](std::size_t i) { return i; });
  }
  // The small triangle on the diagonal, as D·Lᵀ above it.
  std::array<std::array<double, Cols>, Cols> upper;
  for (std::size_t j = 0; j < Cols; ++j) {
    for (std::size_t k = 0; k < j; ++k) upper[k][j] = pivots[first + k] * out[k][first + j];
    if (!has_diagonal) continue;
    for (std::size_t k = 0; k < j; ++k) {
      for (std::size_t i = j; i < Cols; ++i) out[j][first + i] -= upper[k][j] * out[k][first + i];
    }
    const double pivot = pivots[first + j] = out[j][first + j];
    const double size = factor.signs[panel.rows[0] + first + j] * pivot;
    if (!(size > std::numeric_limits<double>::min() && size <= std::numeric_limits<double>::max()))
      return false;
    const double inverse = inverses[first + j] = 1 / pivot;
    for (std::size_t i = j + 1; i < Cols; ++i) out[j][first + i] *= inverse;
  }
  std::array<double, Cols> scales;
  std::copy_n(inverses + first, Cols, scales.begin());
  const std::size_t below = std::max(rows.begin, first + Cols);
#pragma omp simd
  for (std::size_t i = below; i < rows.end; ++i) {
    double row[Cols];  // NOLINT(modernize-avoid-c-arrays): GCC vectorizes only this form.
#pragma GCC unroll 4
    for (std::size_t j = 0; j < Cols; ++j) {
      double value = out[j][i];
#pragma GCC unroll 4
      for (std::size_t k = 0; k < j; ++k) value -= upper[k][j] * row[k];
      out[j][i] = row[j] = value * scales[j];
    }
  }
  return true;
}

HWY_INLINE bool finish_rows(const PanelFactor& factor, const Panel& panel, Range rows) {
  std::size_t j = 0;
  for (; j + 4 <= panel.width; j += 4) {
    if (!finish_columns<4>(factor, panel, j, rows)) return false;
  }
  if (j + 2 <= panel.width) {
    if (!finish_columns<2>(factor, panel, j, rows)) return false;
    j += 2;
  }
  return j == panel.width || finish_columns<1>(factor, panel, j, rows);
}

HWY_INLINE void load(const PanelFactor& factor, std::size_t index, const double* matrix) {
  const Panel& panel = factor.panels[index];
  for (std::uint32_t i = 0; i < panel.height; ++i) factor.places[panel.rows[i]] = i;
  std::fill_n(panel.values, std::size_t{panel.width} * panel.height, 0.0);
  for (std::size_t k = factor.entry_starts[index]; k < factor.entry_starts[index + 1]; ++k)
    panel.values[factor.entries[k].place] = matrix[factor.entries[k].source];
}

void load_one(const PanelFactor& factor, std::size_t index, const double* matrix) {
  load(factor, index, matrix);
}

void apply(const PanelFactor& factor, PanelUpdate update, Range rows, const Panel& target) {
  for (std::size_t i = rows.begin; i < rows.end; i += rows_in_cache)
    apply_one(factor, update, {i, std::min(i + rows_in_cache, rows.end)}, target);
}

bool finish(const PanelFactor& factor, const Panel& panel, Range rows) {
  static_assert(rows_in_cache >= widest_panel);
  for (std::size_t i = rows.begin; i < rows.end; i += rows_in_cache) {
    if (!finish_rows(factor, panel, {i, std::min(i + rows_in_cache, rows.end)})) return false;
  }
  return true;
}

bool factor_some(const PanelFactor& factor, Range panels, const double* matrix) {
  for (std::size_t p = panels.begin; p < panels.end; ++p) {
    const Panel& panel = factor.panels[p];
    load(factor, p, matrix);
    for (std::size_t k = factor.update_starts[p]; k < factor.update_starts[p + 1]; ++k) {
      const PanelUpdate update = factor.updates[k];
      apply_one(factor, update, {update.first, factor.panels[update.source].height}, panel);
    }
    const bool finished = panel.width == 1 ? finish_columns<1>(factor, panel, 0, {0, panel.height})
                                           : finish(factor, panel, {0, panel.height});
    if (!finished) return false;
  }
  return true;
}

// The solves work on a few columns at a time. A narrow panel reaches into x directly, and a wide
// one works on a gathered copy, in which its rows lie together.
template <std::size_t Cols, class PlaceOf>
HWY_INLINE void eliminate(const Panel& panel, std::size_t first, double* x, PlaceOf place_of) {
  std::array<const double*, Cols> columns;
  std::array<double, Cols> own;
  for (std::size_t j = 0; j < Cols; ++j) {
    columns[j] = panel.column(first + j);
    own[j] = x[place_of(first + j)];
    for (std::size_t k = 0; k < j; ++k) own[j] -= columns[k][first + j] * own[k];
    x[place_of(first + j)] = own[j];
  }
  const std::size_t height = panel.height;
  const auto subtract = [&](std::size_t i) {
    double sum = columns[0][i] * own[0];
    for (std::size_t j = 1; j < Cols; ++j) sum += columns[j][i] * own[j];
    x[place_of(i)] -= sum;
  };
  if constexpr (std::is_empty_v<PlaceOf>) {
#pragma omp simd
    for (std::size_t i = first + Cols; i < height; ++i) subtract(i);
  } else {
    for (std::size_t i = first + Cols; i < height; ++i) subtract(i);
  }
}

template <std::size_t Cols, class PlaceOf>
HWY_INLINE void substitute(const Panel& panel, std::size_t first, double* x, PlaceOf place_of) {
  std::array<const double*, Cols> columns;
  for (std::size_t j = 0; j < Cols; ++j) columns[j] = panel.column(first + j);
  std::array<double, Cols> sums{};
  std::size_t i = first + Cols;
  if constexpr (std::is_empty_v<PlaceOf>) {
    const Lanes d;
    auto s0 = hn::Zero(d), s1 = s0, s2 = s0, s3 = s0;
    for (; i + hn::Lanes(d) <= panel.height; i += hn::Lanes(d)) {
      const auto below = hn::LoadU(d, x + i);
      s0 = hn::MulAdd(hn::LoadU(d, columns[0] + i), below, s0);
      if constexpr (Cols > 1) s1 = hn::MulAdd(hn::LoadU(d, columns[1] + i), below, s1);
      if constexpr (Cols > 2) s2 = hn::MulAdd(hn::LoadU(d, columns[2] + i), below, s2);
      if constexpr (Cols > 3) s3 = hn::MulAdd(hn::LoadU(d, columns[3] + i), below, s3);
    }
    sums[0] = hn::GetLane(hn::SumOfLanes(d, s0));
    if constexpr (Cols > 1) sums[1] = hn::GetLane(hn::SumOfLanes(d, s1));
    if constexpr (Cols > 2) sums[2] = hn::GetLane(hn::SumOfLanes(d, s2));
    if constexpr (Cols > 3) sums[3] = hn::GetLane(hn::SumOfLanes(d, s3));
  }
  // From the far end, since the nearest entries of x are the last to be ready.
  for (std::size_t k = panel.height; k-- > i;) {
    const double below = x[place_of(k)];
    for (std::size_t j = 0; j < Cols; ++j) sums[j] += columns[j][k] * below;
  }
  for (std::size_t j = Cols; j-- > 0;) {
    sums[j] = x[place_of(first + j)] - sums[j];
    for (std::size_t k = j + 1; k < Cols; ++k) sums[j] -= columns[j][first + k] * sums[k];
    x[place_of(first + j)] = sums[j];
  }
}

struct InOrder {
  std::size_t operator()(std::size_t i) const { return i; }
};
struct ByRow {
  const std::uint32_t* rows;
  std::size_t operator()(std::size_t i) const { return rows[i]; }
};

template <class PlaceOf>
HWY_INLINE void eliminate_last(const Panel& panel, std::size_t first, double* x, PlaceOf place_of) {
  const std::size_t count = panel.width - first;
  if (count == 1) return eliminate<1>(panel, first, x, place_of);
  if (count == 2) return eliminate<2>(panel, first, x, place_of);
  if (count == 3) return eliminate<3>(panel, first, x, place_of);
  eliminate<4>(panel, first, x, place_of);
}

template <class PlaceOf>
HWY_INLINE void substitute_last(const Panel& panel, std::size_t first, double* x,
                                PlaceOf place_of) {
  const std::size_t count = panel.width - first;
  if (count == 1) return substitute<1>(panel, first, x, place_of);
  if (count == 2) return substitute<2>(panel, first, x, place_of);
  if (count == 3) return substitute<3>(panel, first, x, place_of);
  substitute<4>(panel, first, x, place_of);
}

void lower(std::span<const Panel> panels, double* x, double* work) {
  for (const Panel& panel : panels) {
    if (panel.width <= tile_cols) {
      eliminate_last(panel, 0, x, ByRow{panel.rows});
      continue;
    }
    for (std::size_t i = 0; i < panel.height; ++i) work[i] = x[panel.rows[i]];
    std::size_t j = 0;
    for (; j + tile_cols < panel.width; j += tile_cols)
      eliminate<tile_cols>(panel, j, work, InOrder());
    eliminate_last(panel, j, work, InOrder());
    for (std::size_t i = 0; i < panel.height; ++i) x[panel.rows[i]] = work[i];
  }
}

void upper(std::span<const Panel> panels, double* x, double* work) {
  for (std::size_t p = panels.size(); p-- > 0;) {
    const Panel& panel = panels[p];
    if (panel.width <= tile_cols) {
      substitute_last(panel, 0, x, ByRow{panel.rows});
      continue;
    }
    for (std::size_t i = 0; i < panel.height; ++i) work[i] = x[panel.rows[i]];
    std::size_t j = (panel.width - 1) / tile_cols * tile_cols;
    substitute_last(panel, j, work, InOrder());
    while (j > 0) substitute<tile_cols>(panel, j -= tile_cols, work, InOrder());
    std::copy_n(work, panel.width, x + panel.rows[0]);
  }
}

}  // namespace feasor::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feasor::kernels {

HWY_EXPORT(load_one);
HWY_EXPORT(apply);
HWY_EXPORT(finish);
HWY_EXPORT(factor_some);
HWY_EXPORT(lower);
HWY_EXPORT(upper);

void load_panel(const PanelFactor& factor, std::size_t panel, const double* matrix) {
  HWY_DYNAMIC_DISPATCH(load_one)(factor, panel, matrix);
}

void apply_update(const PanelFactor& factor, PanelUpdate update, Range rows, const Panel& target) {
  HWY_DYNAMIC_DISPATCH(apply)(factor, update, rows, target);
}

bool finish_panel_rows(const PanelFactor& factor, const Panel& panel, Range rows) {
  return HWY_DYNAMIC_DISPATCH(finish)(factor, panel, rows);
}

bool factor_panels(const PanelFactor& factor, Range panels, const double* matrix) {
  return HWY_DYNAMIC_DISPATCH(factor_some)(factor, panels, matrix);
}

void solve_lower(std::span<const Panel> panels, double* x, double* work) {
  HWY_DYNAMIC_DISPATCH(lower)(panels, x, work);
}

void solve_upper(std::span<const Panel> panels, double* x, double* work) {
  HWY_DYNAMIC_DISPATCH(upper)(panels, x, work);
}

}  // namespace feasor::kernels
#endif
