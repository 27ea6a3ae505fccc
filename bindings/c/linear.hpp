// A linear system, from arrays or from a model that was read.
#pragma once

#include <feasor/conflict.hpp>
#include <feasor/model.hpp>

#include "bindings/c/call.hpp"

namespace feasor::c {

const LinearModel& model_of(const feasor_record* record);
ConflictProblem conflict_problem_of(const feasor_conflict_problem& given);

}  // namespace feasor::c
