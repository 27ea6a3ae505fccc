// For the Fortran module, whose communicator is an integer.
#include <feasor/mpi.h>

extern "C" int feasor_use_fortran_mpi(feasor_options* options, int communicator) {
  int started = 0;
  int ended = 0;
  MPI_Initialized(&started);
  MPI_Finalized(&ended);
  if (started == 0 || ended != 0) return FEASOR_ERROR_INPUT;
  return feasor_use_mpi(options, MPI_Comm_f2c(communicator));
}
