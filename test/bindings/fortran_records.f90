! Options and results by name, files, and the parts of each problem that need more than arrays.
module doubling
  use, intrinsic :: iso_c_binding
  implicit none
  real(c_double), target :: curvature(2) = 1
contains
  integer(c_int) function twice(user, x, out) bind(c)
    type(c_ptr), value :: user
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(out) :: out(*)
    out(1:2) = 2 * x(1:2)
    twice = 0
  end function

  ! The Jacobian of `twice`, but for its last entry.
  integer(c_int) function nearly(user, x, out) bind(c)
    type(c_ptr), value :: user
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(out) :: out(*)
    out(1:4) = [2, 0, 0, 3]
    nearly = 0
  end function

  integer(c_int) function half_square(user, size, y, value) bind(c)
    type(c_ptr), value :: user
    integer(c_int64_t), value :: size
    real(c_double), intent(in) :: y(size)
    real(c_double), intent(out) :: value
    value = sum(y**2) / 2
    half_square = 0
  end function

  integer(c_int) function shrink(user, size, y, step) bind(c)
    type(c_ptr), value :: user
    integer(c_int64_t), value :: size
    real(c_double), intent(inout) :: y(size)
    real(c_double), value :: step
    y = y / (1 + step)
    shrink = 0
  end function

  integer(c_int) function stiffen(user, x, out) bind(c)
    type(c_ptr), value :: user
    real(c_double), intent(in) :: x(*)
    real(c_double), intent(out) :: out(*)
    curvature = 4
    stiffen = 0
  end function

  ! The next four are the Euclidean core on x >= 0.
  integer(c_int) function clip(user, size, point) bind(c)
    type(c_ptr), value :: user
    integer(c_int64_t), value :: size
    real(c_double), intent(inout) :: point(size)
    point = max(point, 0d0)
    clip = 0
  end function

  integer(c_int) function apart(user, size, first, second, value) bind(c)
    type(c_ptr), value :: user
    integer(c_int64_t), value :: size
    real(c_double), intent(in) :: first(size), second(size)
    real(c_double), intent(out) :: value
    apart = half_square(user, size, first - second, value)
  end function

  integer(c_int) function descend(user, size, x, gradient, step, y) bind(c)
    type(c_ptr), value :: user
    integer(c_int64_t), value :: size
    real(c_double), intent(in) :: x(size), gradient(size)
    real(c_double), value :: step
    real(c_double), intent(out) :: y(size)
    y = max(x - step * gradient, 0d0)
    descend = 0
  end function

  integer(c_int) function complementarity(user, size, first, second, value) bind(c)
    type(c_ptr), value :: user
    integer(c_int64_t), value :: size
    real(c_double), intent(in) :: first(size), second(size)
    real(c_double), intent(out) :: value
    value = maxval(abs(min(first, second)))
    complementarity = 0
  end function
end module

program records
  use feasor
  use doubling
  implicit none
  ! x + y <= 1 conflicts with x >= 1 and y >= 1.
  double precision, target :: a(3, 2) = reshape([1, -1, 0, 1, 0, -1], [3, 2]), ones(1, 2) = 1
  double precision, target :: two(1, 1) = 2, other(3, 2) = 0, double(2, 2) = reshape([2, 0, 0, 2], [2, 2])
  double precision, parameter :: b(3) = [1, -1, -1]
  double precision :: x(2), one(1), places(2, 4), multipliers(1), field(2, 110)
  type(feasor_record) :: grouped, model, read_back, named, details, part, reason
  type(feasor_result) :: result
  integer :: unit

  call feasor_conflict(feasor_dense(a), result, details, row_upper=b)
  part = feasor_get_item(details, "conflicts")
  call check(result%status == feasor_infeasible, "a conflict")
  call check(all(feasor_get_indices(part, "rows") == [1, 2, 3]), "its rows count from 1")
  call feasor_conflict(feasor_dense(a), result, grouped, row_upper=b, groups=["1", "*"])
  call check(feasor_get_text(feasor_get_item(grouped, "conflicts"), "groups", 2) == "*", "groups")
  call feasor_free_record(grouped)
  call check(norm2(matmul(feasor_get_numbers(part, "multipliers"), a)) < 1d-12, "its multipliers cancel")
  call check(feasor_get_text(part, "sides", 3) == "upper", "its sides")
  call check(feasor_get_size(part, "none") == -1 .and. feasor_get_text(part, "rows") == "", "no such field")
  call feasor_free_record(details)
  call feasor_conflict(feasor_dense(two), result, row_lower=[1d0], row_upper=[1d0], integer=[.true.])
  call check(result%status == feasor_infeasible, "2n = 1")

  call feasor_make_model(feasor_dense(a), model, result, row_upper=b, integer=[.true., .false.], &
    row_names=["total", "x_min", "y    "], column_names=["x", "y"])
  call feasor_write_model("records.lp", model, result)
  call feasor_read_model("records.lp", read_back, result)
  call check(feasor_get_text(read_back, "row_names", 3) == "y", "a name")
  call check(all(feasor_get_flags(read_back, "integer") .eqv. [.true., .false.]), "the marks")
  open (newunit=unit, file="records.lp")
  close (unit, status="delete")

  open (newunit=unit, file="logic.lp")
  write (unit, "(a)") "min", "st", " r: s = 1", "bounds", " 2 <= s <= 3", "semi", " s", "end"
  flush (unit)
  call feasor_read_model("logic.lp", part, result)
  close (unit, status="delete")
  call feasor_conflict(part, result, details, logic=.true.)
  call check(all(feasor_get_indices(feasor_get_item(details, "conflicts"), "rows") == [1, 2]), "logic")
  call feasor_maxfs(part, one, result, weights=[2d0, 1d0], logic=.true.)
  call check(result%objective == 1 .and. abs(one(1) - 1) < 1d-6, "the weight of a further row")
  call feasor_project([0.4d0, 0.3d0], x, result, feasor_dense(ones), row_lower=[1d0], integer=[.true., .true.])
  call check(all(x == [1, 0]) .and. abs(result%objective - 0.9d0) < 1d-9, "the nearest plan")

  call feasor_default_options("maxfs", named, result)
  call check(feasor_field_name(named, 1) == "minimize", "the first option")
  call feasor_set_option(named, "minimize", "squares", result)
  call feasor_set_option(named, "threads", 1, result)
  call feasor_maxfs(read_back, x, result, options=feasor_options(named=named), details=details)
  call check(abs(feasor_get_number(details, "total_violation") - 1 / 3d0) < 1d-6, "a goal")
  call check(result%threads == 1, "a number by name")
  call feasor_free_record(details)
  call feasor_set_option(named, "minimize", .true., result)
  call check(result%error == feasor_error_input, "a number for a text")

  call feasor_maxfs(model, x, result, weights=[1d0, 2d0, 3d0], details=details)
  call feasor_explain(model, x, 1, result, reason)
  call check(feasor_get_size(reason, "rows") == 3, "an explanation")
  call feasor_repair_model(model, details, part, result, relax=.true.)
  call check(all(abs(feasor_get_numbers(part, "row_upper") - [2, -1, -1]) < 1d-5), "a repair")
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
  x = 0.1d0
  call feasor_feasible(x, result, options=feasor_options(start_from_x=.true.), constraints= &
    [feasor_constraint(feasor_set_quadratic_equation, feasor_dense(two), -4d0, indices=[2])])
  call check(abs(abs(x(2)) - 2) <= 1d-5, "a quadratic equation")

  call feasor_minimize(x, result, a=feasor_dense(double), b=[5d0, 10d0], &
    penalty=feasor_convex(feasor_convex_own, value=half_square, prox=shrink))
  call check(norm2(x - [2, 4]) < 1d-4, "a convex function of our own")
  call feasor_minimize(x, result, a=feasor_dense(double), b=[6d0, 8d0], &
    penalty=feasor_convex(feasor_convex_indicator, set=feasor_constraint(feasor_set_ball, scalar=1d0)))
  call check(norm2(x - [0.6d0, 0.8d0]) < 1d-4, "the indicator of a set")
  call feasor_minimize(x, result, a=feasor_dense(double), b=[2d0, 6d0], metric_diagonal=curvature, update=stiffen)
  call check(norm2(x - [1, 3]) < 1d-5 .and. all(curvature == 4), "a metric")
  call feasor_minimize(x, result, a=feasor_dense(double), b=[1d0, 2d0], core=feasor_core(entropy_total=1))
  call check(norm2(x - [0.25d0, 0.75d0]) < 1d-4, "the entropy core")
  call feasor_minimize(x, result, a=feasor_dense(double), b=[-2d0, 6d0], &
    core=feasor_core(enter=clip, distance=apart, solve=descend, criticality=complementarity))
  call check(norm2(x - [0, 3]) < 1d-4, "a core of our own")
  call feasor_composite(feasor_dense(double), twice, nearly, x, result, &
    convex=feasor_convex(feasor_convex_half_squared_distance, set=feasor_constraint(feasor_set_box, lower=[4d0, -1d0])))
  call check(x(1) > 2 - 1d-5 .and. result%objective < 1d-9, "an outer function")
  call feasor_check_jacobian(feasor_dense(double), twice, nearly, x, result, details=part)
  call check(all([feasor_get_indices(part, "row"), feasor_get_indices(part, "col")] == 2), "a wrong entry")
  call check(abs(feasor_get_number(part, "estimated") - 2) < 1d-6, "its right value")
  call feasor_sgp(feasor_dense(a), x, result, row_upper=[9d0, -1d0, -1d0])
  call check(all(x > 1 - 1d-3) .and. sum(x) < 9 + 1d-3, "sgp")

  call feasor_generate_network(part, result)
  call feasor_localize(part, field, result)
  call check(norm2(reshape(field, [220]) - feasor_get_numbers(part, "truth")) < 1d-6, "a generated network")
  call feasor_default_options("generate_maxfs", named, result)
  call feasor_set_option(named, "rows", 40, result)
  call feasor_set_option(named, "family", "unions", result)
  call feasor_generate_maxfs(part, result, named)
  call check(feasor_get_number(feasor_get_item(part, "alternative"), "rows") == 40, "generated unions")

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
