// The caller's convex functions, metrics and cores, as the classes of the C++ interface.
#pragma once

#include <feasor/minimize.hpp>

#include "bindings/c/arguments.hpp"

namespace feasor::c {

/// `size` is the length of the vectors that each will see.
ConvexFunctionPtr convex_of(const feasor_convex* given, std::size_t size, const std::string& field);
std::function<Metric(std::span<const double>)> metric_of(const feasor_metric* given,
                                                         std::size_t size);
std::shared_ptr<const BregmanCore> core_of(const feasor_core* given);

}  // namespace feasor::c
