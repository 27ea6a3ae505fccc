// Checks the problem, builds its graph, places the nodes by pipeline.hpp or by a published method,
// and has assessment/assessment.hpp judge the result.
#pragma once

#include <feasor/localize.hpp>

#include "lib/control/ablation.hpp"

namespace feasor::detail::localize {

LocalizeResult solve(const LocalizeProblem& problem, const LocalizeOptions& options,
                     Ablation* ablation);

}  // namespace feasor::detail::localize
