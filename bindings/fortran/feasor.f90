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
  public :: feasor_localize, feasor_project_batch, feasor_sgp, feasor_check_jacobian
  public :: feasor_evaluator, feasor_prox, feasor_comparer, feasor_core_step
  public :: feasor_generate_maxfs, feasor_generate_network
  public :: feasor_projector_create, feasor_projector_update, feasor_projector_project
  public :: feasor_projector_reset, feasor_projector_destroy
  public :: feasor_conflict, feasor_explain, feasor_operator, feasor_record, feasor_team
  public :: feasor_default_options, feasor_set_option, feasor_free_record
  public :: feasor_read_model, feasor_read_matrix, feasor_read_vector, feasor_read_network
  public :: feasor_make_model, feasor_conflict_model, feasor_repair_model
  public :: feasor_write_model, feasor_write_matrix, feasor_write_vector
  public :: feasor_field_name, feasor_field_help, feasor_get_size, feasor_get_number, feasor_get_numbers
  public :: feasor_get_flags, feasor_get_indices, feasor_get_text, feasor_get_item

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
    feasor_set_increasing = 16, feasor_set_decreasing = 17, feasor_set_few_above = 18, &
    feasor_set_quadratic = 19, feasor_set_quadratic_equation = 20
  integer, parameter, public :: feasor_outer_squares = 0, feasor_outer_l1 = 1, &
    feasor_outer_huber = 2
  integer, parameter, public :: feasor_convex_own = 1, feasor_convex_half_squared_norm = 2, &
    feasor_convex_l1 = 3, feasor_convex_huber = 4, feasor_convex_distance = 5, &
    feasor_convex_half_squared_distance = 6, feasor_convex_indicator = 7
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
    integer(c_int) function feasor_evaluator(user, size, y, value) bind(c)
      import :: c_int, c_ptr, c_int64_t, c_double
      type(c_ptr), value :: user
      integer(c_int64_t), value :: size
      real(c_double), intent(in) :: y(size)
      real(c_double), intent(out) :: value
    end function
    integer(c_int) function feasor_prox(user, size, y, step) bind(c)
      import :: c_int, c_ptr, c_int64_t, c_double
      type(c_ptr), value :: user
      integer(c_int64_t), value :: size
      real(c_double), intent(inout) :: y(size)
      real(c_double), value :: step
    end function
    integer(c_int) function feasor_comparer(user, size, first, second, value) bind(c)
      import :: c_int, c_ptr, c_int64_t, c_double
      type(c_ptr), value :: user
      integer(c_int64_t), value :: size
      real(c_double), intent(in) :: first(size), second(size)
      real(c_double), intent(out) :: value
    end function
    integer(c_int) function feasor_core_step(user, size, x, gradient, step, y) bind(c)
      import :: c_int, c_ptr, c_int64_t, c_double
      type(c_ptr), value :: user
      integer(c_int64_t), value :: size
      real(c_double), intent(in) :: x(size), gradient(size)
      real(c_double), value :: step
      real(c_double), intent(out) :: y(size)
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
    type(feasor_record) :: named = feasor_record()  ! From feasor_default_options.
    type(feasor_team) :: team = feasor_team()  ! From feasor_use_mpi.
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
    integer(c_int32_t), allocatable :: indices(:)
  end type

  ! It is made by the function of its name, for the same reason.
  type, public :: feasor_convex
    private
    type(c_convex) :: raw = c_convex()
    real(c_double), allocatable :: weights(:)
    type(feasor_constraint), allocatable :: set
  end type

  type, public :: feasor_core
    real(c_double) :: entropy_total = 0
    procedure(feasor_projection), pointer, nopass :: enter => null()
    procedure(feasor_evaluator), pointer, nopass :: penalty => null()
    procedure(feasor_comparer), pointer, nopass :: distance => null()
    procedure(feasor_core_step), pointer, nopass :: solve => null()
    procedure(feasor_comparer), pointer, nopass :: criticality => null()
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
  interface feasor_convex
    module procedure new_convex
  end interface
  interface feasor_maxfs
    module procedure feasor_maxfs, maxfs_of_model
  end interface
  interface feasor_conflict
    module procedure conflict_of_matrix, conflict_of_model
  end interface
  interface feasor_localize
    module procedure feasor_localize, localize_network
  end interface
  interface feasor_set_option
    module procedure set_real, set_integer, set_logical, set_text
  end interface

contains

  include "feasor_arguments.inc"
  include "feasor_calls.inc"
  include "feasor_continuous.inc"
  include "feasor_functions.inc"
  include "feasor_linear.inc"
  include "feasor_localize.inc"
  include "feasor_project.inc"
  include "feasor_records.inc"

  type(feasor_constraint) function new_constraint(set, matrix, scalar, p, vector, lower, upper, &
      project, member_size, indices) result(made)
    integer, intent(in) :: set
    type(feasor_matrix), intent(in), optional :: matrix
    real(c_double), intent(in), optional :: scalar, p, vector(:), lower(:), upper(:)
    procedure(feasor_projection), optional :: project
    integer, intent(in), optional :: member_size, indices(:)
    made%set = set
    if (present(member_size)) made%member_size = member_size
    if (present(matrix)) made%matrix = matrix
    if (present(scalar)) made%scalar = scalar
    if (present(p)) made%p = p
    if (present(vector)) allocate (made%vector, source=vector)
    if (present(lower)) allocate (made%lower, source=lower)
    if (present(upper)) allocate (made%upper, source=upper)
    if (present(project)) made%project => project
    if (present(indices)) then
      allocate (made%indices, source=int(indices, c_int32_t))
      made%member_size = size(indices)
    end if
  end function

  ! A matrix that is known by its products. They receive `user`.
  type(feasor_matrix) function feasor_operator(rows, cols, multiply, multiply_transposed, user) &
      result(a)
    integer, intent(in) :: rows, cols
    procedure(feasor_function) :: multiply, multiply_transposed
    type(c_ptr), intent(in), optional :: user
    a = feasor_matrix(c_sizeof(a), rows, cols)
    a%multiply = c_funloc(multiply)
    a%multiply_transposed = c_funloc(multiply_transposed)
    if (present(user)) a%user = user
  end function
end module
