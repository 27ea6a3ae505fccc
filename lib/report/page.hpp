// A result as one HTML page that needs nothing else. Every name in it is escaped text, and its one
// script only reads the table.
#pragma once

#include "lib/report/maxfs.hpp"

#pragma GCC visibility push(default)
namespace feasor::summary {

/// `subject` names the model, and may be empty. Without ways out, the page tells how to get them.
std::string page_of(Reader reader, std::string_view subject, const System& system,
                    const ConflictResult& result, const ConflictOptions& options,
                    std::span<const WayOut> ways = {});
std::string page_of(Reader reader, std::string_view subject, const MaxfsOutcome& outcome);

}  // namespace feasor::summary
#pragma GCC visibility pop
