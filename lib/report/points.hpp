// The summaries of the families whose answer is a point and a few numbers.
#pragma once

#include <feasor/feasible.hpp>
#include <feasor/minimize.hpp>
#include <feasor/project.hpp>

#include "lib/report/text.hpp"

#pragma GCC visibility push(default)
namespace feasor::summary {

Text of_project(Reader reader, const ProjectResult& result);
Text of_feasible(Reader reader, const FeasibleResult& result);
Text of_minimize(Reader reader, const MinimizeResult& result);
/// For `composite` and `sgp`, which have no command.
Text of_objective(Reader reader, Status status, double objective);

}  // namespace feasor::summary
#pragma GCC visibility pop
