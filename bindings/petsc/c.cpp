#include <feasor/petsc.h>

#include <feasor/petsc.hpp>

#include "bindings/c/project.hpp"

struct feasor_petsc_projector {
  feasor::petsc::Projector projector;
};

namespace {

feasor::petsc::Projector& projector_of(feasor_petsc_projector* handle) {
  if (handle == nullptr) throw feasor::Error("projector is null");
  return handle->projector;
}

}  // namespace

int feasor_petsc_create(Mat a, const feasor_options* options, feasor_petsc_projector** projector,
                        feasor_result* result) {
  return feasor::c::guarded(options, nullptr, result, [&](feasor::c::Call& call) {
    if (projector == nullptr) throw feasor::Error("projector is null");
    *projector = nullptr;
    *projector =
        new feasor_petsc_projector{feasor::petsc::Projector(a, {}, project_options_of(call, 0))};
  });
}

int feasor_petsc_update(feasor_petsc_projector* projector, Vec row_lower, Vec row_upper, Vec lower,
                        Vec upper, Vec weights, feasor_result* result) {
  return feasor::c::guarded(nullptr, nullptr, result, [&](feasor::c::Call& /*call*/) {
    projector_of(projector).update({row_lower, row_upper, lower, upper, weights});
  });
}

int feasor_petsc_project(feasor_petsc_projector* projector, Vec point, Vec x, Vec multipliers,
                         feasor_result* result) {
  return feasor::c::guarded(nullptr, nullptr, result, [&](feasor::c::Call& call) {
    report_projection(projector_of(projector).project(point, x, multipliers), call);
  });
}

KSP feasor_petsc_ksp(feasor_petsc_projector* projector) {
  return projector != nullptr ? projector->projector.ksp() : nullptr;
}

void feasor_petsc_reset(feasor_petsc_projector* projector) {
  if (projector != nullptr) projector->projector.reset();
}

void feasor_petsc_destroy(feasor_petsc_projector* projector) { delete projector; }
