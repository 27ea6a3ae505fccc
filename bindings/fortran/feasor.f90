! feasor's Fortran interface. Indices count from 1, and an argument left out has its default.
! The names and meanings are those of feasor.h.
module feasor
  use, intrinsic :: iso_c_binding
  use feasor_c
  use feasor_views
  implicit none
  private
  public :: feasor_matrix, feasor_csr, feasor_csc, feasor_dense
  public :: feasor_function, feasor_smooth, feasor_projection, feasor_watcher, feasor_stopper
  public :: feasor_maxfs, feasor_project, feasor_feasible, feasor_composite, feasor_minimize
  public :: feasor_localize, feasor_project_batch
  public :: feasor_projector_create, feasor_projector_update, feasor_projector_project
  public :: feasor_projector_reset, feasor_projector_destroy

  integer, parameter, public :: feasor_ok = 0, feasor_error_input = 1, feasor_error_memory = 2, &
    feasor_error_callback = 3, feasor_error_internal = 4
  integer, parameter, public :: feasor_solved = 1, feasor_optimal = 2, feasor_infeasible = 3, &
    feasor_stalled = 4, feasor_time_limit = 5, feasor_iteration_limit = 6, &
    feasor_interrupted = 7, feasor_not_finite = 8
  integer, parameter, public :: feasor_set_box = 1, feasor_set_halfspace = 2, &
    feasor_set_hyperplane = 3, feasor_set_ball = 4, feasor_set_cone = 5, feasor_set_psd = 6, &
    feasor_set_simplex = 7, feasor_set_sphere = 8, feasor_set_sparse = 9, &
    feasor_set_own_convex = 10, feasor_set_own = 11, feasor_set_rotated_cone = 12, &
    feasor_set_exponential_cone = 13, feasor_set_power_cone = 14, feasor_set_psd_with_floor = 15, &
    feasor_set_increasing = 16, feasor_set_decreasing = 17, feasor_set_few_above = 18
  integer, parameter, public :: feasor_outer_squares = 0, feasor_outer_l1 = 1, &
    feasor_outer_huber = 2
  integer, parameter, public :: feasor_node_anchor = 1, feasor_node_determined = 2, &
    feasor_node_cut_off = 3, feasor_node_too_few_anchors = 4, feasor_node_too_few_ranges = 5, &
    feasor_node_misfit = 6, feasor_node_ambiguous = 7, feasor_node_relative = 8

  ! `stage` points at a C string, and `x` at `size` numbers.
  type, bind(c), public :: feasor_progress
    integer(c_size_t) :: struct_size
    integer(c_int64_t) :: iteration
    real(c_double) :: seconds
    type(c_ptr) :: stage
    real(c_double) :: objective, violation, merit
    integer(c_int64_t) :: size
    type(c_ptr) :: x
  end type

  abstract interface
    integer(c_int) function feasor_function(user, x, out) bind(c)
      import :: c_int, c_ptr, c_double
      type(c_ptr), value :: user
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(out) :: out(*)
    end function
    integer(c_int) function feasor_smooth(user, x, value, gradient) bind(c)
      import :: c_int, c_ptr, c_double
      type(c_ptr), value :: user
      real(c_double), intent(in) :: x(*)
      real(c_double), intent(out) :: value, gradient(*)
    end function
    integer(c_int) function feasor_projection(user, size, point) bind(c)
      import :: c_int, c_ptr, c_int64_t, c_double
      type(c_ptr), value :: user
      integer(c_int64_t), value :: size
      real(c_double), intent(inout) :: point(size)
    end function
    integer(c_int) function feasor_watcher(user, progress) bind(c)
      import :: c_int, c_ptr, feasor_progress
      type(c_ptr), value :: user
      type(feasor_progress), intent(in) :: progress
    end function
    integer(c_int) function feasor_stopper(user) bind(c)
      import :: c_int, c_ptr
      type(c_ptr), value :: user
    end function
  end interface

  type, public :: feasor_options
    character(32) :: method = "auto"
    real(c_double) :: tolerance = 0, time_limit = 0
    integer(c_int64_t) :: max_iterations = 0
    integer :: threads = 0
    integer(c_int64_t) :: seed = 0
    integer :: starts = 0
    logical :: start_from_x = .false.
    procedure(feasor_watcher), pointer, nopass :: callback => null()
    type(c_ptr) :: user = c_null_ptr  ! Every callback receives it.
    procedure(feasor_stopper), pointer, nopass :: should_stop => null()
    procedure(feasor_function), pointer, nopass :: preconditioner => null()
  end type

  ! Its fields are private, which bars the structure constructor: in gfortran 12 that miscopies
  ! strided sections.
  type, public :: feasor_constraint
    private
    integer :: set = 0, member_size = 0
    type(feasor_matrix) :: matrix = feasor_matrix()
    real(c_double) :: scalar = 0, p = 2
    real(c_double), allocatable :: vector(:), lower(:), upper(:)
    procedure(feasor_projection), pointer, nopass :: project => null()
  end type

  type, public :: feasor_result
    integer :: error = feasor_ok
    character(512) :: message = ""
    integer :: status = 0
    integer(c_int64_t) :: iterations = 0
    integer :: threads = 0
    real(c_double) :: seconds = 0, objective = 0, lower_bound = 0, violation = 0
    integer(c_int64_t) :: satisfied = 0
    real(c_double) :: proof_radius = 0
    integer(c_int64_t) :: borderline = 0
    logical :: exact = .false.
  end type

  ! A copy refers to the same projector, and only one of them may be destroyed.
  type, public :: feasor_projector
    private
    type(c_ptr) :: handle = c_null_ptr
    integer :: variables = 0, rows = 0, multipliers = 0, values = 0
  end type

  interface feasor_constraint
    module procedure new_constraint
  end interface

contains

  include "feasor_calls.inc"
  include "feasor_project.inc"

  type(feasor_constraint) function new_constraint(set, matrix, scalar, p, vector, lower, upper, &
      project, member_size) result(made)
    integer, intent(in) :: set
    type(feasor_matrix), intent(in), optional :: matrix
    real(c_double), intent(in), optional :: scalar, p, vector(:), lower(:), upper(:)
    procedure(feasor_projection), optional :: project
    integer, intent(in), optional :: member_size
    made%set = set
    if (present(member_size)) made%member_size = member_size
    if (present(matrix)) made%matrix = matrix
    if (present(scalar)) made%scalar = scalar
    if (present(p)) made%p = p
    if (present(vector)) allocate (made%vector, source=vector)
    if (present(lower)) allocate (made%lower, source=lower)
    if (present(upper)) allocate (made%upper, source=upper)
    if (present(project)) made%project => project
  end function

  subroutine feasor_maxfs(a, x, result, row_lower, row_upper, lower, upper, weights, sparsity, &
      excess, options)
    type(feasor_matrix), intent(in), target :: a
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(out) :: result
    real(c_double), intent(in), contiguous, target, optional :: row_lower(:), row_upper(:), &
      lower(:), upper(:), weights(:)
    integer, intent(in), optional :: sparsity
    real(c_double), intent(inout), contiguous, target, optional :: excess(:)
    type(feasor_options), intent(in), optional :: options
    type(c_maxfs_problem), target :: problem
    type(c_result) :: raw
    problem%struct_size = c_sizeof(problem)
    call take_matrix(problem%a, a, size(x), "a", result)
    call take(problem%row_lower, row_lower, int(a%rows), "row_lower", result)
    call take(problem%row_upper, row_upper, int(a%rows), "row_upper", result)
    call take(problem%lower, lower, size(x), "lower", result)
    call take(problem%upper, upper, size(x), "upper", result)
    call take(problem%weights, weights, int(a%rows), "weights", result)
    call take_output(raw%excess, excess, int(a%rows), "excess", result)
    if (present(sparsity)) problem%sparsity = sparsity
    call run(c_maxfs, c_loc(problem), options, x, raw, result)
  end subroutine

  subroutine feasor_project(point, x, result, a, row_lower, row_upper, lower, upper, constraints, &
      multipliers, contacts, options, weights, start_multipliers)
    real(c_double), intent(in), contiguous, target :: point(:)
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(out) :: result
    type(feasor_matrix), intent(in), target, optional :: a
    real(c_double), intent(in), contiguous, target, optional :: row_lower(:), row_upper(:), &
      lower(:), upper(:)
    type(feasor_constraint), intent(in), target, optional :: constraints(:)
    real(c_double), intent(inout), contiguous, target, optional :: multipliers(:), contacts(:)
    type(feasor_options), intent(in), optional :: options
    real(c_double), intent(in), contiguous, target, optional :: weights(:), start_multipliers(:)
    type(c_project_problem), target :: problem
    type(c_constraint), allocatable, target :: list(:)
    type(c_result) :: raw
    integer :: rows
    call take(problem%shared%point_or_inequalities, point, size(x), "point", result)
    call take_constrained(problem%shared, list, rows, size(x), result, a, row_lower, row_upper, &
      lower, upper, constraints, options)
    problem%shared%struct_size = c_sizeof(problem)
    call take(problem%weights, weights, size(x), "weights", result)
    call take(problem%start_multipliers, start_multipliers, rows, "start_multipliers", result)
    call take_output(raw%multipliers, multipliers, rows, "multipliers", result)
    call take_output(raw%contacts, contacts, rows, "contacts", result)
    call run(c_project, c_loc(problem), options, x, raw, result)
  end subroutine

  ! `function` gives values that must be at most 0, and `jacobian` the entries of `pattern`.
  subroutine feasor_feasible(x, result, a, row_lower, row_upper, lower, upper, constraints, &
      pattern, function, jacobian, multipliers, contacts, options)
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
    type(c_result) :: raw
    integer :: rows
    call take_map(map, pattern, function, jacobian, size(x), options, result)
    if (present(pattern) .or. present(function) .or. present(jacobian)) &
      problem%point_or_inequalities = c_loc(map)
    call take_constrained(problem, list, rows, size(x), result, a, row_lower, row_upper, lower, &
      upper, constraints, options)
    call take_output(raw%multipliers, multipliers, rows, "multipliers", result)
    call take_output(raw%contacts, contacts, rows, "contacts", result)
    call run(c_feasible, c_loc(problem), options, x, raw, result)
  end subroutine

  subroutine feasor_composite(pattern, function, jacobian, x, result, outer, threshold, options)
    type(feasor_matrix), intent(in), target :: pattern
    procedure(feasor_function) :: function, jacobian
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(out) :: result
    integer, intent(in), optional :: outer
    real(c_double), intent(in), optional :: threshold
    type(feasor_options), intent(in), optional :: options
    type(c_map), target :: map
    type(c_composite_problem), target :: problem
    type(c_result) :: raw
    call take_map(map, pattern, function, jacobian, size(x), options, result)
    problem = c_composite_problem(c_sizeof(problem), c_loc(map))
    if (present(outer)) problem%outer = outer
    if (present(threshold)) problem%threshold = threshold
    call run(c_composite, c_loc(problem), options, x, raw, result)
  end subroutine

  subroutine feasor_minimize(x, result, a, b, smooth, l1, lower, upper, options)
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(out) :: result
    type(feasor_matrix), intent(in), target, optional :: a
    real(c_double), intent(in), contiguous, target, optional :: b(:), l1(:), lower(:), upper(:)
    procedure(feasor_smooth), optional :: smooth
    type(feasor_options), intent(in), optional :: options
    type(c_minimize_problem), target :: problem
    type(c_result) :: raw
    problem%struct_size = c_sizeof(problem)
    problem%variables = size(x)
    call take_matrix(problem%a, a, size(x), "a", result)
    call take(problem%b, b, rows_of(a), "b", result)
    call take(problem%l1, l1, size(x), "l1", result)
    call take(problem%lower, lower, size(x), "lower", result)
    call take(problem%upper, upper, size(x), "upper", result)
    if (present(smooth)) problem%smooth = c_funloc(smooth)
    if (present(options)) problem%user = options%user
    call run(c_minimize, c_loc(problem), options, x, raw, result)
  end subroutine

  ! x(:, node) and anchor_positions(:, anchor) are points.
  subroutine feasor_localize(from, to, distances, anchors, anchor_positions, x, result, sigmas, &
      radio_range, relative_noise, robust, placements, residuals, standard_errors, options)
    integer(c_int32_t), intent(in), contiguous, target :: from(:), to(:), anchors(:)
    real(c_double), intent(in), contiguous, target :: distances(:), anchor_positions(:, :)
    real(c_double), intent(inout), contiguous, target :: x(:, :)
    type(feasor_result), intent(out) :: result
    real(c_double), intent(in), contiguous, target, optional :: sigmas(:)
    real(c_double), intent(in), optional :: radio_range
    logical, intent(in), optional :: relative_noise, robust
    integer(c_int32_t), intent(inout), contiguous, target, optional :: placements(:)
    real(c_double), intent(inout), contiguous, target, optional :: residuals(:), standard_errors(:)
    type(feasor_options), intent(in), optional :: options
    type(c_localize_problem), target :: problem
    type(c_result) :: raw
    problem%struct_size = c_sizeof(problem)
    problem%dimension = size(x, 1)
    problem%nodes = size(x, 2)
    problem%range_count = size(from)
    problem%anchor_count = size(anchors)
    call require(size(x, 1), max(size(x, 1), 2), "a column of x", result)
    call require(size(to), size(from), "to", result)
    call require(size(anchor_positions, 1), size(x, 1), "a column of anchor_positions", result)
    call require(size(anchor_positions, 2), size(anchors), "a row of anchor_positions", result)
    if (size(from) > 0) problem%from = c_loc(from)
    if (size(to) > 0) problem%to = c_loc(to)
    if (size(anchors) > 0) problem%anchors = c_loc(anchors)
    if (size(anchor_positions) > 0) problem%anchor_positions = c_loc(anchor_positions)
    call take(problem%distances, distances, size(from), "distances", result)
    call take(problem%sigmas, sigmas, size(from), "sigmas", result)
    call take_output(raw%residuals, residuals, size(x, 2), "residuals", result)
    call take_output(raw%standard_errors, standard_errors, size(x, 2), "standard_errors", result)
    if (present(radio_range)) problem%radio_range = radio_range
    if (present(relative_noise)) problem%relative_noise = merge(1, 0, relative_noise)
    if (present(robust)) problem%robust = merge(1, 0, robust)
    if (present(placements)) then
      call require(size(placements), size(x, 2), "placements", result)
      if (size(placements) > 0) raw%placements = c_loc(placements)
    end if
    call run(c_localize, c_loc(problem), options, x, raw, result)
  end subroutine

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
    integer :: k
    problem%struct_size = c_sizeof(problem)
    problem%variables = variables
    call take_matrix(problem%a, a, variables, "a", result)
    call take(problem%row_lower, row_lower, rows_of(a), "row_lower", result)
    call take(problem%row_upper, row_upper, rows_of(a), "row_upper", result)
    call take(problem%lower, lower, variables, "lower", result)
    call take(problem%upper, upper, variables, "upper", result)
    if (present(constraints)) problem%constraint_count = size(constraints)
    allocate (list(problem%constraint_count))
    if (size(list) > 0) problem%constraints = c_loc(list)
    rows = rows_of(a) + variables
    do k = 1, size(list)
      call take_constraint(list(k), constraints(k), variables, rows, result)
      if (present(options)) list(k)%user = options%user
    end do
  end subroutine

  subroutine take_constraint(raw, given, variables, total_rows, result)
    type(c_constraint), intent(out) :: raw
    type(feasor_constraint), intent(in), target :: given
    integer, intent(in) :: variables
    integer, intent(inout) :: total_rows
    type(feasor_result), intent(inout) :: result
    integer :: rows
    raw = c_constraint(c_sizeof(raw), set=given%set, scalar=given%scalar, p=given%p, &
      member_size=given%member_size)
    rows = variables
    if (given%matrix%struct_size > 0) then
      call take_matrix(raw%matrix, given%matrix, variables, "a constraint's matrix", result)
      rows = int(given%matrix%rows)
    end if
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

  subroutine run(solver, problem, options, x, raw, result)
    procedure(c_solver) :: solver
    type(c_ptr), intent(in) :: problem
    type(feasor_options), intent(in), optional :: options
    real(c_double), intent(inout), target :: x(*)
    type(c_result), intent(inout) :: raw
    type(feasor_result), intent(inout) :: result
    type(c_options) :: settings
    character(33, c_char), target :: method
    integer(c_int) :: code
    if (result%error /= feasor_ok) return
    call take_options(settings, method, options)
    if (present(options)) then
      if (options%start_from_x) settings%start = c_loc(x)
    end if
    raw%struct_size = c_sizeof(raw)
    code = solver(problem, settings, x, raw)
    call give_result(code, raw, result)
  end subroutine
end module
