#include "lib/matrix/shard_sums.hpp"

#include <algorithm>

#include "kernels/vector.hpp"

namespace feasor::detail {
namespace {

using kernels::Range;

Range overlap(Range first, Range second) {
  const std::size_t begin = std::max(first.begin, second.begin);
  const std::size_t end = std::min(first.end, second.end);
  return begin < end ? Range{begin, end} : Range{};
}

std::size_t copied_entries(std::span<const Range> windows) {
  std::size_t entries = 0;
  for (const Range& window : windows.subspan(1)) entries += window.size();
  return entries;
}

}  // namespace

Range column_window(const kernels::Block& a, Range rows) {
  if (a.dense()) return {0, a.cols};
  const auto column = [&](std::size_t k) -> std::size_t {
    return a.short_indices != nullptr ? a.short_indices[k] : a.long_indices[k];
  };
  Range window{a.cols, 0};
  for (std::size_t i = rows.begin; i < rows.end; ++i) {
    if (a.offsets[i] == a.offsets[i + 1]) continue;
    window.begin = std::min(window.begin, column(a.offsets[i]));
    window.end = std::max(window.end, column(a.offsets[i + 1] - 1) + 1);
  }
  return window.begin < window.end ? window : Range{};
}

ShardSums::ShardSums(std::vector<Range> windows)
    : windows_(std::move(windows)), copied_(copied_entries(windows_)) {
  for (const Range& window : std::span(windows_).subspan(1)) copies_.emplace_back(window.end);
}

bool ShardSums::too_wide(std::span<const Range> windows, std::size_t nonzeros) {
  return 2 * copied_entries(windows) > nonzeros;
}

double* ShardSums::open(std::size_t shard, std::span<double> result) {
  double* sums = shard == 0 ? result.data() : copies_[shard - 1].data();
  std::fill(sums + windows_[shard].begin, sums + windows_[shard].end, 0.0);
  return sums;
}

void ShardSums::close(std::span<double> result) const {
  const std::size_t work = copied_ + result.size() - windows_[0].size();
  const std::size_t shards = kernels::shards_for(work, static_cast<int>(windows_.size()));
  kernels::for_each_shard(shards, [&](std::size_t shard) {
    const Range part = kernels::even_part(result.size(), shard, shards);
    std::ranges::fill(overlap(part, {0, windows_[0].begin}).of(result), 0.0);
    std::ranges::fill(overlap(part, {windows_[0].end, result.size()}).of(result), 0.0);
    for (std::size_t k = 0; k < copies_.size(); ++k) {
      const Range shared = overlap(part, windows_[k + 1]);
      kernels::add_scaled(1, shared.of(copies_[k]), shared.of(result));
    }
  });
}

}  // namespace feasor::detail
