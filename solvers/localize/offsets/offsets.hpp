// Sensors whose ranges to the anchors share an unknown offset. Each is a problem of its own, and
// only the noise is common. A position is `determined` by the tests of any tag: its ranges fit, one
// is to spare, its standard error is small beside its distances, and no other place fits within
// `decisive_margin`.
#pragma once

#include <feasor/localize.hpp>

#include "lib/control/monitor.hpp"

namespace feasor::detail::localize {

LocalizeResult locate_with_offsets(const LocalizeProblem& problem, const LocalizeOptions& options,
                                   Monitor& monitor);

}  // namespace feasor::detail::localize
