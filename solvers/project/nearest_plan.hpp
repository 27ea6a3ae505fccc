// The nearest point with whole numbers, in the weighted 1-norm. That is the least total violation
// of the rows xⱼ = pointⱼ while all others hold, which `maxfs` finds and bounds.
#pragma once

#include <feasor/project.hpp>

namespace feasor::detail::project {

inline bool asks_for_plan(const ProjectProblem& problem) {
  return !problem.integer.empty() || !problem.logic.empty();
}

ProjectResult nearest_plan(const ProjectProblem& problem, const ProjectOptions& options);

/// For the entries that cannot keep integers.
void refuse_plan(const ProjectProblem& problem);

}  // namespace feasor::detail::project
