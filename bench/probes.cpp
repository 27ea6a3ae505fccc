#include "bench/probes.hpp"

#include <dlfcn.h>
#include <malloc.h>
#include <omp.h>

#include <fstream>

// The linker sends GCC's calls here. The teams region is where CHOLMOD and BLAS get threads.
#ifdef FEASOR_WRAPS_GOMP
namespace {

double seconds_in_regions = 0;

template <class Region>
void timed(Region region) {
  const double began = omp_get_wtime();
  region();
  if (omp_get_level() == 0) seconds_in_regions += omp_get_wtime() - began;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
using Body = void (*)(void*);
void __real_GOMP_parallel(Body, void*, unsigned, unsigned);
void __real_GOMP_teams_reg(Body, void*, unsigned, unsigned, unsigned);

void __wrap_GOMP_parallel(Body body, void* data, unsigned threads, unsigned flags) {
  timed([&] { __real_GOMP_parallel(body, data, threads, flags); });
}
void __wrap_GOMP_teams_reg(Body body, void* data, unsigned teams, unsigned limit, unsigned flags) {
  timed([&] { __real_GOMP_teams_reg(body, data, teams, limit, flags); });
}
}
// NOLINTEND(readability-identifier-naming)
#endif

namespace feasor::bench {

std::optional<double> parallel_seconds() {
#ifdef FEASOR_WRAPS_GOMP
  return seconds_in_regions;
#else
  return std::nullopt;
#endif
}

void reset_peak_memory() {
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5";
}

double peak_bytes() {
  std::ifstream status("/proc/self/status");
  std::string word;
  while (status >> word && word != "VmHWM:") {
  }
  double kilobytes = 0;
  status >> kilobytes;
  return 1024 * kilobytes;
}

std::string blas_name() {
  void* config = dlsym(RTLD_DEFAULT, "openblas_get_config");
  return config != nullptr ? reinterpret_cast<char* (*)()>(config)() : "not OpenBLAS";
}

}  // namespace feasor::bench
