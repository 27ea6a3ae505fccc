/* feasor's C interface to PETSc. <feasor/petsc.hpp> says what each call does. They return feasor's
 * codes, the same on all ranks, and not PETSc's. */
#ifndef FEASOR_PETSC_H
#define FEASOR_PETSC_H

#include <feasor/feasor.h>
#include <petscksp.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

typedef struct feasor_petsc_projector feasor_petsc_projector;

/* `options` may be null, and so may every Vec but the point and x. */
int feasor_petsc_create(Mat a, const feasor_options* options, feasor_petsc_projector** projector,
                        feasor_result* result);
int feasor_petsc_update(feasor_petsc_projector* projector, Vec row_lower, Vec row_upper, Vec lower,
                        Vec upper, Vec weights, feasor_result* result);
int feasor_petsc_project(feasor_petsc_projector* projector, Vec point, Vec x, Vec multipliers,
                         feasor_result* result);

/* These take null. The KSP stays the projector's. */
KSP feasor_petsc_ksp(feasor_petsc_projector* projector);
void feasor_petsc_reset(feasor_petsc_projector* projector);
void feasor_petsc_destroy(feasor_petsc_projector* projector);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
#endif
