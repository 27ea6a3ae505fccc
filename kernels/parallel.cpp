#include "kernels/parallel.hpp"

#include <exception>

#include "kernels/floating_point.hpp"
#include "kernels/stopping.hpp"

namespace feasor::kernels {

void run_shards(std::size_t shards, const void* body, void (*call)(const void*, std::size_t)) {
  if (shards <= 1) {
    if (shards == 1) call(body, 0);
    return;
  }
  std::exception_ptr failure;
  std::size_t failed_shard = shards;
  const StopQuestion* const question = StopScope::current();
  const HostArithmetic for_new_threads;
#pragma omp parallel for num_threads(static_cast <int>(shards)) schedule(static, 1)
  for (std::size_t shard = 0; shard < shards; ++shard) {
    const DefaultArithmetic arithmetic;
    const StopScope scope(question);
    try {
      call(body, shard);
    } catch (...) {
#pragma omp critical(feasor_failure)
      if (shard < failed_shard) {
        failed_shard = shard;
        failure = std::current_exception();
      }
    }
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace feasor::kernels
