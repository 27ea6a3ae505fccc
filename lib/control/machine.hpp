#pragma once

namespace feasor::detail {

/// The bytes that one factorization may take: half of the physical memory, or of the process's
/// address-space limit if that is less.
double factor_memory_limit();

}  // namespace feasor::detail
