! The procedures of the module feasor for maxfs and conflict, on a matrix or on a model.

  subroutine feasor_maxfs(a, x, result, row_lower, row_upper, lower, upper, weights, sparsity, &
      excess, options, details, bound_weights, integer, alternatives, sets, domain, constraints, &
      groups)
    type(feasor_matrix), intent(in), target :: a
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(out) :: result
    real(c_double), intent(in), contiguous, target, optional :: row_lower(:), row_upper(:), &
      lower(:), upper(:), weights(:), bound_weights(:)
    integer, intent(in), optional :: sparsity
    real(c_double), intent(inout), contiguous, target, optional :: excess(:)
    type(feasor_options), intent(in), optional :: options
    type(feasor_record), intent(out), optional :: details
    logical, intent(in), optional :: integer(:)
    type(feasor_constraint), intent(in), target, optional :: alternatives(:), sets(:), domain
    type(feasor_constraint), intent(in), target, optional :: constraints(:)
    character(*), intent(in), optional :: groups(:)
    type(c_maxfs_problem) :: problem
    type(c_constraint), allocatable, target :: alternative_list(:), set_list(:)
    type(c_constraint), target :: raw_domain
    integer :: unused_rows
    call take_system(problem%system, size(x), result, a, row_lower, row_upper, lower, upper)
    if (present(sparsity)) problem%sparsity = sparsity
    unused_rows = 0
    call take_list(problem%alternatives, problem%alternative_count, alternative_list, unused_rows, &
      size(x), result, alternatives, options)
    call take_list(problem%sets, problem%set_count, set_list, unused_rows, size(x), result, sets, &
      options)
    if (present(domain)) then
      call take_constraint(raw_domain, domain, size(x), unused_rows, result)
      if (present(options)) raw_domain%user = options%user
      problem%domain = c_loc(raw_domain)
    end if
    call run_maxfs(problem, rows_of(a) + size(set_list), x, result, weights, excess, options, &
      details, bound_weights, integer, constraints, groups)
  end subroutine

  subroutine maxfs_of_model(model, x, result, weights, excess, options, details, bound_weights, &
      integer, logic, constraints, groups)
    type(feasor_record), intent(in) :: model
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(out) :: result
    real(c_double), intent(in), contiguous, target, optional :: weights(:), bound_weights(:)
    real(c_double), intent(inout), contiguous, target, optional :: excess(:)
    type(feasor_options), intent(in), optional :: options
    type(feasor_record), intent(out), optional :: details
    logical, intent(in), optional :: integer(:), logic
    type(feasor_constraint), intent(in), target, optional :: constraints(:)
    character(*), intent(in), optional :: groups(:)
    type(c_maxfs_problem) :: problem
    call take_model(problem%model, model, result, x)
    problem%logic = as_number(logic)
    call run_maxfs(problem, rows_of_model(model, logic), x, result, weights, excess, options, &
      details, bound_weights, integer, constraints, groups)
  end subroutine

  subroutine run_maxfs(problem, rows, x, result, weights, excess, options, details, bound_weights, &
      integer, constraints, groups)
    type(c_maxfs_problem), intent(inout), target :: problem
    integer, intent(in) :: rows
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(inout) :: result
    real(c_double), intent(in), target, optional :: weights(:), bound_weights(:)
    real(c_double), intent(inout), target, optional :: excess(:)
    type(feasor_options), intent(in), optional :: options
    type(feasor_record), intent(out), optional :: details
    logical, intent(in), optional :: integer(:)
    type(feasor_constraint), intent(in), target, optional :: constraints(:)
    character(*), intent(in), optional :: groups(:)
    type(c_constraint), allocatable, target :: list(:)
    type(c_ptr), allocatable, target :: starts(:)
    character(kind=c_char), allocatable, target :: letters(:, :)
    integer(c_int32_t), allocatable, target :: whole(:)
    type(c_result) :: raw
    problem%struct_size = c_sizeof(problem)
    call take_units(problem%units, list, starts, letters, size(x), result, constraints, groups, &
      options)
    call take(problem%weights, weights, rows + size(list), "weights", result)
    call take(problem%bound_weights, bound_weights, size(x), "bound_weights", result)
    call take_flags(problem%integer, whole, integer, size(x), "integer", result)
    call take_output(raw%excess, excess, rows + size(list), "excess", result)
    call run(c_maxfs, c_loc(problem), options, x, raw, result, details)
  end subroutine

  subroutine feasor_sgp(a, x, result, row_lower, row_upper, lower, upper, sparsity, options, &
      details, alternatives)
    type(feasor_matrix), intent(in), target :: a
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(out) :: result
    real(c_double), intent(in), contiguous, target, optional :: row_lower(:), row_upper(:), &
      lower(:), upper(:)
    integer, intent(in), optional :: sparsity
    type(feasor_options), intent(in), optional :: options
    type(feasor_record), intent(out), optional :: details
    type(feasor_constraint), intent(in), target, optional :: alternatives(:)
    type(c_maxfs_problem), target :: problem
    type(c_constraint), allocatable, target :: list(:)
    type(c_result) :: raw
    integer :: unused_rows
    problem%struct_size = c_sizeof(problem)
    call take_system(problem%system, size(x), result, a, row_lower, row_upper, lower, upper)
    if (present(sparsity)) problem%sparsity = sparsity
    unused_rows = 0
    call take_list(problem%alternatives, problem%alternative_count, list, unused_rows, size(x), &
      result, alternatives, options)
    call run(c_sgp, c_loc(problem), options, x, raw, result, details)
  end subroutine

  subroutine conflict_of_matrix(a, result, details, row_lower, row_upper, lower, upper, integer, &
      hard, x, options, constraints, groups)
    type(feasor_matrix), intent(in), target :: a
    type(feasor_result), intent(out) :: result
    type(feasor_record), intent(out), optional :: details
    real(c_double), intent(in), contiguous, target, optional :: row_lower(:), row_upper(:), &
      lower(:), upper(:)
    logical, intent(in), optional :: integer(:), hard(:)
    real(c_double), intent(inout), optional :: x(:)
    type(feasor_options), intent(in), optional :: options
    type(feasor_constraint), intent(in), target, optional :: constraints(:)
    character(*), intent(in), optional :: groups(:)
    type(c_conflict_problem) :: problem
    call take_system(problem%system, int(a%cols), result, a, row_lower, row_upper, lower, upper)
    call run_conflict(problem, rows_of(a), int(a%cols), result, details, integer, hard, x, options, &
      constraints, groups)
  end subroutine

  subroutine conflict_of_model(model, result, details, integer, hard, x, options, logic, &
      constraints, groups)
    type(feasor_record), intent(in) :: model
    type(feasor_result), intent(out) :: result
    type(feasor_record), intent(out), optional :: details
    logical, intent(in), optional :: integer(:), hard(:)
    real(c_double), intent(inout), optional :: x(:)
    type(feasor_options), intent(in), optional :: options
    logical, intent(in), optional :: logic
    type(feasor_constraint), intent(in), target, optional :: constraints(:)
    character(*), intent(in), optional :: groups(:)
    type(c_conflict_problem) :: problem
    call take_model(problem%model, model, result)
    problem%logic = as_number(logic)
    call run_conflict(problem, rows_of_model(model, logic), feasor_get_size(model, "lower"), &
      result, details, integer, hard, x, options, &
      constraints, groups)
  end subroutine

  subroutine run_conflict(problem, rows, variables, result, details, integer, hard, x, options, &
      constraints, groups)
    type(c_conflict_problem), intent(inout), target :: problem
    integer, intent(in) :: rows, variables
    type(feasor_result), intent(inout) :: result
    type(feasor_record), intent(out), optional :: details
    logical, intent(in), optional :: integer(:), hard(:)
    real(c_double), intent(inout), optional :: x(:)
    type(feasor_options), intent(in), optional :: options
    type(feasor_constraint), intent(in), target, optional :: constraints(:)
    character(*), intent(in), optional :: groups(:)
    type(c_constraint), allocatable, target :: list(:)
    type(c_ptr), allocatable, target :: starts(:)
    character(kind=c_char), allocatable, target :: letters(:, :)
    integer(c_int32_t), allocatable, target :: whole(:), trusted(:)
    real(c_double), allocatable :: point(:)
    type(c_result) :: raw
    problem%struct_size = c_sizeof(problem)
    call take_flags(problem%integer, whole, integer, variables, "integer", result)
    call take_units(problem%units, list, starts, letters, variables, result, constraints, groups, &
      options)
    call take_flags(problem%hard, trusted, hard, rows + size(list), "hard", result)
    if (present(x)) then
      call require(size(x), variables, "x", result)
      call run(c_conflict, c_loc(problem), options, x, raw, result, details)
    else
      allocate (point(variables), source=0.0_c_double)
      call run(c_conflict, c_loc(problem), options, point, raw, result, details)
    end if
  end subroutine

  ! `index` is that of a row, or with `is_bound` that of a variable.
  subroutine feasor_explain(model, x, index, result, details, is_bound, bound_weights, integer, &
      options, logic)
    type(feasor_record), intent(in) :: model
    real(c_double), intent(in) :: x(:)
    integer, intent(in) :: index
    type(feasor_result), intent(out) :: result
    type(feasor_record), intent(out), target :: details
    logical, intent(in), optional :: is_bound, integer(:), logic
    real(c_double), intent(in), contiguous, target, optional :: bound_weights(:)
    type(feasor_options), intent(in), optional :: options
    type(c_maxfs_problem), target :: problem
    integer(c_int32_t), allocatable, target :: whole(:)
    type(c_options) :: settings
    character(33, c_char), target :: method
    type(c_result) :: raw
    integer(c_int) :: code
    problem%struct_size = c_sizeof(problem)
    call take_model(problem%model, model, result, x)
    problem%logic = as_number(logic)
    call take(problem%bound_weights, bound_weights, size(x), "bound_weights", result)
    call take_flags(problem%integer, whole, integer, size(x), "integer", result)
    if (result%error /= feasor_ok) return
    call take_options(settings, method, options)
    raw = c_result(c_sizeof(raw), details=c_loc(details))
    code = c_explain(c_loc(problem), settings, x, index - 1_c_int64_t, as_number(is_bound), raw)
    call give_result(code, raw, result)
  end subroutine

  ! The addresses are those of `list`, `starts` and `letters`.
  subroutine take_units(units, list, starts, letters, variables, result, constraints, groups, &
      options)
    type(c_units), intent(out) :: units
    type(c_constraint), allocatable, intent(out), target :: list(:)
    type(c_ptr), allocatable, intent(out), target :: starts(:)
    character(kind=c_char), allocatable, intent(out), target :: letters(:, :)
    integer, intent(in) :: variables
    type(feasor_result), intent(inout) :: result
    type(feasor_constraint), intent(in), target, optional :: constraints(:)
    character(*), intent(in), optional :: groups(:)
    type(feasor_options), intent(in), optional :: options
    integer :: unused_rows
    unused_rows = 0
    call take_list(units%constraints, units%constraint_count, list, unused_rows, variables, &
      result, constraints, options)
    if (present(groups)) units%group_count = size(groups)
    call take_names(units%groups, starts, letters, groups, int(units%group_count), "groups", result)
  end subroutine

  integer function rows_of_model(model, logic) result(rows)
    type(feasor_record), intent(in) :: model
    logical, intent(in), optional :: logic
    rows = feasor_get_size(model, "row_lower")
    if (as_number(logic) /= 0) rows = rows + feasor_get_size(model, "further_row_names")
  end function

  subroutine take_model(address, model, result, x)
    type(c_ptr), intent(out) :: address
    type(feasor_record), intent(in) :: model
    type(feasor_result), intent(inout) :: result
    real(c_double), intent(in), optional :: x(:)
    address = model%handle
    if (feasor_get_size(model, "row_names") < 0) then
      result%error = feasor_error_input
      result%message = "model must come from feasor_read_model or feasor_make_model"
    end if
    if (present(x)) call require(size(x), feasor_get_size(model, "lower"), "x", result)
  end subroutine
