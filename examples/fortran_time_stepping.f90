! A square wave moves round a ring. The scheme overshoots, so each step is projected onto the fields
! within [0, 1] that have the right mass. Some of the mass leaks away.
program time_stepping
  use feasor
  implicit none
  integer, parameter :: cells = 100
  double precision, target :: total(1, cells) = 1
  double precision :: u(cells) = 0, mass(1)
  type(feasor_projector) :: limiter
  type(feasor_result) :: result
  integer :: step

  u(:20) = 1
  call feasor_projector_create(limiter, cells, result, a=feasor_dense(total), &
    lower=spread(0d0, 1, cells), upper=spread(1d0, 1, cells))
  do step = 1, 50
    u = 0.375d0 * cshift(u, -1) + 0.75d0 * u - 0.125d0 * cshift(u, 1)
    mass = 20 - 0.1d0 * step
    call feasor_projector_update(limiter, result, row_lower=mass, row_upper=mass)
    call feasor_projector_project(limiter, u, result)
    if (result%status /= feasor_solved) error stop result%message
  end do
  call feasor_projector_destroy(limiter)
  print "('mass ', f0.6, ', from ', f5.3, ' to ', f5.3)", sum(u), minval(u), maxval(u)
end program
