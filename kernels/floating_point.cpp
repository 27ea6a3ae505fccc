#include "kernels/floating_point.hpp"

#include <utility>

#ifdef __SSE2__
#include <xmmintrin.h>
#endif

namespace feasor::kernels {
namespace {

thread_local const std::fenv_t* modes_set_aside = nullptr;

}  // namespace

// Exchanging the whole environment takes x86 a third of a microsecond, as much as a small
// projection. There, one register tells whether that is needed, and holds the flags.
DefaultArithmetic::DefaultArithmetic() {
#ifdef __SSE2__
  status_ = _mm_getcsr();
  changes_modes_ = (status_ & ~unsigned{_MM_EXCEPT_MASK}) != _MM_MASK_MASK;
#endif
  if (!changes_modes_) return;
  std::fegetenv(&saved_);
  std::fesetenv(FE_DFL_ENV);
  enclosing_ = std::exchange(modes_set_aside, modes_set_aside ? modes_set_aside : &saved_);
}

DefaultArithmetic::~DefaultArithmetic() {
  if (changes_modes_) {
    modes_set_aside = enclosing_;
    std::fesetenv(&saved_);
    return;
  }
#ifdef __SSE2__
  if (_mm_getcsr() != status_) _mm_setcsr(status_);
#endif
}

const std::fenv_t* DefaultArithmetic::host_modes() { return modes_set_aside; }

HostArithmetic::HostArithmetic() {
  if (host_ != nullptr) std::fesetenv(host_);
}

HostArithmetic::~HostArithmetic() {
  if (host_ != nullptr) std::fesetenv(FE_DFL_ENV);
}

}  // namespace feasor::kernels
