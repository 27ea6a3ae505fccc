#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace feasor::detail {

/// Working memory for a projection. It belongs to the calling thread and only grows, so sets stay
/// thread-safe and stop allocating after their first call. The next call with the same `Owner`
/// reuses it.
template <class Owner, class T = double>
std::span<T> scratch(std::size_t size) {
  thread_local std::vector<T> memory;
  if (memory.size() < size) memory.resize(size);
  return {memory.data(), size};
}

}  // namespace feasor::detail
