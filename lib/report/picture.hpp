// A conflict as a drawing: its rows on the left, joined to their variables on the right. A large
// one is drawn by families.
#pragma once

#include "lib/report/algebra.hpp"

namespace feasor::summary {

/// An <svg> element. The suspects' rows and columns stand out.
std::string picture_of(const Algebra& algebra, const Conflict& conflict,
                       std::span<const Suspect> suspects);

}  // namespace feasor::summary
