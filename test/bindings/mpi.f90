! Each rank asks that x be at least its number, so the nearest point to 0 is the last rank's.
program ranks
  use mpi
  use feasor
  use feasor_mpi
  implicit none
  double precision, target :: one(1, 1) = 1
  double precision :: x(1)
  type(feasor_options) :: options
  type(feasor_result) :: result
  integer :: code, rank, count

  call feasor_use_mpi(options, mpi_comm_world, result)
  if (result%error /= feasor_error_input) error stop "MPI is not running yet"
  call mpi_init(code)
  call mpi_comm_rank(mpi_comm_world, rank, code)
  call mpi_comm_size(mpi_comm_world, count, code)
  call feasor_use_mpi(options, mpi_comm_world, result)
  call feasor_project([0d0], x, result, a=feasor_dense(one), row_lower=[rank + 1d0], options=options)
  if (result%status /= feasor_solved .or. abs(x(1) - count) > 1d-4) error stop "project"
  call feasor_minimize(x, result, a=feasor_dense(one), b=[2d0 * rank], options=options)
  if (abs(x(1) - (count - 1)) > 1d-4) error stop "minimize"
  call feasor_maxfs(feasor_dense(one), x, result, row_lower=[rank + 1d0], options=options)
  if (result%satisfied /= count) error stop "maxfs"
  call feasor_feasible(x, result, a=feasor_dense(one), row_lower=[rank + 1d0], options=options)
  if (x(1) < count - 1d-4) error stop "feasible"

  ! An array of the wrong length on one rank must not leave the others waiting.
  call feasor_maxfs(feasor_dense(one), x, result, row_lower=spread(1d0, 1, rank + 1), options=options)
  if (result%error /= feasor_error_input) error stop "bad input on one rank"
  call feasor_conflict(feasor_dense(one), result, options=options)
  if (index(result%message, "one process") == 0) error stop "conflict is not collective"
  call mpi_finalize(code)
end program
