! The procedures of the module feasor for records: options, results and files, by name.

  subroutine feasor_default_options(family, options, result)
    character(*), intent(in) :: family
    type(feasor_record), intent(out) :: options
    type(feasor_result), intent(out) :: result
    type(c_result) :: raw
    integer(c_int) :: code
    raw%struct_size = c_sizeof(raw)
    code = c_default_options(as_c(family), options%handle, raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine feasor_read_model(path, model, result)
    character(*), intent(in) :: path
    type(feasor_record), intent(out) :: model
    type(feasor_result), intent(out) :: result
    type(c_result) :: raw
    integer(c_int) :: code
    raw%struct_size = c_sizeof(raw)
    code = c_read_model(as_c(path), model%handle, raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine feasor_read_matrix(path, matrix, result)
    character(*), intent(in) :: path
    type(feasor_record), intent(out) :: matrix
    type(feasor_result), intent(out) :: result
    type(c_result) :: raw
    integer(c_int) :: code
    raw%struct_size = c_sizeof(raw)
    code = c_read_matrix(as_c(path), matrix%handle, raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine feasor_read_vector(path, vector, result)
    character(*), intent(in) :: path
    type(feasor_record), intent(out) :: vector
    type(feasor_result), intent(out) :: result
    type(c_result) :: raw
    integer(c_int) :: code
    raw%struct_size = c_sizeof(raw)
    code = c_read_vector(as_c(path), vector%handle, raw)
    call give_result(code, raw, result)
  end subroutine

  ! `anchors` may be blank, if `dimension` is given.
  subroutine feasor_read_network(ranges, anchors, network, result, dimension, track)
    character(*), intent(in) :: ranges, anchors
    type(feasor_record), intent(out) :: network
    integer, intent(in), optional :: dimension
    logical, intent(in), optional :: track
    integer(c_int64_t) :: width
    type(feasor_result), intent(out) :: result
    type(c_result) :: raw
    integer(c_int) :: code
    width = 0
    if (present(dimension)) width = dimension
    raw%struct_size = c_sizeof(raw)
    code = c_read_network(as_c(ranges), as_c(anchors), width, as_number(track), network%handle, raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine feasor_generate_maxfs(model, result, recipe)
    type(feasor_record), intent(out) :: model
    type(feasor_result), intent(out) :: result
    type(feasor_record), intent(in), optional :: recipe
    call generate(c_generate_maxfs, model, result, recipe)
  end subroutine

  subroutine feasor_generate_network(network, result, recipe)
    type(feasor_record), intent(out) :: network
    type(feasor_result), intent(out) :: result
    type(feasor_record), intent(in), optional :: recipe
    call generate(c_generate_network, network, result, recipe)
  end subroutine

  subroutine generate(generator, made, result, recipe)
    procedure(c_generator) :: generator
    type(feasor_record), intent(out) :: made
    type(feasor_result), intent(out) :: result
    type(feasor_record), intent(in), optional :: recipe
    type(feasor_record) :: given
    type(c_result) :: raw
    integer(c_int) :: code
    if (present(recipe)) given = recipe
    raw%struct_size = c_sizeof(raw)
    code = generator(given%handle, made%handle, raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine feasor_make_model(a, model, result, row_lower, row_upper, lower, upper, integer, &
      row_names, column_names)
    type(feasor_matrix), intent(in), target :: a
    type(feasor_record), intent(out) :: model
    real(c_double), intent(in), contiguous, target, optional :: row_lower(:), row_upper(:), &
      lower(:), upper(:)
    logical, intent(in), optional :: integer(:)
    character(*), intent(in), optional :: row_names(:), column_names(:)
    type(c_conflict_problem), target :: problem
    integer(c_int32_t), allocatable, target :: whole(:)
    type(c_ptr) :: of_rows, of_columns
    type(c_ptr), allocatable, target :: row_starts(:), column_starts(:)
    character(kind=c_char), allocatable, target :: row_letters(:, :), column_letters(:, :)
    type(feasor_result), intent(out) :: result
    type(c_result) :: raw
    integer(c_int) :: code
    problem%struct_size = c_sizeof(problem)
    call take_system(problem%system, int(a%cols), result, a, row_lower, row_upper, lower, upper)
    call take_flags(problem%integer, whole, integer, int(a%cols), "integer", result)
    call take_names(of_rows, row_starts, row_letters, row_names, rows_of(a), "row_names", result)
    call take_names(of_columns, column_starts, column_letters, column_names, int(a%cols), &
      "column_names", result)
    if (result%error /= feasor_ok) return
    raw%struct_size = c_sizeof(raw)
    code = c_make_model(c_loc(problem), of_rows, of_columns, model%handle, raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine feasor_conflict_model(model, details, conflicts, result)
    type(feasor_record), intent(in) :: model, details
    type(feasor_record), intent(out) :: conflicts
    type(feasor_result), intent(out) :: result
    type(c_result) :: raw
    integer(c_int) :: code
    raw%struct_size = c_sizeof(raw)
    code = c_conflict_model(model%handle, details%handle, conflicts%handle, raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine feasor_repair_model(model, details, repaired, result, relax)
    type(feasor_record), intent(in) :: model, details
    type(feasor_record), intent(out) :: repaired
    logical, intent(in), optional :: relax
    type(feasor_result), intent(out) :: result
    type(c_result) :: raw
    integer(c_int) :: code
    raw%struct_size = c_sizeof(raw)
    code = c_repair_model(model%handle, details%handle, as_number(relax), repaired%handle, raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine feasor_write_model(path, model, result)
    character(*), intent(in) :: path
    type(feasor_record), intent(in) :: model
    type(feasor_result), intent(out) :: result
    type(c_result) :: raw
    integer(c_int) :: code
    raw%struct_size = c_sizeof(raw)
    code = c_write_model(as_c(path), model%handle, raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine feasor_write_matrix(path, a, result)
    character(*), intent(in) :: path
    type(feasor_matrix), intent(in), target :: a
    type(c_ptr) :: address
    type(feasor_result), intent(out) :: result
    type(c_result) :: raw
    integer(c_int) :: code
    call take_matrix(address, a, int(a%cols), "a", result)
    if (result%error /= feasor_ok) return
    raw%struct_size = c_sizeof(raw)
    code = c_write_matrix(as_c(path), address, raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine feasor_write_vector(path, values, result)
    character(*), intent(in) :: path
    real(c_double), intent(in) :: values(:)
    type(feasor_result), intent(out) :: result
    type(c_result) :: raw
    integer(c_int) :: code
    raw%struct_size = c_sizeof(raw)
    code = c_write_vector(as_c(path), size(values, kind=c_int64_t), values, raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine set_real(options, name, value, result)
    type(feasor_record), intent(inout) :: options
    character(*), intent(in) :: name
    real(c_double), intent(in) :: value
    type(feasor_result), intent(out) :: result
    type(c_result) :: raw
    integer(c_int) :: code
    raw%struct_size = c_sizeof(raw)
    code = c_set_number(options%handle, as_c(name), value, raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine set_text(options, name, value, result)
    type(feasor_record), intent(inout) :: options
    character(*), intent(in) :: name, value
    type(feasor_result), intent(out) :: result
    type(c_result) :: raw
    integer(c_int) :: code
    raw%struct_size = c_sizeof(raw)
    code = c_set_text(options%handle, as_c(name), as_c(value), raw)
    call give_result(code, raw, result)
  end subroutine

  subroutine set_integer(options, name, value, result)
    type(feasor_record), intent(inout) :: options
    character(*), intent(in) :: name
    integer, intent(in) :: value
    type(feasor_result), intent(out) :: result
    call set_real(options, name, real(value, c_double), result)
  end subroutine

  subroutine set_logical(options, name, value, result)
    type(feasor_record), intent(inout) :: options
    character(*), intent(in) :: name
    logical, intent(in) :: value
    type(feasor_result), intent(out) :: result
    call set_real(options, name, real(as_number(value), c_double), result)
  end subroutine

  subroutine feasor_free_record(record)
    type(feasor_record), intent(inout) :: record
    call c_free(record%handle)
    record = feasor_record()
  end subroutine

  ! A field that is not there, or is of another kind, gives -1, NaN, or an empty array or text.
  integer function feasor_get_size(record, name)
    type(feasor_record), intent(in) :: record
    character(*), intent(in) :: name
    feasor_get_size = int(c_size(record%handle, as_c(name)))
  end function

  real(c_double) function feasor_get_number(record, name)
    type(feasor_record), intent(in) :: record
    character(*), intent(in) :: name
    feasor_get_number = c_number(record%handle, as_c(name))
  end function

  function feasor_get_numbers(record, name) result(values)
    type(feasor_record), intent(in) :: record
    character(*), intent(in) :: name
    real(c_double), allocatable :: values(:)
    real(c_double), pointer :: entries(:)
    type(c_ptr) :: address
    address = c_numbers(record%handle, as_c(name))
    allocate (values(merge(feasor_get_size(record, name), 0, c_associated(address))))
    if (size(values) == 0) return
    call c_f_pointer(address, entries, shape(values))
    values(:) = entries
  end function

  function feasor_get_flags(record, name) result(values)
    type(feasor_record), intent(in) :: record
    character(*), intent(in) :: name
    logical, allocatable :: values(:)
    integer(c_int32_t), pointer :: entries(:)
    type(c_ptr) :: address
    address = c_flags(record%handle, as_c(name))
    allocate (values(merge(feasor_get_size(record, name), 0, c_associated(address))))
    if (size(values) == 0) return
    call c_f_pointer(address, entries, shape(values))
    values(:) = entries /= 0
  end function

  ! They count from 1.
  function feasor_get_indices(record, name) result(values)
    type(feasor_record), intent(in) :: record
    character(*), intent(in) :: name
    integer, allocatable :: values(:)
    integer(c_int64_t), pointer :: entries(:)
    type(c_ptr) :: address
    address = c_indices(record%handle, as_c(name))
    allocate (values(merge(feasor_get_size(record, name), 0, c_associated(address))))
    if (size(values) == 0) return
    call c_f_pointer(address, entries, shape(values))
    values(:) = int(entries) + 1
  end function

  ! Entry k, from 1, and by default the first.
  function feasor_get_text(record, name, k) result(text)
    type(feasor_record), intent(in) :: record
    character(*), intent(in) :: name
    integer, intent(in), optional :: k
    character(:), allocatable :: text
    call copy_text(c_text(record%handle, as_c(name), from_zero(k)), text)
  end function

  ! It stays a part of the record, and must not be freed.
  type(feasor_record) function feasor_get_item(record, name, k)
    type(feasor_record), intent(in) :: record
    character(*), intent(in) :: name
    integer, intent(in), optional :: k
    feasor_get_item%handle = c_item(record%handle, as_c(name), from_zero(k))
  end function

  function feasor_field_name(record, k) result(text)
    type(feasor_record), intent(in) :: record
    integer, intent(in) :: k
    character(:), allocatable :: text
    call copy_text(c_field_name(record%handle, from_zero(k)), text)
  end function

  function feasor_field_help(record, name) result(text)
    type(feasor_record), intent(in) :: record
    character(*), intent(in) :: name
    character(:), allocatable :: text
    call copy_text(c_field_help(record%handle, as_c(name)), text)
  end function

  pure function as_c(text) result(ended)
    character(*), intent(in) :: text
    character(len_trim(text) + 1, c_char) :: ended
    ended = text
    ended(len(ended):) = c_null_char
  end function

  subroutine copy_text(address, text)
    type(c_ptr), intent(in) :: address
    character(:), allocatable, intent(out) :: text
    character(kind=c_char), pointer :: letters(:)
    text = ""
    if (.not. c_associated(address)) return
    call c_f_pointer(address, letters, [c_length(address)])
    text = transfer(letters, repeat(" ", size(letters)))
  end subroutine

  ! The address is that of `starts`, which point into `letters`.
  subroutine take_names(address, starts, letters, names, length, field, result)
    type(c_ptr), intent(out) :: address
    type(c_ptr), allocatable, intent(out), target :: starts(:)
    character(kind=c_char), allocatable, intent(out), target :: letters(:, :)
    character(*), intent(in), optional :: names(:)
    integer, intent(in) :: length
    character(*), intent(in) :: field
    type(feasor_result), intent(inout) :: result
    integer :: k
    address = c_null_ptr
    if (.not. present(names)) return
    call require(size(names), length, field, result)
    allocate (starts(size(names)), letters(len(names) + 1, size(names)))
    do k = 1, size(names)
      letters(:len_trim(names(k)) + 1, k) = transfer(as_c(names(k)), letters(:, k))
      starts(k) = c_loc(letters(1, k))
    end do
    if (size(names) > 0) address = c_loc(starts)
  end subroutine

  integer(c_int64_t) function from_zero(k)
    integer, intent(in), optional :: k
    from_zero = 0
    if (present(k)) from_zero = k - 1
  end function

  integer(c_int64_t) function as_number(flag)
    logical, intent(in), optional :: flag
    as_number = 0
    if (present(flag)) as_number = merge(1, 0, flag)
  end function
