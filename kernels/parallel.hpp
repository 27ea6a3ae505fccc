// How work is cut into shards and handed to OpenMP. Results depend on the number of shards alone,
// never on how many threads the runtime grants.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>
#include <span>
#include <vector>

namespace feasor::kernels {

inline constexpr int max_threads = 1024;

struct Range {
  std::size_t begin = 0;
  std::size_t end = 0;
  std::size_t size() const { return end - begin; }

  /// This part of an array.
  template <class Array>
  auto of(Array&& array) const {
    return std::span(array.data() + begin, size());
  }
};

/// Part `shard` of [0, size), cut into `shards` near-equal parts.
inline Range even_part(std::size_t size, std::size_t shard, std::size_t shards) {
  return {size * shard / shards, size * (shard + 1) / shards};
}

/// How many shards `work` multiply-adds repay: a fork and join costs a few thousand of them.
inline std::size_t shards_for(std::size_t work, int threads) {
  constexpr std::size_t least_work = 16384;
  return std::clamp<std::size_t>(work / least_work, 1, static_cast<std::size_t>(threads));
}

/// Cuts items into `shards` runs of near-equal work. `work_before(i)` is the total of items [0, i).
template <class WorkBefore>
std::vector<Range> balanced_parts(std::size_t items, std::size_t shards, WorkBefore work_before) {
  std::vector<Range> parts;
  const std::size_t total = work_before(items);
  std::size_t begin = 0;
  for (std::size_t shard = 1; shard < shards; ++shard) {
    const std::size_t target = total * shard / shards;
    std::size_t end = begin;
    // An item goes to the side that holds most of it.
    while (end < items && work_before(end) + work_before(end + 1) < 2 * target) ++end;
    parts.push_back({begin, end});
    begin = end;
  }
  parts.push_back({begin, items});
  return parts;
}

/// Runs `call(body, shard)` for every shard. The library's one parallel loop is compiled once,
/// behind this pointer, and not again for each body.
void run_shards(std::size_t shards, const void* body, void (*call)(const void*, std::size_t));

/// Runs `body(shard)` for every shard, a thread each. The lowest shard's exception is rethrown.
template <class Body>
void for_each_shard(std::size_t shards, const Body& body) {
  run_shards(shards, &body, [](const void* erased, std::size_t shard) {
    (*static_cast<const Body*>(erased))(shard);
  });
}

/// Runs `body(task)` for every task, each on whichever thread is free next.
template <class Body>
void for_each_task(std::size_t tasks, int threads, const Body& body) {
  std::atomic<std::size_t> next = 0;
  for_each_shard(std::min(tasks, static_cast<std::size_t>(threads)), [&](std::size_t /*shard*/) {
    for (std::size_t task = next++; task < tasks; task = next++) body(task);
  });
}

/// Runs `body(range)` over [0, size), where an item costs about `cost` multiply-adds.
template <class Body>
void for_each_part(std::size_t size, std::size_t cost, int threads, const Body& body) {
  const std::size_t shards = shards_for(size * cost, threads);
  for_each_shard(shards, [&](std::size_t shard) { body(even_part(size, shard, shards)); });
}

/// The sum of `body(range)` over [0, size), added in a fixed order. It may be any type with +=.
template <class Body>
auto sum_over_parts(std::size_t size, std::size_t cost, int threads, const Body& body) {
  const std::size_t shards = std::min<std::size_t>(shards_for(size * cost, threads), 128);
  if (shards == 1) return body(Range{0, size});
  std::array<decltype(body(Range())), 128> partial;
  for_each_shard(shards,
                 [&](std::size_t shard) { partial[shard] = body(even_part(size, shard, shards)); });
  for (std::size_t shard = 1; shard < shards; ++shard) partial[0] += partial[shard];
  return partial[0];
}

/// The sum of `term(i)` over [0, size), likewise.
template <class Term>
auto sum_over_indices(std::size_t size, std::size_t cost, int threads, const Term& term) {
  return sum_over_parts(size, cost, threads, [&](Range part) {
    decltype(term(std::size_t{0})) sum{};
    for (std::size_t i = part.begin; i < part.end; ++i) sum += term(i);
    return sum;
  });
}

/// The largest `body(range)` over [0, size).
template <class Body>
double max_over_parts(std::size_t size, std::size_t cost, int threads, const Body& body) {
  struct Largest {
    double value = 0;
    void operator+=(const Largest& other) { value = std::max(value, other.value); }
  };
  return sum_over_parts(size, cost, threads, [&](Range part) { return Largest{body(part)}; }).value;
}

/// Runs `body(i)` for each i in [0, size).
template <class Body>
void for_each_index(std::size_t size, std::size_t cost, int threads, const Body& body) {
  for_each_part(size, cost, threads, [&](Range part) {
    for (std::size_t i = part.begin; i < part.end; ++i) body(i);
  });
}

}  // namespace feasor::kernels
