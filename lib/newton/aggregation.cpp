#include "lib/newton/aggregation.hpp"

#include <numeric>
#include <utility>

namespace feasor::detail {
namespace {

constexpr std::uint32_t no_row = GridLevel::no_aggregate;
// Two groups with the masses m and n may join over a tie t if its quality t/m + t/n is at least
// this. Otherwise an error that is constant on each would escape both the sweeps and the coarse
// level. On a uniform mesh the quality is 1 or 2.
constexpr double least_quality = 1;
// Of nearly equal partners the nearest in the numbering wins, which keeps the aggregates aligned.
constexpr double equal_tie_ratio = 1.05;
// A sweep solves a row whose couplings add up to less than this share of its diagonal.
constexpr double dominated_share = 0.2;
// A row with this many times the mean's couplings, and this many more, is no part of the mesh.
constexpr std::size_t crowded_ratio = 10;
constexpr std::size_t crowded_excess = 16;
// With more couplings than this to a row the mesh has three dimensions, and gets a third pairing.
constexpr double couplings_in_a_plane = 4.5;

}  // namespace

void Aggregation::start(const GridLevel& level, std::size_t shard, std::size_t most_couplings) {
  const kernels::Range rows = level.rows_of(shard);
  for (std::size_t i = rows.begin; i < rows.end; ++i) {
    std::size_t count = 0;
    double sizes = 0;
    double strongest = 0;
    level.for_each_coupling(shard, i, [&](std::size_t /*column*/, double value) {
      ++count;
      sizes += std::abs(value);
      strongest = std::max(strongest, -value);
    });
    const bool takes_part =
        sizes > dominated_share * level.diagonal(i) && count > 0 && count <= most_couplings;
    groups_[i] = takes_part ? static_cast<std::uint32_t>(i) : no_row;
    next_[i] = no_row;
    masses_[i] = static_cast<float>(strongest);
  }
}

void Aggregation::pair(const GridLevel& level, std::size_t shard, RowAccumulator& ties) {
  const kernels::Range rows = level.rows_of(shard);
  for (auto leader = static_cast<std::uint32_t>(rows.begin); leader < rows.end; ++leader) {
    if (groups_[leader] != leader) continue;
    ties.clear();
    std::size_t last = leader;
    for_each_member(leader, [&](std::size_t member) {
      last = member;
      level.for_each_coupling(shard, member, [&](std::size_t k, double value) {
        if (k >= rows.begin && k < rows.end && groups_[k] != leader && groups_[k] != no_row)
          ties(groups_[k], -value);
      });
    });
    // The best of the groups that are still free, and of those that have had their turn.
    RowAccumulator::Sum free{no_row, least_quality}, settled = free;
    for (const RowAccumulator::Sum tie : ties.sums()) {
      RowAccumulator::Sum& best = tie.column > leader ? free : settled;
      const double quality = tie.value / masses_[leader] + tie.value / masses_[tie.column];
      if (tie.column < best.column ? equal_tie_ratio * quality > best.value
                                   : quality > equal_tie_ratio * best.value)
        best = {tie.column, quality};
    }
    if (free.column != no_row) {
      next_[last] = free.column;
      absorb(leader, free.column);
    } else if (settled.column != no_row) {
      absorb(settled.column, leader);
      next_[last] = std::exchange(next_[settled.column], leader);
    }
  }
}

void Aggregation::absorb(std::uint32_t leader, std::uint32_t other) {
  for_each_member(other, [&](std::size_t member) { groups_[member] = leader; });
  masses_[leader] += masses_[other];
}

void Aggregation::number(const GridLevel& level) {
  firsts_.assign(level.shards() + 1, 0);
  kernels::for_each_shard(level.shards(), [&](std::size_t shard) {
    const kernels::Range rows = level.rows_of(shard);
    std::size_t count = 0;
    for (std::size_t i = rows.begin; i < rows.end; ++i) count += groups_[i] == i ? 1 : 0;
    firsts_[shard + 1] = count;
  });
  std::partial_sum(firsts_.begin(), firsts_.end(), firsts_.begin());
  leaders_.resize(firsts_.back());
  // A leader comes before its members, and so has its number first.
  kernels::for_each_shard(level.shards(), [&](std::size_t shard) {
    const kernels::Range rows = level.rows_of(shard);
    auto aggregate = static_cast<std::uint32_t>(firsts_[shard]);
    for (auto i = static_cast<std::uint32_t>(rows.begin); i < rows.end; ++i) {
      if (groups_[i] == i) {
        leaders_[aggregate] = i;
        groups_[i] = aggregate++;
      } else if (groups_[i] != no_row) {
        groups_[i] = groups_[groups_[i]];
      }
    }
  });
}

void Aggregation::find(const GridLevel& level, std::span<RowAccumulator> accumulators) {
  groups_.resize(level.size());
  next_.resize(level.size());
  masses_.resize(level.size());
  const double mean = static_cast<double>(level.couplings()) / static_cast<double>(level.size());
  kernels::for_each_shard(level.shards(), [&](std::size_t shard) {
    RowAccumulator ties = std::move(accumulators[shard]);
    start(level, shard, static_cast<std::size_t>(crowded_ratio * mean) + crowded_excess);
    for (int round = mean > couplings_in_a_plane ? 3 : 2; round > 0; --round)
      pair(level, shard, ties);
    accumulators[shard] = std::move(ties);
  });
  number(level);
}

}  // namespace feasor::detail
