! Options and results by name, files, and the parts of each problem that need more than arrays.
module doubling
  use, intrinsic :: iso_c_binding
  implicit none
contains
  integer(c_int) function twice(user, x, out) bind(c)
    type(c_ptr), value :: user
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(out) :: out(*)
    out(1:2) = 2 * x(1:2)
    twice = 0
  end function
end module

program records
  use feasor
  use doubling
  implicit none
  ! x + y <= 1 conflicts with x >= 1 and y >= 1.
  double precision, target :: a(3, 2) = reshape([1, -1, 0, 1, 0, -1], [3, 2]), ones(1, 2) = 1
  double precision, target :: two(1, 1) = 2, other(3, 2) = 0
  double precision, parameter :: b(3) = [1, -1, -1]
  double precision :: x(2), one(1), places(2, 4), multipliers(1)
  type(feasor_record) :: model, read_back, named, details, part, reason
  type(feasor_result) :: result
  integer :: unit

  call feasor_conflict(feasor_dense(a), result, details, row_upper=b)
  part = feasor_item(details, "conflicts")
  call check(result%status == feasor_infeasible, "a conflict")
  call check(all(feasor_indices(part, "rows") == [1, 2, 3]), "its rows count from 1")
  call check(norm2(matmul(feasor_numbers(part, "multipliers"), a)) < 1d-12, "its multipliers cancel")
  call check(feasor_text(part, "sides", 3) == "upper", "its sides")
  call check(feasor_size(part, "none") == -1 .and. feasor_text(part, "rows") == "", "no such field")
  call feasor_free(details)
  call feasor_conflict(feasor_dense(two), result, row_lower=[1d0], row_upper=[1d0], integer=[.true.])
  call check(result%status == feasor_infeasible, "2n = 1")

  call feasor_make_model(feasor_dense(a), model, result, row_upper=b, integer=[.true., .false.], &
    row_names=["total", "x_min", "y    "], column_names=["x", "y"])
  call feasor_write_model("records.lp", model, result)
  call feasor_read_model("records.lp", read_back, result)
  call check(feasor_text(read_back, "row_names", 3) == "y", "a name")
  call check(all(feasor_flags(read_back, "integer") .eqv. [.true., .false.]), "the marks")
  open (newunit=unit, file="records.lp")
  close (unit, status="delete")

  call feasor_default_options("maxfs", named, result)
  call check(feasor_field_name(named, 1) == "minimize", "the first option")
  call feasor_set(named, "minimize", "squares", result)
  call feasor_set(named, "threads", 1, result)
  call feasor_maxfs(read_back, x, result, options=feasor_options(named=named), details=details)
  call check(abs(feasor_number(details, "total_violation") - 1 / 3d0) < 1d-6, "a goal")
  call check(result%threads == 1, "a number by name")
  call feasor_free(details)
  call feasor_set(named, "minimize", .true., result)
  call check(result%error == feasor_error_input, "a number for a text")

  call feasor_maxfs(model, x, result, weights=[1d0, 2d0, 3d0], details=details)
  call feasor_explain(model, x, 1, result, reason)
  call check(feasor_size(reason, "rows") == 3, "an explanation")
  call feasor_repair_model(model, details, part, result, relax=.true.)
  call check(all(abs(feasor_numbers(part, "row_upper") - [2, -1, -1]) < 1d-5), "a repair")
  call feasor_maxfs(named, x, result)
  call check(index(result%message, "model must come from") == 1, "a record of another kind")

  call feasor_maxfs(feasor_dense(two), one, result, row_lower=[5d0], upper=[1d0], bound_weights=[0.5d0])
  call check(result%objective == 0.5d0, "a dropped bound")
  call feasor_maxfs(feasor_dense(a), x, result, row_upper=b, &
    alternatives=[feasor_constraint(feasor_set_box, feasor_dense(other), upper=[1d0, -1d0, -1d0])], &
    sets=[feasor_constraint(feasor_set_sphere, scalar=5d0)], options=feasor_options(starts=20))
  call check(result%satisfied == 4 .and. abs(norm2(x) - 5) < 1d-5, "a union and a set")

  call feasor_minimize(x, result, a=feasor_operator(2, 2, twice, twice), b=[2d0, 6d0])
  call check(norm2(x - [1, 3]) < 1d-5, "an operator")
  call feasor_minimize(x, result, a=feasor_dense(a), b=[0d0, 0d0, 0d0], constraints=feasor_dense(ones), &
    row_lower=[2d0], multipliers=multipliers)
  call check(norm2(x - 1) < 1d-5 .and. abs(multipliers(1) + 3) < 1d-4, "a constraint")
  x = 9
  call feasor_feasible(x, result, options=feasor_options(start_from_x=.true.), &
    constraints=[feasor_constraint(feasor_set_quadratic, feasor_dense(two), -4d0, indices=[2])])
  call check(x(1) == 9 .and. abs(x(2)) <= 2 + 1d-5, "a quadratic")

  ! Two ranges leave (4, 3) and its mirror image, and either a bound or an interval tells them apart.
  call feasor_localize([4, 4], [1, 2], [5d0, 3d0], [1, 2, 3], reshape([0d0, 0d0, 4d0, 0d0, 0d0, 3d0], [2, 3]), &
    places, result, upper=[9d0, 0d0])
  call check(norm2(places(:, 4) - [4, -3]) < 1d-6, "bounds")
  call feasor_localize([4, 4], [1, 2], [5d0, 3d0], [1, 2, 3], reshape([0d0, 0d0, 4d0, 0d0, 0d0, 3d0], [2, 3]), &
    places, result, interval_from=[4], interval_to=[3], interval_upper=[5d0])
  call check(norm2(places(:, 4) - [4, 3]) < 1d-6, "an interval")

contains
  subroutine check(holds, what)
    logical, intent(in) :: holds
    character(*), intent(in) :: what
    if (.not. holds) error stop "failed: " // what // " " // trim(result%message)
  end subroutine
end program
