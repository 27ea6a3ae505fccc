// Why ranges do not fit: perhaps one anchor is not where the file says, or two are swapped. The
// anchors whose links fit worst are the suspects. Each hypothesis is tried by fitting the network
// under it, and is reported if the ranges then fit well.
#pragma once

#include "solvers/localize/assessment/assessment.hpp"

namespace feasor::detail::localize {

/// It costs little unless the links of an anchor stand out, and then about one more solve.
AnchorDiagnosis diagnose_anchors(const Context& context, std::span<const Point> points);

}  // namespace feasor::detail::localize
