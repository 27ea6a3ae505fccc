#include <filesystem>
#include <optional>
#include <span>
#include <utility>

#include <feasor/mpi.hpp>

#include "cli/ranks/exit_codes.hpp"
#include "cli/ranks/ranks.hpp"

namespace feasor::cli {
namespace {

std::optional<mpi::Allreduce> shared_by;
bool have_met = false;

// The lowest rank that has failed, or the number of ranks.
int meet(bool failed) {
  have_met = true;
  int first = failed ? shared_by->rank() : shared_by->size();
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
  return first;
}

}  // namespace

void start_ranks(int argc, char** argv) {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  std::error_code error;
  std::string command = std::filesystem::current_path(error);
  for (const char* word : std::span(argv, argc).subspan(1)) command.append(1, '\0').append(word);
  // The largest hash and the complement of the least.
  const std::uint64_t hash = std::hash<std::string>()(command);
  std::array extremes{hash, ~hash};
  MPI_Allreduce(MPI_IN_PLACE, extremes.data(), 2, MPI_UINT64_T, MPI_MAX, MPI_COMM_WORLD);
  if (extremes[0] != ~extremes[1] || shared_by.emplace(MPI_COMM_WORLD).size() == 1)
    shared_by.reset();
}

Reduction* ranks() { return shared_by ? &*shared_by : nullptr; }

void leave_to_first_rank() {
  meet_ranks();
  const bool goes_on = is_first_rank();
  shared_by.reset();
  if (!goes_on) throw Dismissed();
}

void meet_ranks() {
  if (shared_by && !have_met && meet(false) < shared_by->size()) throw Dismissed{exit_bad_input};
}

// After the meeting, the library tells every rank of an error on any.
bool reports_failure() {
  if (!shared_by) return true;
  return have_met ? is_first_rank() : meet(true) == shared_by->rank();
}

void end_ranks() {
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
}

}  // namespace feasor::cli
