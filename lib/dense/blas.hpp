// Which BLAS and OpenMP runtime the process has loaded. It is found out at run time, because a
// system may swap one library for another of the same name after the build.
#pragma once

#include <string>

namespace feasor::detail {

struct Blas {
  /// Sets a thread count, and returns the one before.
  using ExchangeCount = int (*)(int count);

  std::string name;  ///< With its version and its kind of threads, where it tells them.
  /// Its own control of the calling thread's count, as MKL has.
  ExchangeCount exchange_own_count = nullptr;
  /// Its own control of one count for the whole process, as OpenBLAS's pthread build has.
  ExchangeCount exchange_shared_count = nullptr;
  /// False if its threads are those of a second OpenMP runtime, with which it computes nonsense.
  bool threads_are_safe = true;
};

const Blas& loaded_blas();

/// The file of the OpenMP runtime that serves this library, and whose it is.
std::string openmp_runtime_name();

}  // namespace feasor::detail
