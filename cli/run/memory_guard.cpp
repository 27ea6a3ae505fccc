// Two of our libraries do not report a lack of memory: OpenBLAS asks for its buffers again and
// again, for ever, and GCC's OpenMP runtime exits with 1.
#include "cli/run/memory_guard.hpp"

#include <sched.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "cli/run/command.hpp"

extern "C" __attribute__((weak)) int openblas_get_parallel();

namespace feasor::cli {
namespace {

bool exit_is_expected = false;

// This runs before the C library has set up `environ`.
std::size_t openblas_threads(char** environment) {
  const bool has_own_pool = openblas_get_parallel() == 1;
  cpu_set_t allowed;
  long count = sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
  for (; *environment != nullptr; ++environment) {
    for (const std::string_view name : {"OMP_NUM_THREADS=", "OPENBLAS_NUM_THREADS="}) {
      if (std::string_view(*environment).starts_with(name) &&
          (has_own_pool || name.starts_with("OMP")))
        count = std::min(count, std::strtol(*environment + name.size(), nullptr, 10));
    }
  }
  return static_cast<std::size_t>(std::clamp(count, 1L, 64L));
}

// Both threaded builds of OpenBLAS take a buffer for each thread as they are loaded, before `main`.
void check_room_for_openblas(int /*argc*/, char** /*argv*/, char** environment) {
  if (openblas_get_parallel == nullptr || openblas_get_parallel() == 0) return;
  const std::size_t threads = openblas_threads(environment);
  const std::size_t bytes = threads * (std::size_t{132} << 20U);
  void* room = mmap(nullptr, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (room != MAP_FAILED) {  // NOLINT(performance-no-int-to-ptr)
    munmap(room, bytes);
    return;
  }
  dprintf(STDERR_FILENO,
          "feasor: out of memory: OpenBLAS needs 128 MiB of address space for each of %zu threads; "
          "raise ulimit -v, or lower OMP_NUM_THREADS\n",
          threads);
  _exit(exit_bad_input);
}

using Hook = void (*)(int, char**, char**);
__attribute__((used, section(".preinit_array"))) const Hook before_libraries =
    check_room_for_openblas;

}  // namespace

MemoryGuard::MemoryGuard() {
  std::atexit([] {
    if (exit_is_expected) return;
    std::fputs("feasor: out of memory or threads; try fewer --threads\n", stderr);
    _exit(exit_bad_input);
  });
}

MemoryGuard::~MemoryGuard() { exit_is_expected = true; }

}  // namespace feasor::cli
