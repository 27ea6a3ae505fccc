#include "lib/newton/grid_level.hpp"

#include <algorithm>
#include <new>

namespace feasor::detail {
namespace {

// A cycle's multiply-adds for each row, for the number of shards.
constexpr std::size_t swept_row_cost = 24;

}  // namespace

void RowAccumulator::allow_columns(std::size_t count) {
  if (count <= columns_) return;
  places_.reset(static_cast<std::uint32_t*>(std::calloc(count, sizeof(std::uint32_t))));
  columns_ = places_ ? count : 0;
  if (!places_) throw std::bad_alloc();
}

void GridLevel::lay_out(std::size_t size, std::size_t terms, std::size_t threads) {
  shards_.resize(kernels::shards_for(swept_row_cost * size, static_cast<int>(threads)));
  if (terms / shards_.size() > no_aggregate / 2) throw std::bad_alloc();
  diagonal_.resize(size);
  inverses_.resize(size);
  for (std::size_t s = 0; s < shards_.size(); ++s) {
    Shard& shard = shards_[s];
    shard.rows = kernels::even_part(size, s, shards_.size());
    shard.boundary.clear();
    for (Part* part : {&shard.lower, &shard.upper, &shard.across}) {
      part->entries.clear();
      if (part == &shard.across && shards_.size() == 1) continue;
      // Room that is never written takes no memory.
      if (part != &shard.across) part->entries.reserve(terms / (2 * shards_.size()));
      part->starts.resize(shard.rows.size() + 1);
      part->starts[0] = 0;
    }
  }
}

void GridLevel::append_row(Shard& shard, std::size_t i, std::span<const RowAccumulator::Sum> sums) {
  double diagonal = 0;
  double added = 0;
  for (const auto [column, value] : sums) {
    const float rounded = column != i ? static_cast<float>(value) : 0;
    diagonal += value - rounded;
    if (rounded == 0) continue;
    const bool is_own = column >= shard.rows.begin && column < shard.rows.end;
    (!is_own      ? shard.across
     : column < i ? shard.lower
                  : shard.upper)
        .entries.push_back({column, rounded});
    if (!is_own) added += std::abs(rounded) / 2;
  }
  const std::size_t next = i + 1 - shard.rows.begin;
  shard.lower.starts[next] = static_cast<std::uint32_t>(shard.lower.entries.size());
  shard.upper.starts[next] = static_cast<std::uint32_t>(shard.upper.entries.size());
  if (shards_.size() > 1)
    shard.across.starts[next] = static_cast<std::uint32_t>(shard.across.entries.size());
  if (added > 0) shard.boundary.push_back({static_cast<std::uint32_t>(i), added, 0});
  diagonal_[i] = diagonal;
  inverses_[i] = diagonal > 0 ? 1 / (diagonal + added) : 0;
}

std::size_t GridLevel::couplings() const {
  std::size_t count = 0;
  for (const Shard& shard : shards_)
    count += shard.lower.entries.size() + shard.upper.entries.size() + shard.across.entries.size();
  return count;
}

std::size_t GridLevel::shard_of(std::size_t row) const {
  const auto end_of = [](const Shard& shard) { return shard.rows.end; };
  return static_cast<std::size_t>(std::ranges::upper_bound(shards_, row, {}, end_of) -
                                  shards_.begin());
}

void GridLevel::multiply(std::span<const double> x, std::span<double> out) const {
  kernels::for_each_shard(shards_.size(), [&, x, out](std::size_t s) {
    const Shard& own = shards_[s];
    for (std::size_t k = 0, i = own.rows.begin; i < own.rows.end; ++k, ++i)
      out[i] = diagonal_[i] * x[i] + own.lower.times(k, x.data()) + own.upper.times(k, x.data());
    for (const BoundaryRow& edge : own.boundary)
      out[edge.row] += own.across.times(edge.row - own.rows.begin, x.data());
  });
}

void GridLevel::sweep_forward(std::span<const double> b, std::span<double> x) const {
  kernels::for_each_shard(shards_.size(), [&, b, x](std::size_t s) {
    const Shard& own = shards_[s];
    for (std::size_t k = 0, i = own.rows.begin; i < own.rows.end; ++k, ++i) {
      double rest = b[i];
      for (const Coupling entry : own.lower[k]) rest -= entry.value * x[entry.column];
      x[i] = inverses_[i] * rest;
    }
  });
}

// The sweep has met each row but for the entries after its diagonal, and those across.
void GridLevel::restrict_residual(std::span<const double> x,
                                  std::span<const std::uint32_t> aggregates,
                                  std::span<double> coarse) const {
  kernels::for_each_shard(shards_.size(), [&, x, aggregates, coarse](std::size_t s) {
    const Shard& own = shards_[s];
    for (std::size_t k = 0, i = own.rows.begin; i < own.rows.end; ++k, ++i) {
      if (aggregates[i] != no_aggregate) coarse[aggregates[i]] -= own.upper.times(k, x.data());
    }
    for (const BoundaryRow& edge : own.boundary) {
      if (aggregates[edge.row] == no_aggregate) continue;
      coarse[aggregates[edge.row]] +=
          edge.added * x[edge.row] - own.across.times(edge.row - own.rows.begin, x.data());
    }
  });
}

void GridLevel::sweep_backward(std::span<double> b, std::span<double> x) {
  kernels::for_each_shard(shards_.size(), [&](std::size_t s) {
    Shard& own = shards_[s];
    for (BoundaryRow& edge : own.boundary) {
      edge.saved = b[edge.row];
      b[edge.row] +=
          edge.added * x[edge.row] - own.across.times(edge.row - own.rows.begin, x.data());
    }
  });
  kernels::for_each_shard(shards_.size(), [&, b, x](std::size_t s) {
    const Shard& own = shards_[s];
    for (std::size_t k = own.rows.size(), i = own.rows.end; k-- > 0;) {
      double rest = b[--i] - own.lower.times(k, x.data());
      for (const Coupling entry : own.upper[k]) rest -= entry.value * x[entry.column];
      x[i] = inverses_[i] * rest;
    }
    for (const BoundaryRow& edge : own.boundary) b[edge.row] = edge.saved;
  });
}

}  // namespace feasor::detail
