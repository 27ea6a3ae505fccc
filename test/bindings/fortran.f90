module callbacks
  use, intrinsic :: iso_c_binding
  use feasor, only: feasor_progress
  implicit none
contains
  ! x^2 + y^2 - r^2 and x - y, with r behind the user's pointer.
  integer(c_int) function circle(user, x, out) bind(c)
    type(c_ptr), value :: user
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(out) :: out(*)
    real(c_double), pointer :: radius
    call c_f_pointer(user, radius)
    out(1:2) = [x(1)**2 + x(2)**2 - radius**2, x(1) - x(2)]
    circle = 0
  end function

  integer(c_int) function circle_slopes(user, x, out) bind(c)
    type(c_ptr), value :: user
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(out) :: out(*)
    out(1:4) = [2 * x(1), 2 * x(2), 1d0, -1d0]
    circle_slopes = 0
  end function

  integer(c_int) function bowl(user, x, value, gradient) bind(c)
    type(c_ptr), value :: user
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(out) :: value, gradient(*)
    gradient(1:2) = x(1:2) - [3d0, 0.5d0]
    value = sum(gradient(1:2)**2) / 2
    bowl = 0
  end function

  integer(c_int) function below_three(user, size, point) bind(c)
    type(c_ptr), value :: user
    integer(c_int64_t), value :: size
    real(c_double), intent(inout) :: point(size)
    point(size) = min(point(size), 3d0)
    below_three = 0
  end function

  integer(c_int) function at_once(user, progress) bind(c)
    type(c_ptr), value :: user
    type(feasor_progress), intent(in) :: progress
    at_once = merge(1, 0, progress%iteration == 1 .and. progress%size == 2)
  end function
  integer(c_int) function always(user) bind(c)
    type(c_ptr), value :: user
    always = 1
  end function
end module

program tests
  use callbacks
  use feasor
  implicit none
  integer(c_int64_t), target :: starts(3) = [1, 3, 5], rows(4) = [1, 2, 1, 3]
  integer, target :: offsets(3) = [1, 3, 5], columns(4) = [1, 2, 1, 2]
  real(c_double), target :: values(4) = [1, -1, 1, -1], radius
  real(c_double), target :: full(3, 2) = reshape([1, -1, 0, 1, 0, -1], [3, 2])
  real(c_double) :: x(2), excess(3), multipliers(6), places(2, 4), b(3) = [1, -1, -1]
  integer :: placements(4)
  type(feasor_constraint) :: sets(2)
  type(feasor_projector) :: projector
  type(feasor_options) :: options
  type(feasor_result) :: result
  type record
    real(c_double) :: value, spare
    integer :: column, unused
  end type
  type(record), target :: records(4), grid(3, 2)
  integer, target :: from_zero(0:2) = [1, 3, 5]

  call feasor_maxfs(feasor_csc(3, 2, starts, rows, values), x, result, row_upper=b, &
    weights=[1d0, 2d0, 3d0], excess=excess, options=feasor_options(threads=3))
  call check(result%satisfied == 2 .and. result%threads == 3, "maxfs")
  call check(result%proof_radius > 1e12 .and. result%borderline == 0, "the proof of maxfs")
  call check(maxval(abs(excess - [sum(x) - 1, 0d0, 0d0])) < 1d-9, "the excess")
  call feasor_maxfs(feasor_dense(full), x, result, row_upper=b, &
    options=feasor_options(method="eas", callback=at_once))
  call check(result%status == feasor_interrupted, "a watcher")
  call feasor_maxfs(feasor_dense(full), x, result, row_upper=b, &
    options=feasor_options(method="eas", should_stop=always))
  call check(result%status == feasor_interrupted, "a request to stop")

  sets(1) = feasor_constraint(feasor_set_ball, scalar=5d0)
  sets(2) = feasor_constraint(feasor_set_own_convex, project=below_three)
  call feasor_project([8d0, 20d0], x, result, constraints=sets, multipliers=multipliers)
  call check(result%status == feasor_solved .and. norm2(x - [4, 3]) < 1d-4, "project")
  call check(norm2(multipliers - [4, 3, 0, 14, 0, 0]) < 1d-3, "the multipliers")
  sets(1) = feasor_constraint(feasor_set_halfspace, scalar=1d0, vector=full(1, :))
  call feasor_project([2d0, 2d0], x, result, constraints=sets(1:1))
  call check(norm2(x - 0.5d0) < 1d-6, "a strided normal")
  call feasor_project([2d0, 2d0], x, result, constraints=[feasor_constraint(feasor_set_simplex)])
  call check(norm2(x - 0.5d0) < 1d-6, "the default simplex")
  call feasor_project([2d0, 0d0], x, result, feasor_csr(2, 2, from_zero, columns, values), &
    row_upper=[0d0, 0d0])
  call check(norm2(x - 1) < 1d-6, "offsets whose bounds begin at 0")
  call feasor_feasible(x, result, feasor_dense(full), row_upper=b)
  call check(result%status == feasor_infeasible, "a conflict")

  options = feasor_options(start_from_x=.true., user=c_loc(radius))
  radius = sqrt(2d0)
  x = [-3, -2]
  call feasor_composite(feasor_csr(2, 2, offsets, columns), circle, circle_slopes, x, result, &
    options=options)
  call check(norm2(x + 1) < 1d-8, "composite")
  radius = 0.5d0
  options%method = "finite"
  call feasor_feasible(x, result, pattern=feasor_csr(2, 2, offsets, columns), function=circle, &
    jacobian=circle_slopes, options=options)
  call check(norm2(x) <= radius .and. x(1) <= x(2), "feasible")
  options%method = "auto"
  call feasor_feasible(x, result, pattern=feasor_csr(2, 2, offsets, columns), function=circle, &
    jacobian=circle_slopes, options=options, function_lower=[0d0, 0d0])
  call check(abs(norm2(x) - radius) < 1d-5 .and. abs(x(1) - x(2)) < 1d-5, "equations")

  call feasor_projector_project(projector, x, result)
  call check(index(result%message, "not been created") > 0, "a projector that is not there")
  call feasor_projector_create(projector, 2, result, feasor_csr(1, 2, offsets(:2), columns, values), &
    row_upper=[0d0], weights=[1d0, 3d0])
  x = [4, 0]
  call feasor_projector_project(projector, x, result)
  call check(norm2(x - 1) < 1d-12 .and. result%exact, "a projector")
  call feasor_projector_update(projector, result, row_upper=[2d0], values=[1d0, 0d0])
  call feasor_projector_project(projector, x, result, point=[4d0, 0d0])
  call check(norm2(x - [2, 0]) < 1d-12, "an update")
  call feasor_projector_update(projector, result, lower=b)
  call check(result%message == "lower has 3 entries, but must have 2", "a long update")
  call feasor_projector_destroy(projector)

  places = reshape([2, 2, 3, 1, 0, 0, 0, 5], [2, 4])
  call feasor_project_batch(places, placements, result, a=full, row_upper=[1d0, 0d0, 0d0])
  call check(all(placements == feasor_solved), "a batch's statuses")
  call check(norm2(places - reshape([1, 1, 2, 0, 0, 0, 0, 2] / 2d0, [2, 4])) < 1d-12, "a batch")
  call feasor_project([-3d0, 2d0], x, result, &
    constraints=[feasor_constraint(feasor_set_ball, scalar=1d0, member_size=1)])
  call check(norm2(x - [-1, 1]) < 1d-5, "a product")

  call feasor_minimize(x, result, smooth=bowl, l1=[1d0, 1d0])
  call check(norm2(x - [2, 0]) < 1d-5, "minimize")

  call feasor_localize([4, 4, 4], [1, 2, 3], [5d0, 3d0, 4d0], [1, 2, 3], &
    reshape([0d0, 0d0, 4d0, 0d0, 0d0, 3d0], [2, 3]), places, result, placements=placements)
  call check(norm2(places(:, 4) - [4, 3]) < 1d-9, "localize")
  call check(placements(4) == feasor_node_determined, "a placement")

  call feasor_maxfs(feasor_dense(full), x, result, row_upper=b(1:2))
  call check(result%message == "row_upper has 2 entries, but must have 3", "a short array")
  call feasor_maxfs(feasor_dense(full(1:2, :)), x, result)
  call check(index(result%message, "not contiguous") > 0, "a section")
  records = record(1, 0, 1, 1)
  grid = records(1)
  call feasor_maxfs(feasor_csr(2, 2, offsets, columns, records%value), x, result)
  call check(index(result%message, "not contiguous") > 0, "values within records")
  call feasor_maxfs(feasor_csr(2, 2, offsets, records%column, values), x, result)
  call check(index(result%message, "not contiguous") > 0, "indices within records")
  call feasor_maxfs(feasor_dense(grid%value), x, result)
  call check(index(result%message, "not contiguous") > 0, "a dense matrix within records")
  call feasor_maxfs(feasor_dense(full), x, result, options=feasor_options(tolerance=-1))
  call check(result%error == feasor_error_input .and. index(result%message, "tolerance is -1") == 1, &
    "the library's message")

contains
  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop "failed: " // what // " " // trim(result%message)
  end subroutine
end program
