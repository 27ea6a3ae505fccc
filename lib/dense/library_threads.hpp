// Holds CHOLMOD and the BLAS to the thread count of a call.
#pragma once

#include <functional>

namespace feasor::detail {

/// Runs `work` so that the libraries that it calls use at most `threads` threads, and no more than
/// there are processors. The caller's OpenMP and BLAS settings are as before afterwards.
void with_library_threads(int threads, const std::function<void()>& work);

}  // namespace feasor::detail
