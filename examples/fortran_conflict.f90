! Reads a model, and prints rows of it that cannot hold together.
program fortran_conflict
  use feasor
  implicit none
  type(feasor_record) :: model, details
  type(feasor_result) :: result
  integer :: k

  call feasor_read_model("plan.lp", model, result)
  if (result%error == feasor_ok) call feasor_conflict(model, result, details)
  if (result%error /= feasor_ok) error stop trim(result%message)
  print "(a)", feasor_get_text(details, "summary")

  associate (rows => feasor_get_indices(feasor_get_item(details, "conflicts", 1), "rows"))
    do k = 1, size(rows)
      print "('row ', i0, ' is ', a)", rows(k), feasor_get_text(model, "row_names", rows(k))
    end do
  end associate
  call feasor_free_record(details)
  call feasor_free_record(model)
end program
