#pragma once

#include "lib/report/algebra.hpp"

#pragma GCC visibility push(default)
namespace feasor::summary {

Text of_conflicts(Reader reader, const System& system, const ConflictResult& result,
                  const ConflictOptions& options);

/// Such as "3 rows and 1 bound".
std::string describe_size(const Conflict& conflict);

/// A short conflict as algebra. Of a long one the rare rows, and the families of the others.
void add_conflict(Text& text, const Algebra& algebra, const Conflict& conflict);

/// With none, it says so.
void add_suspects(Text& text, const Algebra& algebra, std::span<const Suspect> suspects);

/// Says how far a proof reaches, unless that is everywhere.
void add_radius(Text& text, double radius);

}  // namespace feasor::summary
#pragma GCC visibility pop
