// The command under mpirun. `feasor` itself links no MPI, so that it starts quickly and runs
// anywhere. When a launcher starts it as one of several ranks, it turns into `feasor-mpi`, which is
// the same program with ranks_mpi.cpp in place of ranks_alone.cpp.
#pragma once

#include <feasor/reduction.hpp>

namespace feasor::cli {

/// Call it first. Ranks whose arguments or folders differ each solve their own problem.
void start_ranks(int argc, char** argv);

/// The ranks that share this command, or null if it runs alone.
Reduction* ranks();
inline bool is_first_rank() { return ranks() == nullptr || ranks()->rank() == 0; }

/// Thrown on the ranks that have nothing more to do.
struct Dismissed {
  int exit_code = 0;
};

/// For work that cannot be spread: the first rank goes on alone, and the others are dismissed.
void leave_to_first_rank();

/// Call it before a shared solve. It dismisses this rank if another has failed on the way here.
void meet_ranks();

/// Whether this rank is the one to tell of its failure. It lets the others know, if they have not
/// met.
bool reports_failure();

/// Waits for all ranks, since a launcher may end them all when one exits with an error.
void end_ranks();

}  // namespace feasor::cli
