! The procedures of the module feasor for localize, on arrays or on a network that was read.

  ! x(:, node), anchor_positions(:, anchor) and anchor_sigmas(:, anchor) are points.
  subroutine feasor_localize(from, to, distances, anchors, anchor_positions, x, result, sigmas, &
      radio_range, relative_noise, robust, placements, residuals, standard_errors, options, &
      details, lower, upper, anchor_sigmas, interval_from, interval_to, interval_lower, &
      interval_upper, interval_sigmas)
    integer(c_int32_t), intent(in), contiguous, target :: from(:), to(:), anchors(:)
    real(c_double), intent(in), contiguous, target :: distances(:), anchor_positions(:, :)
    real(c_double), intent(inout), contiguous, target :: x(:, :)
    type(feasor_result), intent(out) :: result
    real(c_double), intent(in), contiguous, target, optional :: sigmas(:), lower(:), upper(:), &
      anchor_sigmas(:, :), interval_lower(:), interval_upper(:), interval_sigmas(:)
    real(c_double), intent(in), optional :: radio_range
    logical, intent(in), optional :: relative_noise, robust
    integer(c_int32_t), intent(inout), contiguous, target, optional :: placements(:)
    real(c_double), intent(inout), contiguous, target, optional :: residuals(:), standard_errors(:)
    type(feasor_options), intent(in), optional :: options
    type(feasor_record), intent(out), optional :: details
    integer(c_int32_t), intent(in), contiguous, target, optional :: interval_from(:), interval_to(:)
    type(c_localize_problem) :: problem
    type(c_result) :: raw
    integer :: intervals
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
    problem%relative_noise = as_number(relative_noise)
    problem%robust = as_number(robust)
    if (present(placements)) then
      call require(size(placements), size(x, 2), "placements", result)
      if (size(placements) > 0) raw%placements = c_loc(placements)
    end if
    if (present(anchor_sigmas)) then
      call require(size(anchor_sigmas, 1), size(x, 1), "a column of anchor_sigmas", result)
      call require(size(anchor_sigmas, 2), size(anchors), "a row of anchor_sigmas", result)
      if (size(anchor_sigmas) > 0) problem%anchor_sigmas = c_loc(anchor_sigmas)
    end if
    intervals = 0
    if (present(interval_from)) intervals = size(interval_from)
    problem%interval_count = intervals
    if (intervals > 0) problem%interval_from = c_loc(interval_from)
    if (present(interval_to)) then
      call require(size(interval_to), intervals, "interval_to", result)
      if (size(interval_to) > 0) problem%interval_to = c_loc(interval_to)
    end if
    call take(problem%interval_lower, interval_lower, intervals, "interval_lower", result)
    call take(problem%interval_upper, interval_upper, intervals, "interval_upper", result)
    call take(problem%interval_sigmas, interval_sigmas, intervals, "interval_sigmas", result)
    call run_localize(problem, x, raw, result, radio_range, lower, upper, options, details)
  end subroutine

  subroutine localize_network(network, x, result, radio_range, lower, upper, options, details)
    type(feasor_record), intent(in) :: network
    real(c_double), intent(inout), contiguous, target :: x(:, :)
    type(feasor_result), intent(out) :: result
    real(c_double), intent(in), optional :: radio_range
    real(c_double), intent(in), contiguous, target, optional :: lower(:), upper(:)
    type(feasor_options), intent(in), optional :: options
    type(feasor_record), intent(out), optional :: details
    type(c_localize_problem) :: problem
    type(c_result) :: raw
    problem%network = network%handle
    if (feasor_get_size(network, "ids") < 0) then
      result%error = feasor_error_input
      result%message = "network must come from feasor_read_network"
    else
      call require(size(x, 1), nint(feasor_get_number(network, "dimension")), "a column of x", result)
      call require(size(x, 2), feasor_get_size(network, "ids"), "a row of x", result)
    end if
    call run_localize(problem, x, raw, result, radio_range, lower, upper, options, details)
  end subroutine

  subroutine run_localize(problem, x, raw, result, radio_range, lower, upper, options, details)
    type(c_localize_problem), intent(inout), target :: problem
    real(c_double), intent(inout), contiguous, target :: x(:, :)
    type(c_result), intent(inout) :: raw
    type(feasor_result), intent(inout) :: result
    real(c_double), intent(in), optional :: radio_range
    real(c_double), intent(in), target, optional :: lower(:), upper(:)
    type(feasor_options), intent(in), optional :: options
    type(feasor_record), intent(out), optional :: details
    problem%struct_size = c_sizeof(problem)
    if (present(radio_range)) problem%radio_range = radio_range
    call take(problem%lower, lower, size(x, 1), "lower", result)
    call take(problem%upper, upper, size(x, 1), "upper", result)
    call run(c_localize, c_loc(problem), options, x, raw, result, details)
  end subroutine
