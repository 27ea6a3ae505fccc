#pragma once

#include <feasor/composite.hpp>

namespace feasor::detail::composite {

/// `composite` for an F that is expected to have a root, however many values it has.
CompositeResult find_root(const CompositeProblem& problem, const CompositeOptions& options);

}  // namespace feasor::detail::composite
