! feasor.h, as iso_c_binding sees it. Programs use the module feasor instead.
module feasor_c
  use, intrinsic :: iso_c_binding
  implicit none

  type, bind(c) :: feasor_matrix
    integer(c_size_t) :: struct_size = 0
    integer(c_int64_t) :: rows = 0, cols = 0
    type(c_ptr) :: values = c_null_ptr, offsets = c_null_ptr, indices = c_null_ptr
    integer(c_int64_t) :: index_bytes = 0, base = 0, by_columns = 0
    type(c_funptr) :: multiply = c_null_funptr, multiply_transposed = c_null_funptr
    type(c_ptr) :: user = c_null_ptr
  end type

  ! A copy refers to the same record, and only one of them may be freed.
  type, bind(c) :: feasor_record
    type(c_ptr) :: handle = c_null_ptr
  end type

  type, bind(c) :: feasor_team
    type(c_funptr) :: sum = c_null_funptr
    type(c_ptr) :: team = c_null_ptr
    integer(c_int64_t) :: rank = 0, ranks = 0
  end type

  type, bind(c) :: c_constraint
    integer(c_size_t) :: struct_size = 0
    type(c_ptr) :: matrix = c_null_ptr
    integer(c_int64_t) :: set = 0
    real(c_double) :: scalar = 0, p = 0
    type(c_ptr) :: vector = c_null_ptr, lower = c_null_ptr, upper = c_null_ptr
    type(c_funptr) :: project = c_null_funptr
    type(c_ptr) :: user = c_null_ptr
    integer(c_int64_t) :: member_size = 0
    type(c_ptr) :: indices = c_null_ptr
    integer(c_int64_t) :: base = 1
  end type

  type, bind(c) :: c_map
    integer(c_size_t) :: struct_size = 0
    type(c_ptr) :: pattern = c_null_ptr
    type(c_funptr) :: function = c_null_funptr, jacobian = c_null_funptr
    type(c_ptr) :: user = c_null_ptr
  end type

  type, bind(c) :: c_convex
    integer(c_size_t) :: struct_size = 0
    integer(c_int64_t) :: kind = 0
    real(c_double) :: threshold = 0
    type(c_ptr) :: weights = c_null_ptr, set = c_null_ptr
    type(c_funptr) :: value = c_null_funptr, prox = c_null_funptr
    type(c_ptr) :: user = c_null_ptr
  end type

  type, bind(c) :: c_metric
    integer(c_size_t) :: struct_size = 0
    type(c_ptr) :: diagonal = c_null_ptr, matrix = c_null_ptr, factor = c_null_ptr
    type(c_funptr) :: update = c_null_funptr
    type(c_ptr) :: user = c_null_ptr
  end type

  type, bind(c) :: c_core
    integer(c_size_t) :: struct_size = 0
    real(c_double) :: entropy_total = 0
    type(c_funptr) :: enter = c_null_funptr, penalty = c_null_funptr, distance = c_null_funptr
    type(c_funptr) :: solve = c_null_funptr, criticality = c_null_funptr
    type(c_ptr) :: user = c_null_ptr
  end type

  type, bind(c) :: c_system
    type(c_ptr) :: a = c_null_ptr, row_lower = c_null_ptr, row_upper = c_null_ptr
    type(c_ptr) :: lower = c_null_ptr, upper = c_null_ptr
  end type

  ! The end of the problems of maxfs and conflict.
  type, bind(c) :: c_units
    integer(c_int64_t) :: constraint_count = 0
    type(c_ptr) :: constraints = c_null_ptr
    integer(c_int64_t) :: group_count = 0
    type(c_ptr) :: groups = c_null_ptr
  end type

  type, bind(c) :: c_maxfs_problem
    integer(c_size_t) :: struct_size = 0
    type(c_system) :: system
    type(c_ptr) :: weights = c_null_ptr
    integer(c_int64_t) :: sparsity = 0
    type(c_ptr) :: bound_weights = c_null_ptr, integer = c_null_ptr, model = c_null_ptr
    integer(c_int64_t) :: alternative_count = 0
    type(c_ptr) :: alternatives = c_null_ptr
    integer(c_int64_t) :: set_count = 0
    type(c_ptr) :: sets = c_null_ptr, domain = c_null_ptr
    integer(c_int64_t) :: variables = 0, logic = 0
    type(c_units) :: units
  end type

  type, bind(c) :: c_conflict_problem
    integer(c_size_t) :: struct_size = 0
    type(c_system) :: system
    type(c_ptr) :: integer = c_null_ptr, hard = c_null_ptr, model = c_null_ptr
    integer(c_int64_t) :: logic = 0
    type(c_units) :: units
  end type

  ! The start of the problems of feasible and project.
  type, bind(c) :: c_constrained_problem
    integer(c_size_t) :: struct_size = 0
    integer(c_int64_t) :: variables = 0
    type(c_system) :: system
    integer(c_int64_t) :: constraint_count = 0
    type(c_ptr) :: constraints = c_null_ptr, point_or_inequalities = c_null_ptr
  end type

  type, bind(c) :: c_feasible_problem
    type(c_constrained_problem) :: shared
    type(c_ptr) :: function_lower = c_null_ptr, function_upper = c_null_ptr
  end type

  type, bind(c) :: c_project_problem
    type(c_constrained_problem) :: shared
    type(c_ptr) :: weights = c_null_ptr, start_multipliers = c_null_ptr, integer = c_null_ptr
  end type

  type, bind(c) :: c_project_update
    integer(c_size_t) :: struct_size = 0
    type(c_ptr) :: row_lower, row_upper, lower, upper, weights, values = c_null_ptr
  end type

  integer, parameter :: c_shared_a = 1, c_shared_points = 2, c_shared_row_lower = 4, &
    c_shared_row_upper = 8, c_shared_lower = 16, c_shared_upper = 32, c_shared_weights = 64

  type, bind(c) :: c_project_batch_problem
    integer(c_size_t) :: struct_size = 0
    integer(c_int64_t) :: count = 0, rows = 0, cols = 0, by_columns = 1, shared = 0
    type(c_ptr) :: a = c_null_ptr, points = c_null_ptr, row_lower = c_null_ptr
    type(c_ptr) :: row_upper = c_null_ptr, lower = c_null_ptr, upper = c_null_ptr
    type(c_ptr) :: weights = c_null_ptr
  end type

  type, bind(c) :: c_composite_problem
    integer(c_size_t) :: struct_size = 0
    type(c_ptr) :: map
    integer(c_int64_t) :: outer = 0
    real(c_double) :: threshold = 0
    type(c_ptr) :: convex = c_null_ptr
  end type

  type, bind(c) :: c_minimize_problem
    integer(c_size_t) :: struct_size = 0
    integer(c_int64_t) :: variables = 0
    type(c_ptr) :: a, b
    type(c_funptr) :: smooth = c_null_funptr
    type(c_ptr) :: user = c_null_ptr, l1, lower, upper, constraints, row_lower, row_upper
    type(c_ptr) :: penalty = c_null_ptr, metric = c_null_ptr, core = c_null_ptr
  end type

  type, bind(c) :: c_localize_problem
    integer(c_size_t) :: struct_size = 0
    integer(c_int64_t) :: dimension = 0, nodes = 0, base = 1, range_count = 0
    type(c_ptr) :: from = c_null_ptr, to = c_null_ptr, distances = c_null_ptr, sigmas = c_null_ptr
    integer(c_int64_t) :: anchor_count = 0
    type(c_ptr) :: anchors = c_null_ptr, anchor_positions = c_null_ptr
    real(c_double) :: radio_range = 0
    integer(c_int64_t) :: relative_noise = 0, robust = 0
    type(c_ptr) :: anchor_sigmas = c_null_ptr
    integer(c_int64_t) :: interval_count = 0
    type(c_ptr) :: interval_from = c_null_ptr, interval_to = c_null_ptr
    type(c_ptr) :: interval_lower = c_null_ptr, interval_upper = c_null_ptr
    type(c_ptr) :: interval_sigmas = c_null_ptr, lower, upper, network = c_null_ptr
  end type

  type, bind(c) :: c_options
    integer(c_size_t) :: struct_size = 0
    type(c_ptr) :: method = c_null_ptr
    real(c_double) :: tolerance = 0, time_limit = 0
    integer(c_int64_t) :: max_iterations = 0, threads = 0, seed = 0, starts = 0
    type(c_ptr) :: start = c_null_ptr
    type(c_funptr) :: callback = c_null_funptr
    type(c_ptr) :: user = c_null_ptr
    type(c_funptr) :: should_stop = c_null_funptr, preconditioner = c_null_funptr
    type(feasor_record) :: named = feasor_record()
    type(feasor_team) :: team = feasor_team()
  end type

  type, bind(c) :: c_result
    integer(c_size_t) :: struct_size = 0
    integer(c_int64_t) :: status = 0, iterations = 0, threads = 0
    real(c_double) :: seconds = 0, objective = 0, lower_bound = 0, violation = 0
    integer(c_int64_t) :: satisfied = 0
    character(kind=c_char) :: message(512) = c_null_char
    type(c_ptr) :: excess = c_null_ptr, multipliers = c_null_ptr, contacts = c_null_ptr
    type(c_ptr) :: placements = c_null_ptr, residuals = c_null_ptr, standard_errors = c_null_ptr
    real(c_double) :: proof_radius = 0
    integer(c_int64_t) :: borderline = 0, exact = 0
    type(c_ptr) :: details = c_null_ptr
  end type

  abstract interface
    integer(c_int) function c_solver(problem, options, x, result) bind(c)
      import :: c_int, c_ptr, c_options, c_double, c_result
      type(c_ptr), value :: problem
      type(c_options), intent(in) :: options
      real(c_double), intent(inout) :: x(*)
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_maker(text, made, result) bind(c)
      import
      character(kind=c_char), intent(in) :: text(*)
      type(c_ptr), intent(out) :: made
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_generator(recipe, made, result) bind(c)
      import
      type(c_ptr), value :: recipe
      type(c_ptr), intent(out) :: made
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_writer(path, object, result) bind(c)
      import
      character(kind=c_char), intent(in) :: path(*)
      type(c_ptr), value :: object
      type(c_result), intent(inout) :: result
    end function
    type(c_ptr) function c_getter(record, name) bind(c)
      import
      type(c_ptr), value :: record
      character(kind=c_char), intent(in) :: name(*)
    end function
    type(c_ptr) function c_entry_getter(record, name, k) bind(c)
      import
      type(c_ptr), value :: record
      character(kind=c_char), intent(in) :: name(*)
      integer(c_int64_t), value :: k
    end function
  end interface

  procedure(c_maker), bind(c, name="feasor_default_options") :: c_default_options
  procedure(c_maker), bind(c, name="feasor_read_model") :: c_read_model
  procedure(c_maker), bind(c, name="feasor_read_matrix") :: c_read_matrix
  procedure(c_maker), bind(c, name="feasor_read_vector") :: c_read_vector
  procedure(c_generator), bind(c, name="feasor_generate_maxfs") :: c_generate_maxfs
  procedure(c_generator), bind(c, name="feasor_generate_network") :: c_generate_network
  procedure(c_writer), bind(c, name="feasor_write_model") :: c_write_model
  procedure(c_writer), bind(c, name="feasor_write_matrix") :: c_write_matrix
  procedure(c_getter), bind(c, name="feasor_field_help") :: c_field_help
  procedure(c_getter), bind(c, name="feasor_get_numbers") :: c_numbers
  procedure(c_getter), bind(c, name="feasor_get_flags") :: c_flags
  procedure(c_getter), bind(c, name="feasor_get_indices") :: c_indices
  procedure(c_entry_getter), bind(c, name="feasor_get_text") :: c_text
  procedure(c_entry_getter), bind(c, name="feasor_get_item") :: c_item
  procedure(c_solver), bind(c, name="feasor_conflict") :: c_conflict
  procedure(c_solver), bind(c, name="feasor_maxfs") :: c_maxfs
  procedure(c_solver), bind(c, name="feasor_sgp") :: c_sgp
  procedure(c_solver), bind(c, name="feasor_project") :: c_project
  procedure(c_solver), bind(c, name="feasor_feasible") :: c_feasible
  procedure(c_solver), bind(c, name="feasor_composite") :: c_composite
  procedure(c_solver), bind(c, name="feasor_minimize") :: c_minimize
  procedure(c_solver), bind(c, name="feasor_localize") :: c_localize

  interface
    integer(c_int) function c_projector_create(problem, options, projector, result) &
        bind(c, name="feasor_projector_create")
      import :: c_int, c_project_problem, c_options, c_ptr, c_result
      type(c_project_problem), intent(in) :: problem
      type(c_options), intent(in) :: options
      type(c_ptr), intent(out) :: projector
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_projector_update(projector, changes, result) &
        bind(c, name="feasor_projector_update")
      import :: c_int, c_ptr, c_project_update, c_result
      type(c_ptr), value :: projector
      type(c_project_update), intent(in) :: changes
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_projector_project(projector, point, x, result) &
        bind(c, name="feasor_projector_project")
      import :: c_int, c_ptr, c_result
      type(c_ptr), value :: projector, point, x
      type(c_result), intent(inout) :: result
    end function
    subroutine c_projector_reset(projector) bind(c, name="feasor_projector_reset")
      import :: c_ptr
      type(c_ptr), value :: projector
    end subroutine
    subroutine c_projector_destroy(projector) bind(c, name="feasor_projector_destroy")
      import :: c_ptr
      type(c_ptr), value :: projector
    end subroutine
    integer(c_int) function c_project_batch(problem, options, x, statuses, result) &
        bind(c, name="feasor_project_batch")
      import :: c_int, c_project_batch_problem, c_options, c_double, c_int32_t, c_result
      type(c_project_batch_problem), intent(in) :: problem
      type(c_options), intent(in) :: options
      real(c_double), intent(inout) :: x(*)
      integer(c_int32_t), intent(inout) :: statuses(*)
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_explain(problem, options, x, index, is_bound, result) &
        bind(c, name="feasor_explain")
      import
      type(c_ptr), value :: problem
      type(c_options), intent(in) :: options
      real(c_double), intent(in) :: x(*)
      integer(c_int64_t), value :: index, is_bound
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_check_jacobian(map, x, result) bind(c, name="feasor_check_jacobian")
      import
      type(c_map), intent(in) :: map
      real(c_double), intent(in) :: x(*)
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_read_network(ranges, anchors, dimension, track, made, result) &
        bind(c, name="feasor_read_network")
      import
      character(kind=c_char), intent(in) :: ranges(*)
      character(kind=c_char), intent(in) :: anchors(*)
      integer(c_int64_t), value :: dimension, track
      type(c_ptr), intent(out) :: made
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_make_model(problem, row_names, column_names, made, result) &
        bind(c, name="feasor_make_model")
      import
      type(c_ptr), value :: problem, row_names, column_names
      type(c_ptr), intent(out) :: made
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_conflict_model(model, details, made, result) &
        bind(c, name="feasor_conflict_model")
      import
      type(c_ptr), value :: model, details
      type(c_ptr), intent(out) :: made
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_repair_model(model, details, relax, made, result) &
        bind(c, name="feasor_repair_model")
      import
      type(c_ptr), value :: model, details
      integer(c_int64_t), value :: relax
      type(c_ptr), intent(out) :: made
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_write_vector(path, size, values, result) &
        bind(c, name="feasor_write_vector")
      import
      character(kind=c_char), intent(in) :: path(*)
      integer(c_int64_t), value :: size
      real(c_double), intent(in) :: values(*)
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_set_number(options, name, value, result) &
        bind(c, name="feasor_set_number")
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: name(*)
      real(c_double), value :: value
      type(c_result), intent(inout) :: result
    end function
    integer(c_int) function c_set_text(options, name, value, result) &
        bind(c, name="feasor_set_text")
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: name(*)
      character(kind=c_char), intent(in) :: value(*)
      type(c_result), intent(inout) :: result
    end function
    type(c_ptr) function c_field_name(record, k) bind(c, name="feasor_field_name")
      import
      type(c_ptr), value :: record
      integer(c_int64_t), value :: k
    end function
    integer(c_int64_t) function c_size(record, name) bind(c, name="feasor_get_size")
      import
      type(c_ptr), value :: record
      character(kind=c_char), intent(in) :: name(*)
    end function
    real(c_double) function c_number(record, name) bind(c, name="feasor_get_number")
      import
      type(c_ptr), value :: record
      character(kind=c_char), intent(in) :: name(*)
    end function
    subroutine c_free(record) bind(c, name="feasor_free_record")
      import
      type(c_ptr), value :: record
    end subroutine
    integer(c_size_t) function c_length(text) bind(c, name="strlen")
      import
      type(c_ptr), value :: text
    end function
  end interface
end module
