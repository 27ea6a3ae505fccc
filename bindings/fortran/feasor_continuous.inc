! The procedures of the module feasor for feasible, composite and minimize.

  ! `function` gives values that must be at most 0, and `jacobian` the entries of `pattern`.
  subroutine feasor_feasible(x, result, a, row_lower, row_upper, lower, upper, constraints, &
      pattern, function, jacobian, multipliers, contacts, options, details)
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(out) :: result
    type(feasor_matrix), intent(in), target, optional :: a, pattern
    real(c_double), intent(in), contiguous, target, optional :: row_lower(:), row_upper(:), &
      lower(:), upper(:)
    type(feasor_constraint), intent(in), target, optional :: constraints(:)
    procedure(feasor_function), optional :: function, jacobian
    real(c_double), intent(inout), contiguous, target, optional :: multipliers(:), contacts(:)
    type(feasor_options), intent(in), optional :: options
    type(c_map), target :: map
    type(c_constrained_problem), target :: problem
    type(c_constraint), allocatable, target :: list(:)
    type(feasor_record), intent(out), optional :: details
    type(c_result) :: raw
    integer :: rows
    call take_map(map, pattern, function, jacobian, size(x), options, result)
    if (present(pattern) .or. present(function) .or. present(jacobian)) &
      problem%point_or_inequalities = c_loc(map)
    call take_constrained(problem, list, rows, size(x), result, a, row_lower, row_upper, lower, &
      upper, constraints, options)
    call take_output(raw%multipliers, multipliers, rows, "multipliers", result)
    call take_output(raw%contacts, contacts, rows, "contacts", result)
    call run(c_feasible, c_loc(problem), options, x, raw, result, details)
  end subroutine

  subroutine feasor_composite(pattern, function, jacobian, x, result, outer, threshold, options, &
      details)
    type(feasor_matrix), intent(in), target :: pattern
    procedure(feasor_function) :: function, jacobian
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(out) :: result
    integer, intent(in), optional :: outer
    real(c_double), intent(in), optional :: threshold
    type(feasor_options), intent(in), optional :: options
    type(c_map), target :: map
    type(c_composite_problem), target :: problem
    type(feasor_record), intent(out), optional :: details
    type(c_result) :: raw
    call take_map(map, pattern, function, jacobian, size(x), options, result)
    problem = c_composite_problem(c_sizeof(problem), c_loc(map))
    if (present(outer)) problem%outer = outer
    if (present(threshold)) problem%threshold = threshold
    call run(c_composite, c_loc(problem), options, x, raw, result, details)
  end subroutine

  subroutine feasor_minimize(x, result, a, b, smooth, l1, lower, upper, options, details, constraints, &
      row_lower, row_upper, multipliers)
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(out) :: result
    type(feasor_matrix), intent(in), target, optional :: a, constraints
    real(c_double), intent(in), contiguous, target, optional :: b(:), l1(:), lower(:), upper(:), &
      row_lower(:), row_upper(:)
    real(c_double), intent(inout), contiguous, target, optional :: multipliers(:)
    procedure(feasor_smooth), optional :: smooth
    type(feasor_options), intent(in), optional :: options
    type(c_minimize_problem), target :: problem
    type(feasor_record), intent(out), optional :: details
    type(c_result) :: raw
    problem%struct_size = c_sizeof(problem)
    problem%variables = size(x)
    call take_matrix(problem%a, a, size(x), "a", result)
    call take(problem%b, b, rows_of(a), "b", result)
    call take(problem%l1, l1, size(x), "l1", result)
    call take(problem%lower, lower, size(x), "lower", result)
    call take(problem%upper, upper, size(x), "upper", result)
    call take_matrix(problem%constraints, constraints, size(x), "constraints", result)
    call take(problem%row_lower, row_lower, rows_of(constraints), "row_lower", result)
    call take(problem%row_upper, row_upper, rows_of(constraints), "row_upper", result)
    call take_output(raw%multipliers, multipliers, rows_of(constraints), "multipliers", result)
    if (present(smooth)) problem%smooth = c_funloc(smooth)
    if (present(options)) problem%user = options%user
    call run(c_minimize, c_loc(problem), options, x, raw, result, details)
  end subroutine
