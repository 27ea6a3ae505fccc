// What the C entries of `project` share with those for PETSc, for which they are exported.
#pragma once

#include <feasor/project.hpp>

#include "bindings/c/call.hpp"

namespace feasor::c {

/// `size` is that of the start.
FEASOR_API ProjectOptions project_options_of(const Call& call, std::size_t size);
FEASOR_API void report_projection(const ProjectResult& result, Call& call);

}  // namespace feasor::c
