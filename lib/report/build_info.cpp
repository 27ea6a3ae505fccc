#include <feasor/version.hpp>

#include "kernels/vector.hpp"
#include "lib/dense/blas.hpp"
#include "lib/newton/analysis.hpp"

namespace feasor {

std::string_view version() { return FEASOR_VERSION; }

BuildInfo build_info() {
  return {.compiler = FEASOR_COMPILER,
          .openmp = detail::openmp_runtime_name(),
          .blas = detail::loaded_blas().name,
          .cholmod = detail::cholmod_release(),
          .simd = kernels::simd_target(),
          .options = FEASOR_OPTIONS};
}

}  // namespace feasor
