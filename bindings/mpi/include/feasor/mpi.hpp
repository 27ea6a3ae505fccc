/// @file
/// Solvers on rows that are spread over MPI ranks. Header-only, so it is compiled against your own
/// MPI.
#pragma once

#include <mpi.h>

#include <algorithm>
#include <array>
#include <string>

#include <feasor/feasible.hpp>
#include <feasor/maxfs.hpp>
#include <feasor/minimize.hpp>
#include <feasor/project.hpp>

namespace feasor::mpi {

/// Sums by MPI_Allreduce on the calling thread. Other threads run but make no MPI call, so
/// on the main thread MPI_THREAD_FUNNELED is enough. Collectives never match the caller's own
/// messages.
class Allreduce final : public Reduction {
 public:
  explicit Allreduce(MPI_Comm communicator) : communicator_(communicator) {
    int started = 0;
    int ended = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&ended);
    if (started == 0 || ended != 0) throw Error("MPI is not running: call MPI_Init_thread first");
    if (communicator == MPI_COMM_NULL) throw Error("the communicator is MPI_COMM_NULL");
    int level = 0;
    int is_main = 0;
    check(MPI_Query_thread(&level));
    check(MPI_Is_thread_main(&is_main));
    if (level <= MPI_THREAD_FUNNELED && is_main == 0)
      throw Error("off the main thread, MPI needs MPI_THREAD_SERIALIZED");
    int is_inter = 0;
    check(MPI_Comm_test_inter(communicator, &is_inter));
    if (is_inter != 0) throw Error("the communicator must not be an intercommunicator");
    check(MPI_Comm_rank(communicator, &rank_));
    check(MPI_Comm_size(communicator, &size_));
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }

  void sum(std::span<double> values) override {
    // MPI counts in int.
    constexpr std::size_t longest = std::size_t{1} << 30U;
    for (std::size_t at = 0; at < values.size(); at += longest) {
      const auto count = static_cast<int>(std::min(longest, values.size() - at));
      check(MPI_Allreduce(MPI_IN_PLACE, &values[at], count, MPI_DOUBLE, MPI_SUM, communicator_));
    }
  }

 private:
  // A failure comes back only if the communicator's error handler returns.
  static void check(int code) {
    if (code == MPI_SUCCESS) return;
    std::array<char, MPI_MAX_ERROR_STRING> text{};
    int length = 0;
    MPI_Error_string(code, text.data(), &length);
    throw Error("MPI failed: " + std::string(text.data(), static_cast<std::size_t>(length)));
  }

  MPI_Comm communicator_;
  int rank_ = 0;
  int size_ = 1;
};

/// These are collective. Each rank passes its own rows; see the calls that take a `Reduction`.
inline MaxfsResult maxfs(MPI_Comm communicator, const MaxfsProblem& problem,
                         const MaxfsOptions& options = {}) {
  Allreduce reduction(communicator);
  return distributed::maxfs(reduction, problem, options);
}

inline ProjectResult project(MPI_Comm communicator, const ProjectProblem& problem,
                             const ProjectOptions& options = {}) {
  Allreduce reduction(communicator);
  return distributed::project(reduction, problem, options);
}

inline FeasibleResult feasible(MPI_Comm communicator, const FeasibleProblem& problem,
                               const FeasibleOptions& options = {}) {
  Allreduce reduction(communicator);
  return distributed::feasible(reduction, problem, options);
}

inline MinimizeResult minimize(MPI_Comm communicator, const MinimizeProblem& problem,
                               const MinimizeOptions& options = {}) {
  Allreduce reduction(communicator);
  return distributed::minimize(reduction, problem, options);
}

}  // namespace feasor::mpi
