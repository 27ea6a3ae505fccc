#pragma once

#include <cstddef>

namespace feasor::test {

/// Calls of operator new so far, on all threads.
std::size_t allocations();

}  // namespace feasor::test
