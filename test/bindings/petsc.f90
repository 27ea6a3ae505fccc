! The point nearest to (1, 2, 3, 4) whose entries add up to 2.
program petsc_test
  use petscksp
  use feasor
  use feasor_petsc
  implicit none
  type(tMat) :: a
  type(tVec) :: x, total
  type(tKSP) :: solver
  type(feasor_petsc_projector) :: projector
  type(feasor_result) :: result
  double precision :: largest
  integer :: error, j, steps

  call PetscInitialize(PETSC_NULL_CHARACTER, error)
  call MatCreate(PETSC_COMM_WORLD, a, error)
  call MatSetSizes(a, PETSC_DECIDE, PETSC_DECIDE, 1, 4, error)
  call MatSetUp(a, error)
  call MatCreateVecs(a, x, total, error)
  do j = 0, 3
    call MatSetValue(a, 0, j, 1d0, INSERT_VALUES, error)
    call VecSetValue(x, j, j + 1d0, INSERT_VALUES, error)
  end do
  call MatAssemblyBegin(a, MAT_FINAL_ASSEMBLY, error)
  call MatAssemblyEnd(a, MAT_FINAL_ASSEMBLY, error)
  call VecAssemblyBegin(x, error)
  call VecAssemblyEnd(x, error)
  call VecSet(total, 2d0, error)

  call feasor_petsc_create(projector, a, result, feasor_options(time_limit=60))
  call feasor_petsc_update(projector, result, lower=total)
  if (result%error /= feasor_error_input) error stop "a vector of the wrong layout was taken"
  call feasor_petsc_update(projector, result, row_lower=total, row_upper=total)
  call feasor_petsc_project(projector, x, x, result)
  call VecNorm(x, NORM_INFINITY, largest, error)
  if (result%status /= feasor_solved .or. abs(largest - 2) > 1d-9) error stop result%message
  solver = feasor_petsc_ksp(projector)
  call KSPGetTotalIterations(solver, steps, error)
  if (steps < 1) error stop "the KSP was not used"
  call feasor_petsc_destroy(projector)
  call VecDestroy(x, error)
  call VecDestroy(total, error)
  call MatDestroy(a, error)
  call PetscFinalize(error)
end program
