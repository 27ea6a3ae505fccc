#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <string>

#include "cli/ranks/ranks.hpp"

namespace feasor::cli {
namespace {

// Open MPI sets the first, and MPICH, Intel MPI and Slurm's PMI the second.
constexpr std::array size_variables{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE"};
// Programs that run one command and wait for it.
constexpr std::array thin_wrappers{"time", "timeout", "perf", "strace"};

// A script or a program that is itself a rank passes the launcher's variables on. It may call
// feasor on some ranks only, or twice, and MPI would then wait for ever.
bool is_child_of_a_rank(const std::string& variable) {
  const std::string folder = "/proc/" + std::to_string(getppid());
  std::string name;
  std::ifstream(folder + "/comm") >> name;
  if (std::ranges::count(thin_wrappers, name) > 0) return false;
  std::ifstream environment(folder + "/environ");
  for (std::string entry; std::getline(environment, entry, '\0');) {
    if (entry.starts_with(variable + "=")) return true;
  }
  return false;
}

bool is_one_of_several_ranks() {
  if (const char* wish = std::getenv("FEASOR_MPI")) return std::string_view(wish) != "0";
  return std::ranges::any_of(size_variables, [](const char* variable) {
    const char* size = std::getenv(variable);
    return size != nullptr && std::strtol(size, nullptr, 10) > 1 && !is_child_of_a_rank(variable);
  });
}

}  // namespace

// In a build without MPI there is no such program, and each rank goes on alone.
void start_ranks(int /*argc*/, char** argv) {
  if (!is_one_of_several_ranks()) return;
  std::error_code error;
  const std::filesystem::path self = std::filesystem::read_symlink("/proc/self/exe", error);
  if (!error) execv((self.parent_path() / "feasor-mpi").c_str(), argv);
}

Reduction* ranks() { return nullptr; }
void leave_to_first_rank() {}
void meet_ranks() {}
bool reports_failure() { return true; }
void end_ranks() {}

}  // namespace feasor::cli
