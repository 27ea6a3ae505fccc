/* Makes the fluxes of a periodic n³ mesh free of divergence, and keeps each within [−1, 1]. Try
 * `mpirun -n 4 petsc_dmda -n 64 -feasor_pc_type hypre`. */
#include <feasor/petsc.h>
#include <petscdmda.h>

/* Each cell owns its upper face on each axis. Indices are local, with a layer of ghosts. */
static PetscErrorCode make_divergence(DM cells, DM faces, Mat* a) {
  DMDALocalInfo at;
  ISLocalToGlobalMapping of_cells = NULL, of_faces = NULL;
  PetscCall(DMDAGetLocalInfo(cells, &at));
  PetscCall(DMGetLocalToGlobalMapping(cells, &of_cells));
  PetscCall(DMGetLocalToGlobalMapping(faces, &of_faces));
  const PetscInt own = at.xm * at.ym * at.zm, strides[] = {1, at.gxm, at.gxm * at.gym};
  PetscCall(MatCreateAIJ(PETSC_COMM_WORLD, own, 3 * own, PETSC_DETERMINE, PETSC_DETERMINE, 6, NULL,
                         3, NULL, a));
  PetscCall(MatSetLocalToGlobalMapping(*a, of_cells, of_faces));
  for (PetscInt k = 0; k < own; ++k) {
    const PetscInt cell = 1 + k % at.xm + (1 + k / at.xm % at.ym) * strides[1] +
                          (1 + k / (at.xm * at.ym)) * strides[2];
    for (PetscInt axis = 0; axis < 3; ++axis) {
      PetscCall(MatSetValueLocal(*a, cell, 3 * cell + axis, 1, INSERT_VALUES));
      PetscCall(MatSetValueLocal(*a, cell, 3 * (cell - strides[axis]) + axis, -1, INSERT_VALUES));
    }
  }
  PetscCall(MatAssemblyBegin(*a, MAT_FINAL_ASSEMBLY));
  return MatAssemblyEnd(*a, MAT_FINAL_ASSEMBLY);
}

int main(int argc, char** argv) {
  PetscInt n = 16, steps = 0;
  DM cells = NULL, faces = NULL;
  Mat a = NULL;
  Vec flux = NULL, zero = NULL, lower = NULL, upper = NULL;
  PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
  PetscCall(PetscOptionsGetInt(NULL, NULL, "-n", &n, NULL));
  PetscCall(DMDACreate3d(PETSC_COMM_WORLD, DM_BOUNDARY_PERIODIC, DM_BOUNDARY_PERIODIC,
                         DM_BOUNDARY_PERIODIC, DMDA_STENCIL_BOX, n, n, n, PETSC_DECIDE,
                         PETSC_DECIDE, PETSC_DECIDE, 1, 1, NULL, NULL, NULL, &cells));
  PetscCall(DMSetUp(cells));
  PetscCall(DMDACreateCompatibleDMDA(cells, 3, &faces));
  PetscCall(make_divergence(cells, faces, &a));
  PetscCall(DMCreateGlobalVector(cells, &zero));
  PetscCall(DMCreateGlobalVector(faces, &flux));
  PetscCall(VecDuplicate(flux, &lower));
  PetscCall(VecDuplicate(flux, &upper));
  PetscCall(VecSet(lower, -1));
  PetscCall(VecSet(upper, 1));
  PetscCall(VecSetRandom(flux, NULL));
  PetscCall(VecAXPBY(flux, 1.2, 2.4, lower));

  feasor_petsc_projector* projector = NULL;
  feasor_result result = {sizeof result};
  const int failed = feasor_petsc_create(a, NULL, &projector, &result) ||
                     feasor_petsc_update(projector, zero, zero, lower, upper, NULL, &result) ||
                     feasor_petsc_project(projector, flux, flux, NULL, &result);
  PetscCheck(!failed, PETSC_COMM_WORLD, PETSC_ERR_LIB, "%s", result.message);
  PetscCall(KSPGetTotalIterations(feasor_petsc_ksp(projector), &steps));
  PetscCall(PetscPrintf(PETSC_COMM_WORLD, "%s in %d Newton steps, %d of the KSP, and %g s\n",
                        feasor_status_name(result.status), (int)result.iterations, (int)steps,
                        result.seconds));
  feasor_petsc_destroy(projector);

  PetscCall(VecDestroy(&flux));
  PetscCall(VecDestroy(&zero));
  PetscCall(VecDestroy(&lower));
  PetscCall(VecDestroy(&upper));
  PetscCall(MatDestroy(&a));
  PetscCall(DMDestroy(&faces));
  PetscCall(DMDestroy(&cells));
  return PetscFinalize();
}
