#pragma once

#include <cstddef>

namespace feasor::detail {

/// The bytes that one factorization may take: half of the physical memory, or of the process's
/// address-space limit if that is less.
double factor_memory_limit();

/// Whether the process has an address-space limit, and whether `bytes` more fit under it.
bool address_space_is_limited();
bool has_address_space(std::size_t bytes);

}  // namespace feasor::detail
