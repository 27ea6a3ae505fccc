#pragma once

#include <feasor/conflict.hpp>

#include "lib/report/system.hpp"

#pragma GCC visibility push(default)
namespace feasor::summary {

/// `all` is the option of that name.
Text of_conflicts(Reader reader, const System& system, const ConflictResult& result, bool all);

/// A short conflict as algebra, and a long one by the stems of its names. `model` is the system's.
void add_conflict(Text& text, const System& system, const LinearModel& model,
                  const Conflict& conflict);

/// Says how far a proof reaches, unless that is everywhere.
void add_radius(Text& text, double radius);

}  // namespace feasor::summary
#pragma GCC visibility pop
