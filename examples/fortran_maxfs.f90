! x + y <= 1 conflicts with x >= 1 and y >= 1.
program fortran_maxfs
  use feasor
  implicit none
  integer, target :: offsets(4) = [1, 3, 4, 5], indices(4) = [1, 2, 1, 2]
  double precision, target :: values(4) = [1, 1, -1, -1]
  double precision :: x(2)
  type(feasor_result) :: result

  call feasor_maxfs(feasor_csr(3, 2, offsets, indices, values), x, result, &
                    row_upper=[1d0, -1d0, -1d0], options=feasor_options(time_limit=10))
  if (result%error /= feasor_ok) error stop trim(result%message)
  print "(i0, ' of 3 rows hold')", result%satisfied
end program
