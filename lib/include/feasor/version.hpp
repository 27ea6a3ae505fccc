#pragma once

#include <string>
#include <string_view>

#include <feasor/export.hpp>

namespace feasor {

/// The linked library's version, as "major.minor.patch".
FEASOR_API std::string_view version();

/// What the library was built with, and what it has found in this process. The texts are for
/// display, and may change.
struct BuildInfo {
  std::string compiler{};
  std::string openmp{};
  std::string blas{};  ///< It also says if the BLAS's threads cannot be controlled.
  std::string cholmod{};
  std::string simd{};     ///< The instruction set that the kernels use on this processor.
  std::string options{};  ///< The optional parts that were built, or "none".
};

FEASOR_API BuildInfo build_info();

}  // namespace feasor
