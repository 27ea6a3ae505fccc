#include "kernels/buffer.hpp"

#include <sys/mman.h>

#include <new>

namespace feasor::kernels {

void* allocate_untouched(std::size_t bytes) {
  constexpr std::size_t cache_line = 64;
  constexpr std::size_t huge_page = std::size_t{2} << 20U;
  // A short array grows often, and gains nothing from alignment.
  const bool is_short = bytes < 1024;
  const bool huge = bytes >= 2 * huge_page;
  const std::size_t alignment = huge ? huge_page : cache_line;
  void* data = is_short ? std::malloc(bytes + 1)
                        : std::aligned_alloc(alignment, (bytes / alignment + 1) * alignment);
  if (data == nullptr) throw std::bad_alloc();
#ifdef MADV_HUGEPAGE
  // Only advice: if the kernel declines, ordinary pages serve.
  if (huge) madvise(data, bytes / huge_page * huge_page, MADV_HUGEPAGE);
#endif
  return data;
}

}  // namespace feasor::kernels
