! Matrices as views of Fortran arrays, which must be contiguous and outlive the view. The dummies are
! pointers so that the compiler refuses an expression, or an array that is no target.
module feasor_views
  use, intrinsic :: iso_c_binding
  use feasor_c, only: feasor_matrix
  implicit none
  private
  public :: feasor_csr, feasor_csc, feasor_dense, unsound, entries_of

  interface feasor_csr
    module procedure csr_32, csr_64
  end interface
  interface feasor_csc
    module procedure csc_32, csc_64
  end interface
  ! The addresses of the first and the last entry.
  interface ends
    module procedure ends_32, ends_64
  end interface

  ! As a base, it marks a view that the solver must refuse.
  integer(c_int64_t), parameter :: unsound = -1

contains

  function ends_32(array) result(addresses)
    integer(c_int32_t), intent(in), pointer :: array(:)
    type(c_ptr) :: addresses(2)
    addresses = c_null_ptr
    if (size(array) == 0) return
    addresses(1) = c_loc(array(lbound(array, 1)))
    addresses(2) = c_loc(array(ubound(array, 1, c_int64_t)))
  end function

  function ends_64(array) result(addresses)
    integer(c_int64_t), intent(in), pointer :: array(:)
    type(c_ptr) :: addresses(2)
    addresses = c_null_ptr
    if (size(array) == 0) return
    addresses(1) = c_loc(array(lbound(array, 1)))
    addresses(2) = c_loc(array(ubound(array, 1, c_int64_t)))
  end function

  ! gfortran's is_contiguous passes one component of an array of records. The addresses do not.
  logical function spans(first, last, bytes)
    type(c_ptr), intent(in) :: first, last
    integer(c_int64_t), intent(in) :: bytes
    spans = transfer(last, 0_c_intptr_t) - transfer(first, 0_c_intptr_t) == bytes
  end function

  type(feasor_matrix) function csr_32(rows, cols, offsets, indices, values) result(a)
    integer, intent(in) :: rows, cols
    integer(c_int32_t), intent(in), pointer :: offsets(:), indices(:)
    real(c_double), intent(in), pointer, optional :: values(:)
    a = feasor_matrix(c_sizeof(a), rows, cols, index_bytes=4, base=unsound)
    if (rows < 0 .or. size(offsets) /= rows + 1) return
    if (.not. (is_contiguous(offsets) .and. is_contiguous(indices))) return
    call add_arrays(a, ends(offsets), ends(indices), offsets(ubound(offsets, 1)) - 1_c_int64_t, &
      size(indices, kind=c_int64_t), values)
  end function

  type(feasor_matrix) function csr_64(rows, cols, offsets, indices, values) result(a)
    integer, intent(in) :: rows, cols
    integer(c_int64_t), intent(in), pointer :: offsets(:), indices(:)
    real(c_double), intent(in), pointer, optional :: values(:)
    a = feasor_matrix(c_sizeof(a), rows, cols, index_bytes=8, base=unsound)
    if (rows < 0 .or. size(offsets) /= rows + 1) return
    if (.not. (is_contiguous(offsets) .and. is_contiguous(indices))) return
    call add_arrays(a, ends(offsets), ends(indices), offsets(ubound(offsets, 1)) - 1_c_int64_t, &
      size(indices, kind=c_int64_t), values)
  end function

  subroutine add_arrays(a, offset_ends, index_ends, entries, indices, values)
    type(feasor_matrix), intent(inout) :: a
    type(c_ptr), intent(in) :: offset_ends(2), index_ends(2)
    integer(c_int64_t), intent(in) :: entries, indices
    real(c_double), intent(in), pointer, optional :: values(:)
    a%offsets = offset_ends(1)
    a%indices = index_ends(1)
    if (.not. spans(offset_ends(1), offset_ends(2), a%rows * a%index_bytes)) return
    if (.not. spans(index_ends(1), index_ends(2), max(indices - 1, 0_c_int64_t) * a%index_bytes)) return
    if (indices < entries) return
    if (present(values)) then
      if (size(values, kind=c_int64_t) < entries .or. .not. is_contiguous(values)) return
      if (entries > 0) then
        a%values = c_loc(values(lbound(values, 1)))
        if (.not. spans(a%values, c_loc(values(lbound(values, 1) + entries - 1)), 8 * (entries - 1))) &
          return
      end if
    end if
    a%base = 1
  end subroutine

  type(feasor_matrix) function csc_32(rows, cols, offsets, indices, values) result(a)
    integer, intent(in) :: rows, cols
    integer(c_int32_t), intent(in), pointer :: offsets(:), indices(:)
    real(c_double), intent(in), pointer, optional :: values(:)
    a = transposed(csr_32(cols, rows, offsets, indices, values))
  end function

  type(feasor_matrix) function csc_64(rows, cols, offsets, indices, values) result(a)
    integer, intent(in) :: rows, cols
    integer(c_int64_t), intent(in), pointer :: offsets(:), indices(:)
    real(c_double), intent(in), pointer, optional :: values(:)
    a = transposed(csr_64(cols, rows, offsets, indices, values))
  end function

  type(feasor_matrix) function transposed(a)
    type(feasor_matrix), intent(in) :: a
    transposed = feasor_matrix(a%struct_size, a%cols, a%rows, a%values, a%offsets, a%indices, &
      a%index_bytes, a%base, by_columns=1)
  end function

  type(feasor_matrix) function feasor_dense(values) result(a)
    real(c_double), intent(in), pointer :: values(:, :)
    a = feasor_matrix(c_sizeof(a), size(values, 1), size(values, 2), by_columns=1)
    if (.not. is_contiguous(values)) then
      a%base = unsound
    else if (size(values) > 0) then
      a%values = c_loc(values(lbound(values, 1), lbound(values, 2)))
      if (.not. spans(a%values, c_loc(values(ubound(values, 1), ubound(values, 2))), &
        8 * (size(values, kind=c_int64_t) - 1))) a%base = unsound
    end if
  end function

  ! How many values a sound view reads.
  integer function entries_of(a)
    type(feasor_matrix), intent(in), optional :: a
    integer(c_int32_t), pointer :: narrow(:)
    integer(c_int64_t), pointer :: wide(:)
    integer(c_int64_t) :: last
    entries_of = 0
    if (.not. present(a)) return
    last = merge(a%cols, a%rows, a%by_columns /= 0) + 1
    if (.not. c_associated(a%offsets)) then
      entries_of = int(a%rows * a%cols)
    else if (a%index_bytes == 8) then
      call c_f_pointer(a%offsets, wide, [last])
      entries_of = int(wide(last) - a%base)
    else
      call c_f_pointer(a%offsets, narrow, [last])
      entries_of = int(narrow(last) - a%base)
    end if
  end function
end module
