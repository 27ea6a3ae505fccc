// A page lands beside the thread that first writes it. These put a long vector's pages beside the
// threads that `for_each_part` gives them to.
#pragma once

#include <algorithm>
#include <type_traits>
#include <vector>

#include "kernels/parallel.hpp"

namespace feasor::kernels {

/// A vector of zeros.
template <class T = double>
requires std::is_trivial_v<T> std::vector<T> placed_zeros(std::size_t size, int threads) {
  constexpr std::size_t page = 4096 / sizeof(T);
  std::vector<T> vector;
  vector.reserve(size);
  // Volatile, because `resize` writes the same places again.
  volatile T* memory = vector.data();
  for_each_part(size / page, page / 2, threads, [&](Range pages) {
    for (std::size_t k = pages.begin; k < pages.end; ++k) memory[k * page] = T();
  });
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
