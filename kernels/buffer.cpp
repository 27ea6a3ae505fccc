#include "kernels/buffer.hpp"

#include <sys/mman.h>

#include <memory>
#include <new>

namespace feasor::kernels {

constexpr std::size_t huge_page = std::size_t{2} << 20U;

void advise_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  // Only advice: if the kernel declines, ordinary pages serve.
  if (bytes >= 2 * huge_page && std::align(huge_page, huge_page, data, bytes) != nullptr) {
    madvise(data, bytes / huge_page * huge_page, MADV_HUGEPAGE);
  }
#endif
}

void populate_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_POPULATE_WRITE
  constexpr std::size_t page = 4096;
  // Fewer pages do not repay the call. A kernel that does not know it leaves them to their faults.
  constexpr std::size_t least_pages = 16;
  if (bytes >= least_pages * page && std::align(page, page, data, bytes) != nullptr)
    madvise(data, bytes / page * page, MADV_POPULATE_WRITE);
#endif
}

void* allocate_untouched(std::size_t bytes) {
  constexpr std::size_t cache_line = 64;
  // A short array grows often, and gains nothing from alignment.
  const bool is_short = bytes < 1024;
  const bool huge = bytes >= 2 * huge_page;
  const std::size_t alignment = huge ? huge_page : cache_line;
  void* data = is_short ? std::malloc(bytes + 1)
                        : std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment);
  if (data == nullptr) throw std::bad_alloc();
  advise_huge_pages(data, bytes);
  return data;
}

}  // namespace feasor::kernels
