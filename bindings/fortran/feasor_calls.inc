! The options on their way to C, and the result on its way back. Each module has its own copy.

  ! The settings refer to `method`.
  subroutine take_options(settings, method, options)
    type(c_options), intent(out) :: settings
    character(33, c_char), intent(out), target :: method
    type(feasor_options), intent(in), optional :: options
    if (present(options)) then
      method = options%method
      method(len_trim(method) + 1:) = c_null_char
      settings = c_options(0, c_loc(method), options%tolerance, options%time_limit, &
        options%max_iterations, options%threads, options%seed, options%starts, user=options%user, &
        named=options%named, team=options%team)
      if (options%method == "auto") settings%method = c_null_ptr
      if (associated(options%callback)) settings%callback = c_funloc(options%callback)
      if (associated(options%should_stop)) settings%should_stop = c_funloc(options%should_stop)
      if (associated(options%preconditioner)) &
        settings%preconditioner = c_funloc(options%preconditioner)
    end if
    settings%struct_size = c_sizeof(settings)
  end subroutine

  subroutine give_result(code, raw, result)
    integer(c_int), intent(in) :: code
    type(c_result), intent(in) :: raw
    type(feasor_result), intent(out) :: result
    integer :: k
    result = feasor_result(code, "", int(raw%status), raw%iterations, int(raw%threads), &
      raw%seconds, raw%objective, raw%lower_bound, raw%violation, raw%satisfied, &
      raw%proof_radius, raw%borderline, raw%exact /= 0)
    do k = 1, findloc(raw%message, c_null_char, 1) - 1
      result%message(k:k) = raw%message(k)
    end do
  end subroutine
