#pragma once

#include <feasor/conflict.hpp>

#include "cli/run/system.hpp"

namespace feasor::cli {

Json conflict_json(const summary::System& system, const Conflict& conflict);

}  // namespace feasor::cli
