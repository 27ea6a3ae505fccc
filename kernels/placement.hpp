// A page lands beside the thread that first writes it. These put a long vector's pages beside the
// threads that `for_each_part` gives them to.
#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>

#include "kernels/buffer.hpp"
#include "kernels/parallel.hpp"

namespace feasor::kernels {

/// Writes a zero into each page of memory that holds nothing yet.
template <class T>
requires std::is_trivially_copyable_v<T>
void touch(std::span<T> memory, int threads) {
  constexpr std::size_t page = 4096;
  // Clearing a page costs about as much as this many multiply-adds.
  constexpr std::size_t page_cost = 256;
  if (shards_for(memory.size_bytes() / page * page_cost, threads) == 1)
    return populate_pages(memory.data(), memory.size_bytes());
  // Volatile, because the same places are written again.
  volatile std::byte* data = std::as_writable_bytes(memory).data();
  for_each_index(memory.size_bytes() / page, page_cost, threads,
                 [&](std::size_t k) { data[k * page] = std::byte(); });
}

template <class T = double>
std::vector<T> placed_zeros(std::size_t size, int threads) {
  std::vector<T> vector;
  reserve_huge(vector, size);
  touch(std::span(vector.data(), size), threads);
  vector.resize(size);
  return vector;
}

/// Moves vectors that one thread has filled.
template <class... T>
void place(int threads, std::vector<T>&... vectors) {
  const auto place_one = [&]<class Entry>(std::vector<Entry>& vector) {
    if (shards_for(vector.size() / 2, threads) == 1) return;
    std::vector<Entry> placed = placed_zeros<Entry>(vector.size(), threads);
    std::ranges::copy(vector, placed.begin());
    vector = std::move(placed);
  };
  (place_one(vectors), ...);
}

}  // namespace feasor::kernels
