#pragma once

#include <feasor/conflict.hpp>

#include "cli/run/system.hpp"

namespace feasor::cli {

Json conflict_json(const summary::System& system, const Conflict& conflict);
/// Adds the list "suspects".
void add_suspects(Json& json, const summary::System& system, std::span<const Suspect> suspects);

}  // namespace feasor::cli
