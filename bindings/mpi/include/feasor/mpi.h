/* feasor's C solvers on rows that are spread over MPI ranks. Header-only, so it is compiled against
 * your own MPI. */
#ifndef FEASOR_MPI_H
#define FEASOR_MPI_H

#include <feasor/feasor.h>
#include <mpi.h>

static inline int feasor_mpi_sum(void* team, int64_t size, double* values) {
  /* MPI counts in int. */
  const int64_t longest = (int64_t)1 << 30;
  MPI_Comm communicator = MPI_Comm_f2c((MPI_Fint)(intptr_t)team);
  int code = MPI_SUCCESS;
  for (int64_t at = 0; at < size && code == MPI_SUCCESS; at += longest) {
    const int count = (int)(size - at < longest ? size - at : longest);
    code = MPI_Allreduce(MPI_IN_PLACE, values + at, count, MPI_DOUBLE, MPI_SUM, communicator);
  }
  return code == MPI_SUCCESS ? 0 : 1;
}

/* With these options, maxfs, project, feasible and minimize are collective, and each rank passes
 * its own rows. It returns FEASOR_ERROR_INPUT unless MPI runs and this is an intracommunicator. */
static inline int feasor_use_mpi(feasor_options* options, MPI_Comm communicator) {
  int started = 0;
  int ended = 0;
  int is_inter = 0;
  int rank = 0;
  int ranks = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  if (started == 0 || ended != 0 || communicator == MPI_COMM_NULL ||
      MPI_Comm_test_inter(communicator, &is_inter) != MPI_SUCCESS || is_inter != 0)
    return FEASOR_ERROR_INPUT;
  MPI_Comm_rank(communicator, &rank);
  MPI_Comm_size(communicator, &ranks);
  options->sum = feasor_mpi_sum;
  options->team =
      (void*)(intptr_t)MPI_Comm_c2f(communicator); /* NOLINT(performance-no-int-to-ptr) */
  options->rank = rank;
  options->ranks = ranks;
  return FEASOR_OK;
}

#endif
