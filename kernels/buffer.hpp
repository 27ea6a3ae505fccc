#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <iterator>
#include <span>
#include <type_traits>
#include <vector>

namespace feasor::kernels {

/// Memory that begins on a cache line unless short, and lies on huge pages when large. Release it
/// with std::free.
void* allocate_untouched(std::size_t bytes);

/// Asks for huge pages, which save page faults and misses of the address cache.
void advise_huge_pages(void* data, std::size_t bytes);

/// Maps the pages of memory that is about to be written, in one call in place of a fault for each.
void populate_pages(void* data, std::size_t bytes);

/// Room for `size` entries in a standard vector, on huge pages when large.
template <class T>
void reserve_huge(std::vector<T>& array, std::size_t size) {
  array.reserve(size);
  advise_huge_pages(array.data(), size * sizeof(T));
}

/// `push_back` for an array that may grow very large. Fresh pages cost more than the copying, so it
/// moves seldom, and onto huge pages.
template <class T>
void push_huge(std::vector<T>& array, std::type_identity_t<T> value) {
  if (array.size() == array.capacity()) {
    std::vector<T> larger;
    reserve_huge(larger, 4 * array.size() + 4);
    std::ranges::move(array, std::back_inserter(larger));
    array = std::move(larger);
  }
  array.push_back(std::move(value));
}

/// The allocator of `Buffer`.
template <class T>
requires std::is_trivially_copyable_v<T>
struct Untouched {
  using value_type = T;

  Untouched() = default;
  template <class Other>
  Untouched(const Untouched<Other>& /*other*/) {}

  T* allocate(std::size_t size) { return static_cast<T*>(allocate_untouched(size * sizeof(T))); }
  void deallocate(T* data, std::size_t /*size*/) { std::free(data); }
  void construct(T* /*place*/) {}
  void construct(T* place, T value) { *place = value; }
  bool operator==(const Untouched& /*other*/) const { return true; }
};

/// An array whose new entries are left unwritten, so that its pages land beside the thread that
/// first writes them.
template <class T>
using Buffer = std::vector<T, Untouched<T>>;

}  // namespace feasor::kernels
