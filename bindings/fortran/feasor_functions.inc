! The module feasor's convex functions and cores, on their way to C.

  type(feasor_convex) function new_convex(kind, threshold, weights, set, value, prox) result(made)
    integer, intent(in) :: kind
    real(c_double), intent(in), optional :: threshold, weights(:)
    type(feasor_constraint), intent(in), optional :: set
    procedure(feasor_evaluator), optional :: value
    procedure(feasor_prox), optional :: prox
    made%raw%struct_size = c_sizeof(made%raw)
    made%raw%kind = kind
    if (present(threshold)) made%raw%threshold = threshold
    if (present(weights)) allocate (made%weights, source=weights)
    if (present(set)) allocate (made%set, source=set)
    if (present(value)) made%raw%value = c_funloc(value)
    if (present(prox)) made%raw%prox = c_funloc(prox)
  end function

  ! The address is that of `raw`, which refers to `raw_set`. The function takes `length` values.
  subroutine take_convex(address, raw, raw_set, given, length, options, result)
    type(c_ptr), intent(out) :: address
    type(c_convex), intent(out), target :: raw
    type(c_constraint), intent(out), target :: raw_set
    type(feasor_convex), intent(in), target, optional :: given
    integer, intent(in) :: length
    type(feasor_options), intent(in), optional :: options
    type(feasor_result), intent(inout) :: result
    integer :: unused_rows
    address = c_null_ptr
    if (.not. present(given)) return
    address = c_loc(raw)
    raw = given%raw
    if (present(options)) raw%user = options%user
    call take(raw%weights, given%weights, length, "a convex function's weights", result)
    if (.not. allocated(given%set)) return
    unused_rows = 0
    call take_constraint(raw_set, given%set, length, unused_rows, result)
    raw_set%user = raw%user
    raw%set = c_loc(raw_set)
  end subroutine

  type(c_core) function core_for_c(given, user) result(raw)
    type(feasor_core), intent(in) :: given
    type(c_ptr), intent(in) :: user
    raw = c_core(c_sizeof(raw), given%entropy_total, user=user)
    if (associated(given%enter)) raw%enter = c_funloc(given%enter)
    if (associated(given%penalty)) raw%penalty = c_funloc(given%penalty)
    if (associated(given%distance)) raw%distance = c_funloc(given%distance)
    if (associated(given%solve)) raw%solve = c_funloc(given%solve)
    if (associated(given%criticality)) raw%criticality = c_funloc(given%criticality)
  end function
