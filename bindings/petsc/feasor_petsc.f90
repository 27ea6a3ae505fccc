! feasor's Fortran interface to PETSc. The names and meanings are those of feasor/petsc.h, and an
! argument left out is null.
module feasor_petsc
  use, intrinsic :: iso_c_binding
  use petsckspdef, only: tKSP
  use petscmatdef, only: tMat
  use petscvecdef, only: tVec
  use feasor, only: feasor_options, feasor_result
  use feasor_c, only: c_options, c_result
  implicit none
  private
  public :: feasor_petsc_create, feasor_petsc_update, feasor_petsc_project, feasor_petsc_ksp
  public :: feasor_petsc_reset, feasor_petsc_destroy

  ! A copy refers to the same projector, and only one of them may be destroyed.
  type, public :: feasor_petsc_projector
    private
    type(c_ptr) :: handle = c_null_ptr
  end type

  interface
    integer(c_int) function c_create(a, options, projector, result) bind(c, name="feasor_petsc_create")
      import :: c_int, c_ptr, c_options, c_result
      type(c_ptr), value :: a
      type(c_options), intent(in) :: options
      type(c_ptr), intent(out) :: projector
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_update(projector, row_lower, row_upper, lower, upper, weights, result) &
        bind(c, name="feasor_petsc_update")
      import :: c_int, c_ptr, c_result
      type(c_ptr), value :: projector, row_lower, row_upper, lower, upper, weights
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_project(projector, point, x, multipliers, result) &
        bind(c, name="feasor_petsc_project")
      import :: c_int, c_ptr, c_result
      type(c_ptr), value :: projector, point, x, multipliers
      type(c_result), intent(inout) :: result
    end function
    type(c_ptr) function c_ksp(projector) bind(c, name="feasor_petsc_ksp")
      import :: c_ptr
      type(c_ptr), value :: projector
    end function
    subroutine c_reset(projector) bind(c, name="feasor_petsc_reset")
      import :: c_ptr
      type(c_ptr), value :: projector
    end subroutine
    subroutine c_destroy(projector) bind(c, name="feasor_petsc_destroy")
      import :: c_ptr
      type(c_ptr), value :: projector
    end subroutine
  end interface

contains

  include "feasor_calls.inc"

  ! It releases any projector that was there.
  subroutine feasor_petsc_create(projector, a, result, options)
    type(feasor_petsc_projector), intent(inout) :: projector
    type(tMat), intent(in) :: a
    type(feasor_result), intent(out) :: result
    type(feasor_options), intent(in), optional :: options
    type(c_options) :: settings
    character(33, c_char), target :: method
    type(c_result) :: raw
    integer(c_int) :: code
    call feasor_petsc_destroy(projector)
    call take_options(settings, method, options)
    raw%struct_size = c_sizeof(raw)
    code = c_create(transfer(a%v, c_null_ptr), settings, projector%handle, raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine feasor_petsc_update(projector, result, row_lower, row_upper, lower, upper, weights)
    type(feasor_petsc_projector), intent(inout) :: projector
    type(feasor_result), intent(out) :: result
    type(tVec), intent(in), optional :: row_lower, row_upper, lower, upper, weights
    type(c_result) :: raw
    integer(c_int) :: code
    raw%struct_size = c_sizeof(raw)
    code = c_update(projector%handle, address(row_lower), address(row_upper), address(lower), &
      address(upper), address(weights), raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine feasor_petsc_project(projector, point, x, result, multipliers)
    type(feasor_petsc_projector), intent(inout) :: projector
    type(tVec), intent(in) :: point, x
    type(feasor_result), intent(out) :: result
    type(tVec), intent(in), optional :: multipliers
    type(c_result) :: raw
    integer(c_int) :: code
    raw%struct_size = c_sizeof(raw)
    code = c_project(projector%handle, address(point), address(x), address(multipliers), raw)
    call give_result(code, raw, result)
  end subroutine

  type(tKSP) function feasor_petsc_ksp(projector)
    type(feasor_petsc_projector), intent(in) :: projector
    feasor_petsc_ksp%v = transfer(c_ksp(projector%handle), feasor_petsc_ksp%v)
  end function

  subroutine feasor_petsc_reset(projector)
    type(feasor_petsc_projector), intent(inout) :: projector
    call c_reset(projector%handle)
  end subroutine

  subroutine feasor_petsc_destroy(projector)
    type(feasor_petsc_projector), intent(inout) :: projector
    call c_destroy(projector%handle)
    projector%handle = c_null_ptr
  end subroutine

  ! PETSc marks a null object by a handle that is not positive.
  type(c_ptr) function address(vector)
    type(tVec), intent(in), optional :: vector
    address = c_null_ptr
    if (.not. present(vector)) return
    if (vector%v > 0) address = transfer(vector%v, c_null_ptr)
  end function
end module
