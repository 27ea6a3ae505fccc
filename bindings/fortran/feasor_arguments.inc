! The module feasor's arguments on their way to C. The first error goes into the result.

  ! The problem refers to `list`. `rows` is the number of multipliers.
  subroutine take_constrained(problem, list, rows, variables, result, a, row_lower, row_upper, &
      lower, upper, constraints, options)
    type(c_constrained_problem), intent(inout) :: problem
    type(c_constraint), allocatable, intent(out), target :: list(:)
    integer, intent(out) :: rows
    integer, intent(in) :: variables
    type(feasor_result), intent(inout) :: result
    type(feasor_matrix), intent(in), target, optional :: a
    real(c_double), intent(in), target, optional :: row_lower(:), row_upper(:), lower(:), upper(:)
    type(feasor_constraint), intent(in), target, optional :: constraints(:)
    type(feasor_options), intent(in), optional :: options
    problem%struct_size = c_sizeof(problem)
    problem%variables = variables
    call take_system(problem%system, variables, result, a, row_lower, row_upper, lower, upper)
    rows = rows_of(a) + variables
    call take_list(problem%constraints, problem%constraint_count, list, rows, variables, result, &
      constraints, options)
  end subroutine

  subroutine take_system(system, variables, result, a, row_lower, row_upper, lower, upper)
    type(c_system), intent(out) :: system
    integer, intent(in) :: variables
    type(feasor_result), intent(inout) :: result
    type(feasor_matrix), intent(in), target, optional :: a
    real(c_double), intent(in), target, optional :: row_lower(:), row_upper(:), lower(:), upper(:)
    call take_matrix(system%a, a, variables, "a", result)
    call take(system%row_lower, row_lower, rows_of(a), "row_lower", result)
    call take(system%row_upper, row_upper, rows_of(a), "row_upper", result)
    call take(system%lower, lower, variables, "lower", result)
    call take(system%upper, upper, variables, "upper", result)
  end subroutine

  ! The address is that of `list`. The constraints' multipliers are added to `rows`.
  subroutine take_list(address, count, list, rows, variables, result, constraints, options)
    type(c_ptr), intent(out) :: address
    integer(c_int64_t), intent(out) :: count
    type(c_constraint), allocatable, intent(out), target :: list(:)
    integer, intent(inout) :: rows
    integer, intent(in) :: variables
    type(feasor_result), intent(inout) :: result
    type(feasor_constraint), intent(in), target, optional :: constraints(:)
    type(feasor_options), intent(in), optional :: options
    integer :: k
    count = 0
    if (present(constraints)) count = size(constraints)
    allocate (list(count))
    address = c_null_ptr
    if (count > 0) address = c_loc(list)
    do k = 1, size(list)
      call take_constraint(list(k), constraints(k), variables, rows, result)
      if (present(options)) list(k)%user = options%user
    end do
  end subroutine

  ! The address is that of `copy`.
  subroutine take_flags(address, copy, flags, length, name, result)
    type(c_ptr), intent(out) :: address
    integer(c_int32_t), allocatable, intent(out), target :: copy(:)
    logical, intent(in), optional :: flags(:)
    integer, intent(in) :: length
    character(*), intent(in) :: name
    type(feasor_result), intent(inout) :: result
    address = c_null_ptr
    if (.not. present(flags)) return
    call require(size(flags), length, name, result)
    allocate (copy, source=merge(1_c_int32_t, 0_c_int32_t, flags))
    if (size(copy) > 0) address = c_loc(copy)
  end subroutine

  subroutine take_constraint(raw, given, variables, total_rows, result)
    type(c_constraint), intent(out) :: raw
    type(feasor_constraint), intent(in), target :: given
    integer, intent(in) :: variables
    integer, intent(inout) :: total_rows
    type(feasor_result), intent(inout) :: result
    integer :: rows, columns
    raw = c_constraint(c_sizeof(raw), set=given%set, scalar=given%scalar, p=given%p, &
      member_size=given%member_size)
    rows = variables
    columns = variables
    if (allocated(given%indices) .and. given%member_size > 0) then
      raw%indices = c_loc(given%indices)
      columns = given%member_size
    end if
    if (given%matrix%struct_size > 0) then
      call take_matrix(raw%matrix, given%matrix, columns, "a constraint's matrix", result)
      rows = int(given%matrix%rows)
    end if
    if (all(given%set /= [feasor_set_quadratic, feasor_set_quadratic_equation])) &
      total_rows = total_rows + rows
    if (given%member_size > 0) rows = given%member_size
    call take(raw%vector, given%vector, rows, "a constraint's vector", result)
    call take(raw%lower, given%lower, rows, "a constraint's lower", result)
    call take(raw%upper, given%upper, rows, "a constraint's upper", result)
    if (associated(given%project)) raw%project = c_funloc(given%project)
  end subroutine

  subroutine take_map(map, pattern, function, jacobian, variables, options, result)
    type(c_map), intent(out) :: map
    type(feasor_matrix), intent(in), target, optional :: pattern
    procedure(feasor_function), optional :: function, jacobian
    integer, intent(in) :: variables
    type(feasor_options), intent(in), optional :: options
    type(feasor_result), intent(inout) :: result
    map%struct_size = c_sizeof(map)
    call take_matrix(map%pattern, pattern, variables, "pattern", result)
    if (present(function)) map%function = c_funloc(function)
    if (present(jacobian)) map%jacobian = c_funloc(jacobian)
    if (present(options)) map%user = options%user
  end subroutine

  subroutine take_matrix(address, a, variables, name, result)
    type(c_ptr), intent(out) :: address
    type(feasor_matrix), intent(in), target, optional :: a
    integer, intent(in) :: variables
    character(*), intent(in) :: name
    type(feasor_result), intent(inout) :: result
    address = c_null_ptr
    if (.not. present(a)) return
    address = c_loc(a)
    if (a%base == unsound .and. result%error == feasor_ok) then
      result%error = feasor_error_input
      result%message = name // " has an array that is not contiguous, or does not fit its sizes"
    end if
    call require(variables, int(a%cols), "for " // name // ", x", result)
  end subroutine

  ! Every caller's array is contiguous already.
  subroutine take(address, values, length, name, result)
    type(c_ptr), intent(out) :: address
    real(c_double), intent(in), target, optional :: values(:)
    integer, intent(in) :: length
    character(*), intent(in) :: name
    type(feasor_result), intent(inout) :: result
    address = c_null_ptr
    if (.not. present(values)) return
    call require(size(values), length, name, result)
    if (size(values) > 0) address = c_loc(values)
  end subroutine

  ! The same for an array that C writes to. Under intent(in), a compiler may assume it unchanged.
  subroutine take_output(address, values, length, name, result)
    type(c_ptr), intent(out) :: address
    real(c_double), intent(inout), target, optional :: values(:)
    integer, intent(in) :: length
    character(*), intent(in) :: name
    type(feasor_result), intent(inout) :: result
    address = c_null_ptr
    if (.not. present(values)) return
    call require(size(values), length, name, result)
    if (size(values) > 0) address = c_loc(values)
  end subroutine

  subroutine require(given, expected, name, result)
    integer, intent(in) :: given, expected
    character(*), intent(in) :: name
    type(feasor_result), intent(inout) :: result
    if (given == expected .or. result%error /= feasor_ok) return
    result%error = feasor_error_input
    write (result%message, "(a, ' has ', i0, ' entries, but must have ', i0)") name, given, expected
  end subroutine

  integer function rows_of(a)
    type(feasor_matrix), intent(in), optional :: a
    rows_of = 0
    if (present(a)) rows_of = int(a%rows)
  end function

  subroutine run(solver, problem, options, x, raw, result, details)
    procedure(c_solver) :: solver
    type(c_ptr), intent(in) :: problem
    type(feasor_options), intent(in), optional :: options
    real(c_double), intent(inout), target :: x(*)
    type(c_result), intent(inout) :: raw
    type(feasor_result), intent(inout) :: result
    type(feasor_record), intent(out), target, optional :: details
    type(c_options) :: settings
    character(33, c_char), target :: method
    integer(c_int) :: code
    call take_options(settings, method, options)
    raw%struct_size = c_sizeof(raw)
    if (result%error /= feasor_ok) then
      ! Without a problem, the solver tells the other processes that this one has failed.
      if (c_associated(settings%team%sum)) code = solver(c_null_ptr, settings, x, raw)
      return
    end if
    if (present(options)) then
      if (options%start_from_x) settings%start = c_loc(x)
    end if
    if (present(details)) raw%details = c_loc(details)
    code = solver(problem, settings, x, raw)
    call give_result(code, raw, result)
  end subroutine
