#include "lib/control/machine.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>

namespace feasor::detail {

double factor_memory_limit() {
  double bytes =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) == 0)
    bytes = std::min(bytes, static_cast<double>(limit.rlim_cur));
  return bytes / 2;
}

}  // namespace feasor::detail
