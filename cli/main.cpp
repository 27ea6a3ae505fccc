#include <csignal>
#include <cstdio>
#include <exception>
#include <new>

#include "cli/ranks/ranks.hpp"
#include "cli/run/command.hpp"
#include "cli/run/memory_guard.hpp"

namespace {

void define_commands(feasor::cli::Command& program) {
  feasor::cli::define_maxfs(program);
  feasor::cli::define_conflict(program);
  feasor::cli::define_project(program);
  feasor::cli::define_feasible(program);
  feasor::cli::define_minimize(program);
  feasor::cli::define_localize(program);
  feasor::cli::define_generate(program);
  feasor::cli::define_info(program);
}

int fail(const char* cause) {
  if (feasor::cli::reports_failure()) std::fprintf(stderr, "feasor: %s\n", cause);
  return feasor::cli::exit_bad_input;
}

int run_and_report(int argc, char** argv) {
  try {
    const int code = feasor::cli::Command::run_program(argc, argv, define_commands);
    if (std::fflush(stdout) != 0) return fail("cannot write to standard output");
    return code;
  } catch (const feasor::cli::Dismissed& dismissed) {
    return dismissed.exit_code;
  } catch (const std::bad_alloc&) {
    return fail("out of memory");
  } catch (const std::exception& error) {
    return fail(error.what());
  }
}

}  // namespace

int main(int argc, char** argv) {
  // Past a file-size limit a write should fail with a message, not kill the process.
  std::signal(SIGXFSZ, SIG_IGN);
  feasor::cli::start_ranks(argc, argv);
  const feasor::cli::MemoryGuard guard;
  const int code = run_and_report(argc, argv);
  feasor::cli::end_ranks();
  return code;
}
