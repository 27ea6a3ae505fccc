! The procedures of the module feasor for projections: one, a projector, and batches.

  subroutine feasor_project(point, x, result, a, row_lower, row_upper, lower, upper, constraints, &
      multipliers, contacts, options, weights, start_multipliers, details, integer)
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
    logical, intent(in), optional :: integer(:)
    integer(c_int32_t), allocatable, target :: whole(:)
    type(c_project_problem), target :: problem
    type(c_constraint), allocatable, target :: list(:)
    type(feasor_record), intent(out), optional :: details
    type(c_result) :: raw
    integer :: rows
    call take(problem%shared%point_or_inequalities, point, size(x), "point", result)
    call take_constrained(problem%shared, list, rows, size(x), result, a, row_lower, row_upper, &
      lower, upper, constraints, options)
    problem%shared%struct_size = c_sizeof(problem)
    call take(problem%weights, weights, size(x), "weights", result)
    call take_flags(problem%integer, whole, integer, size(x), "integer", result)
    call take(problem%start_multipliers, start_multipliers, rows, "start_multipliers", result)
    call take_output(raw%multipliers, multipliers, rows, "multipliers", result)
    call take_output(raw%contacts, contacts, rows, "contacts", result)
    call run(c_project, c_loc(problem), options, x, raw, result, details)
  end subroutine

  ! It copies its arguments, and releases any projector that was there.
  subroutine feasor_projector_create(projector, variables, result, a, row_lower, row_upper, lower, &
      upper, constraints, weights, options)
    type(feasor_projector), intent(inout) :: projector
    integer, intent(in) :: variables
    type(feasor_result), intent(out) :: result
    type(feasor_matrix), intent(in), target, optional :: a
    real(c_double), intent(in), contiguous, target, optional :: row_lower(:), row_upper(:), &
      lower(:), upper(:), weights(:)
    type(feasor_constraint), intent(in), target, optional :: constraints(:)
    type(feasor_options), intent(in), optional :: options
    type(c_project_problem), target :: problem
    type(c_constraint), allocatable, target :: list(:)
    type(c_options) :: settings
    character(33, c_char), target :: method
    type(c_result) :: raw
    integer(c_int) :: code
    integer :: multipliers
    call feasor_projector_destroy(projector)
    call take_constrained(problem%shared, list, multipliers, variables, result, a, row_lower, &
      row_upper, lower, upper, constraints, options)
    problem%shared%struct_size = c_sizeof(problem)
    call take(problem%weights, weights, variables, "weights", result)
    if (result%error /= feasor_ok) return
    call take_options(settings, method, options)
    raw%struct_size = c_sizeof(raw)
    code = c_projector_create(problem, settings, projector%handle, raw)
    call give_result(code, raw, result)
    if (result%error /= feasor_ok) return
    projector = feasor_projector(projector%handle, variables, rows_of(a), multipliers, entries_of(a))
  end subroutine

  ! What is left out stays as it is. `values` are those of `a`, on the same pattern.
  subroutine feasor_projector_update(projector, result, row_lower, row_upper, lower, upper, &
      weights, values)
    type(feasor_projector), intent(inout) :: projector
    type(feasor_result), intent(out) :: result
    real(c_double), intent(in), contiguous, target, optional :: row_lower(:), row_upper(:), &
      lower(:), upper(:), weights(:), values(..)
    type(c_project_update) :: changes
    type(c_result) :: raw
    integer(c_int) :: code
    changes%struct_size = c_sizeof(changes)
    call require_created(projector, result)
    call take(changes%row_lower, row_lower, projector%rows, "row_lower", result)
    call take(changes%row_upper, row_upper, projector%rows, "row_upper", result)
    call take(changes%lower, lower, projector%variables, "lower", result)
    call take(changes%upper, upper, projector%variables, "upper", result)
    call take(changes%weights, weights, projector%variables, "weights", result)
    if (present(values)) then
      ! As at creation, a sparse matrix may have room to spare.
      call require(min(size(values), projector%values), projector%values, "values", result)
      if (size(values) > 0) changes%values = c_loc(values)
    end if
    if (result%error /= feasor_ok) return
    raw%struct_size = c_sizeof(raw)
    code = c_projector_update(projector%handle, changes, raw)
    call give_result(code, raw, result)
  end subroutine

  ! Without `point`, x is projected in place.
  subroutine feasor_projector_project(projector, x, result, point, multipliers, contacts)
    type(feasor_projector), intent(inout) :: projector
    real(c_double), intent(inout), contiguous, target :: x(:)
    type(feasor_result), intent(out) :: result
    real(c_double), intent(in), contiguous, target, optional :: point(:)
    real(c_double), intent(inout), contiguous, target, optional :: multipliers(:), contacts(:)
    type(c_ptr) :: from, to
    type(c_result) :: raw
    integer(c_int) :: code
    call require_created(projector, result)
    call take_output(to, x, projector%variables, "x", result)
    call take(from, point, projector%variables, "point", result)
    if (.not. present(point)) from = to
    call take_output(raw%multipliers, multipliers, projector%multipliers, "multipliers", result)
    call take_output(raw%contacts, contacts, projector%multipliers, "contacts", result)
    if (result%error /= feasor_ok) return
    raw%struct_size = c_sizeof(raw)
    code = c_projector_project(projector%handle, from, to, raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine feasor_projector_reset(projector)
    type(feasor_projector), intent(inout) :: projector
    call c_projector_reset(projector%handle)
  end subroutine

  subroutine feasor_projector_destroy(projector)
    type(feasor_projector), intent(inout) :: projector
    call c_projector_destroy(projector%handle)
    projector = feasor_projector()
  end subroutine

  subroutine require_created(projector, result)
    type(feasor_projector), intent(in) :: projector
    type(feasor_result), intent(inout) :: result
    if (c_associated(projector%handle)) return
    result%error = feasor_error_input
    result%message = "the projector has not been created"
  end subroutine

  ! x(:, k) is the answer to problem k, whose matrix is a(:, :, k). A part without the last axis is
  ! shared by all. Without `points`, x is projected in place.
  subroutine feasor_project_batch(x, statuses, result, points, a, row_lower, row_upper, lower, &
      upper, weights, multipliers, options)
    real(c_double), intent(inout), contiguous, target :: x(:, :)
    integer(c_int32_t), intent(inout), contiguous :: statuses(:)
    type(feasor_result), intent(out) :: result
    real(c_double), intent(in), contiguous, target, optional :: points(..), a(..), row_lower(..), &
      row_upper(..), lower(..), upper(..), weights(..)
    real(c_double), intent(inout), contiguous, target, optional :: multipliers(:, :)
    type(feasor_options), intent(in), optional :: options
    type(c_project_batch_problem) :: batch
    type(c_options) :: settings
    character(33, c_char), target :: method
    type(c_result) :: raw
    integer(c_int) :: code
    integer :: rows, cols, count
    rows = 0
    cols = size(x, 1)
    count = size(x, 2)
    if (present(a)) then
      if (rank(a) > 0) rows = size(a, 1)
    end if
    batch = c_project_batch_problem(c_sizeof(batch), count, rows, cols)
    call require(size(statuses), count, "statuses", result)
    call take_part(batch%a, a, [rows, cols], c_shared_a, "a")
    call take_part(batch%points, points, [cols], c_shared_points, "points")
    call take_part(batch%row_lower, row_lower, [rows], c_shared_row_lower, "row_lower")
    call take_part(batch%row_upper, row_upper, [rows], c_shared_row_upper, "row_upper")
    call take_part(batch%lower, lower, [cols], c_shared_lower, "lower")
    call take_part(batch%upper, upper, [cols], c_shared_upper, "upper")
    call take_part(batch%weights, weights, [cols], c_shared_weights, "weights")
    if (.not. present(points) .and. size(x) > 0) batch%points = c_loc(x)
    if (present(multipliers)) then
      call require(size(multipliers, 1), rows + cols, "a column of multipliers", result)
      call require(size(multipliers, 2), count, "a row of multipliers", result)
      if (size(multipliers) > 0) raw%multipliers = c_loc(multipliers)
    end if
    if (result%error /= feasor_ok) return
    call take_options(settings, method, options)
    raw%struct_size = c_sizeof(raw)
    code = c_project_batch(batch, settings, x, statuses, raw)
    call give_result(code, raw, result)

  contains

    subroutine take_part(address, part, extents, flag, name)
      type(c_ptr), intent(out) :: address
      real(c_double), intent(in), target, optional :: part(..)
      integer, intent(in) :: extents(:), flag
      character(*), intent(in) :: name
      integer :: axis
      address = c_null_ptr
      if (.not. present(part)) return
      if (rank(part) == size(extents)) then
        batch%shared = batch%shared + flag
      else
        call require(rank(part), size(extents) + 1, "the shape of " // name, result)
        if (result%error /= feasor_ok) return
        call require(size(part, rank(part)), count, "the last axis of " // name, result)
      end if
      do axis = 1, size(extents)
        call require(size(part, axis), extents(axis), "an axis of " // name, result)
      end do
      if (size(part) > 0) address = c_loc(part)
    end subroutine
  end subroutine
