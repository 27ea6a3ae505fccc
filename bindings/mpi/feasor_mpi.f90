! feasor's Fortran solvers on rows that are spread over MPI ranks.
module feasor_mpi
  use, intrinsic :: iso_c_binding
  use feasor, only: feasor_error_input, feasor_ok, feasor_options, feasor_result
  use feasor_c, only: c_options
  implicit none
  private
  public :: feasor_use_mpi

  interface
    integer(c_int) function c_use_mpi(options, communicator) bind(c, name="feasor_use_fortran_mpi")
      import :: c_int, c_options
      type(c_options), intent(inout) :: options
      integer(c_int), value :: communicator
    end function
  end interface

contains

  ! With these options, maxfs, project, feasible and minimize are collective, and each rank passes
  ! its own rows. With the module mpi_f08, pass communicator%mpi_val.
  subroutine feasor_use_mpi(options, communicator, result)
    type(feasor_options), intent(inout) :: options
    integer, intent(in) :: communicator
    type(feasor_result), intent(out) :: result
    type(c_options) :: settings
    if (c_use_mpi(settings, int(communicator, c_int)) == feasor_ok) then
      options%team = settings%team
    else
      result%error = feasor_error_input
      result%message = "MPI must be running, and the communicator must be an intracommunicator"
    end if
  end subroutine
end module
