// The solvers compute with infinities and NaNs on purpose, and their proofs assume rounding to
// nearest. A host program may have turned on traps, another rounding or flushing to zero.
#pragma once

#include <cfenv>

namespace feasor::kernels {

/// While it lives, the thread has IEEE 754's default arithmetic. Afterwards its modes and its
/// exception flags are as before. Every public function that computes begins with one.
class DefaultArithmetic {
 public:
  DefaultArithmetic();
  DefaultArithmetic(const DefaultArithmetic&) = delete;
  DefaultArithmetic& operator=(const DefaultArithmetic&) = delete;
  ~DefaultArithmetic();

  /// The modes that one of these has set aside on this thread, or null if they were the default.
  static const std::fenv_t* host_modes();

 private:
  bool changes_modes_ = true;
  unsigned int status_ = 0;
  std::fenv_t saved_{};
  const std::fenv_t* enclosing_ = nullptr;
};

/// While it lives, the thread has the host's modes again. A new thread inherits its creator's, so
/// OpenMP's pool must be started under one, or the host's own regions would lose their traps.
class HostArithmetic {
 public:
  HostArithmetic();
  HostArithmetic(const HostArithmetic&) = delete;
  HostArithmetic& operator=(const HostArithmetic&) = delete;
  ~HostArithmetic();

 private:
  const std::fenv_t* host_ = DefaultArithmetic::host_modes();
};

}  // namespace feasor::kernels
