! The procedures of the module feasor for feasible, composite and minimize.

  ! `function` gives values that must be at most 0, and `jacobian` the entries of `pattern`.
  subroutine feasor_feasible(x, result, a, row_lower, row_upper, lower, upper, constraints, &
      pattern, function, jacobian, multipliers, contacts, options, details, function_lower, &
      function_upper)
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(out) :: result
    type(feasor_matrix), intent(in), target, optional :: a, pattern
    real(c_double), intent(in), contiguous, target, optional :: row_lower(:), row_upper(:), &
      lower(:), upper(:), function_lower(:), function_upper(:)
    type(feasor_constraint), intent(in), target, optional :: constraints(:)
    procedure(feasor_function), optional :: function, jacobian
    real(c_double), intent(inout), contiguous, target, optional :: multipliers(:), contacts(:)
    type(feasor_options), intent(in), optional :: options
    type(c_map), target :: map
    type(c_feasible_problem), target :: problem
    type(c_constraint), allocatable, target :: list(:)
    type(feasor_record), intent(out), optional :: details
    type(c_result) :: raw
    integer :: rows, values
    call take_map(map, pattern, function, jacobian, size(x), options, result)
    if (present(pattern) .or. present(function) .or. present(jacobian)) &
      problem%shared%point_or_inequalities = c_loc(map)
    call take_constrained(problem%shared, list, rows, size(x), result, a, row_lower, row_upper, &
      lower, upper, constraints, options)
    problem%shared%struct_size = c_sizeof(problem)
    values = 0
    if (present(pattern)) values = rows_of(pattern)
    call take(problem%function_lower, function_lower, values, "function_lower", result)
    call take(problem%function_upper, function_upper, values, "function_upper", result)
    call take_output(raw%multipliers, multipliers, rows, "multipliers", result)
    call take_output(raw%contacts, contacts, rows, "contacts", result)
    call run(c_feasible, c_loc(problem), options, x, raw, result, details)
  end subroutine

  subroutine feasor_composite(pattern, function, jacobian, x, result, outer, threshold, options, &
      details, convex)
    type(feasor_matrix), intent(in), target :: pattern
    procedure(feasor_function) :: function, jacobian
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(out) :: result
    integer, intent(in), optional :: outer
    real(c_double), intent(in), optional :: threshold
    type(feasor_options), intent(in), optional :: options
    type(c_map), target :: map
    type(feasor_convex), intent(in), target, optional :: convex
    type(c_convex), target :: raw_convex
    type(c_constraint), target :: raw_set
    type(c_composite_problem), target :: problem
    type(feasor_record), intent(out), optional :: details
    type(c_result) :: raw
    call take_map(map, pattern, function, jacobian, size(x), options, result)
    problem = c_composite_problem(c_sizeof(problem), c_loc(map))
    if (present(outer)) problem%outer = outer
    if (present(threshold)) problem%threshold = threshold
    call take_convex(problem%convex, raw_convex, raw_set, convex, rows_of(pattern), options, result)
    call run(c_composite, c_loc(problem), options, x, raw, result, details)
  end subroutine

  subroutine feasor_check_jacobian(pattern, function, jacobian, x, result, options, details)
    type(feasor_matrix), intent(in), target :: pattern
    procedure(feasor_function) :: function, jacobian
    real(c_double), intent(in) :: x(:)
    type(feasor_result), intent(out) :: result
    type(feasor_options), intent(in), optional :: options
    type(feasor_record), intent(out), target, optional :: details
    type(c_map) :: map
    type(c_result) :: raw
    integer(c_int) :: code
    call take_map(map, pattern, function, jacobian, size(x), options, result)
    if (result%error /= feasor_ok) return
    raw%struct_size = c_sizeof(raw)
    if (present(details)) raw%details = c_loc(details)
    code = c_check_jacobian(map, x, raw)
    call give_result(code, raw, result)
  end subroutine

  ! `update` is told of each iterate, and may rewrite the arrays of the metric's three parts.
  subroutine feasor_minimize(x, result, a, b, smooth, l1, lower, upper, options, details, constraints, &
      row_lower, row_upper, multipliers, penalty, metric_diagonal, metric_matrix, metric_factor, &
      update, core)
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(out) :: result
    type(feasor_matrix), intent(in), target, optional :: a, constraints
    real(c_double), intent(in), contiguous, target, optional :: b(:), l1(:), lower(:), upper(:), &
      row_lower(:), row_upper(:)
    real(c_double), intent(inout), contiguous, target, optional :: multipliers(:)
    procedure(feasor_smooth), optional :: smooth
    type(feasor_options), intent(in), optional :: options
    type(feasor_convex), intent(in), target, optional :: penalty
    real(c_double), contiguous, target, optional :: metric_diagonal(:)
    type(feasor_matrix), intent(in), target, optional :: metric_matrix, metric_factor
    procedure(feasor_function), optional :: update
    type(feasor_core), intent(in), optional :: core
    type(c_convex), target :: raw_penalty
    type(c_constraint), target :: raw_set
    type(c_metric), target :: metric
    type(c_core), target :: raw_core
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
    call take_convex(problem%penalty, raw_penalty, raw_set, penalty, size(x), options, result)
    metric = c_metric(c_sizeof(metric), user=problem%user)
    call take_output(metric%diagonal, metric_diagonal, size(x), "metric_diagonal", result)
    call take_matrix(metric%matrix, metric_matrix, size(x), "metric_matrix", result)
    call take_matrix(metric%factor, metric_factor, size(x), "metric_factor", result)
    if (present(update)) metric%update = c_funloc(update)
    if (present(metric_diagonal) .or. present(metric_matrix) .or. present(metric_factor)) &
      problem%metric = c_loc(metric)
    if (present(core)) then
      raw_core = core_for_c(core, problem%user)
      problem%core = c_loc(raw_core)
    end if
    call run(c_minimize, c_loc(problem), options, x, raw, result, details)
  end subroutine
