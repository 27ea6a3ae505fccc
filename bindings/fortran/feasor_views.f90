! Matrices as views of Fortran arrays, which must be contiguous and outlive the view. The dummies are
! pointers so that the compiler refuses an expression, or an array that is no target.
module feasor_views
  use, intrinsic :: iso_c_binding
  use feasor_c, only: feasor_matrix
  implicit none
  private
  public :: feasor_csr, feasor_csc, feasor_dense, unsound

  interface feasor_csr
    module procedure csr_32, csr_64
  end interface
  interface feasor_csc
    module procedure csc_32, csc_64
  end interface

  ! As a base, it marks a view that the solver must refuse.
  integer(c_int64_t), parameter :: unsound = -1

contains

  type(feasor_matrix) function csr_32(rows, cols, offsets, indices, values) result(a)
    integer, intent(in) :: rows, cols
    integer(c_int32_t), intent(in), pointer :: offsets(:), indices(:)
    real(c_double), intent(in), pointer, optional :: values(:)
    a = feasor_matrix(c_sizeof(a), rows, cols, index_bytes=4, base=unsound)
    if (rows < 0 .or. size(offsets) /= rows + 1) return
    if (.not. (is_contiguous(offsets) .and. is_contiguous(indices))) return
    a%offsets = c_loc(offsets)
    if (size(indices) > 0) a%indices = c_loc(indices)
    call add_values(a, offsets(rows + 1) - 1_c_int64_t, size(indices, kind=c_int64_t), values)
  end function

  type(feasor_matrix) function csr_64(rows, cols, offsets, indices, values) result(a)
    integer, intent(in) :: rows, cols
    integer(c_int64_t), intent(in), pointer :: offsets(:), indices(:)
    real(c_double), intent(in), pointer, optional :: values(:)
    a = feasor_matrix(c_sizeof(a), rows, cols, index_bytes=8, base=unsound)
    if (rows < 0 .or. size(offsets) /= rows + 1) return
    if (.not. (is_contiguous(offsets) .and. is_contiguous(indices))) return
    a%offsets = c_loc(offsets)
    if (size(indices) > 0) a%indices = c_loc(indices)
    call add_values(a, offsets(rows + 1) - 1, size(indices, kind=c_int64_t), values)
  end function

  subroutine add_values(a, entries, indices, values)
    type(feasor_matrix), intent(inout) :: a
    integer(c_int64_t), intent(in) :: entries, indices
    real(c_double), intent(in), pointer, optional :: values(:)
    if (indices < entries) return
    if (present(values)) then
      if (size(values, kind=c_int64_t) < entries .or. .not. is_contiguous(values)) return
      if (entries > 0) a%values = c_loc(values)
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
      a%values = c_loc(values)
    end if
  end function
end module
