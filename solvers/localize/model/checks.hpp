// The checks of a problem and its options.
#pragma once

#include <feasor/localize.hpp>

namespace feasor::detail::localize {

/// Throws an `Error` that names the first faulty option, anchor, bound or interval. The ranges, of
/// which there may be many millions, are checked as the graph is built.
void check_problem(const LocalizeProblem& problem, const LocalizeOptions& options);

/// Squares of lengths up to this do not overflow.
inline constexpr double longest_length = 1e150;

[[noreturn]] void refuse(const char* field, std::size_t index, std::string_view cause);

/// Whether all its coordinates are given.
bool is_complete(const Anchor& anchor, int dimension);
/// Whether it is complete, and has no sigma.
bool is_fixed(const Anchor& anchor, int dimension);

}  // namespace feasor::detail::localize
