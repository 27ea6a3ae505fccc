#include "cli/run/watcher.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdio>
#include <ctime>

namespace feasor::cli {
namespace {

std::atomic<bool> stop_requested = false;
std::atomic<std::time_t> first_request = 0;

// `timeout` and job schedulers signal both a process and its group, so a repeat counts only later.
void request_stop(int signal) {
  const std::time_t now = std::time(nullptr);
  if (!stop_requested.exchange(true)) {
    first_request = now;
  } else if (first_request != 0 && now > first_request + 1) {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

void stop_on(int signal) {
  struct sigaction action {};
  action.sa_handler = request_stop;
  action.sa_flags = SA_RESTART;
  sigaction(signal, &action, nullptr);
}

}  // namespace

Watcher::Watcher(std::string objective_name, bool show_progress, bool keep_history)
    : objective_name_(std::move(objective_name)),
      show_progress_(show_progress && isatty(STDERR_FILENO) != 0),
      keep_history_(keep_history) {
  stop_on(SIGINT);
  stop_on(SIGTERM);
}

Action Watcher::observe(const Progress& progress) {
  if (keep_history_) {
    Progress& record = history_.emplace_back(progress);
    const auto known = stages_.find(progress.stage);
    record.stage = known != stages_.end() ? *known : *stages_.emplace(progress.stage).first;
    record.x = {};
  }
  if (show_progress_ && progress.seconds >= next_line_at_) {
    fmt::print(stderr, "\r\033[K{:.1f} s  {}  iteration {}  {} {:.6g}", progress.seconds,
               progress.stage, progress.iteration, objective_name_, progress.objective);
    next_line_at_ = progress.seconds + 0.1;
    line_shown_ = true;
  }
  return stop_requested ? Action::stop : Action::proceed;
}

bool Watcher::is_asked_to_stop() { return stop_requested; }

void Watcher::erase_line() {
  if (line_shown_) std::fputs("\r\033[K", stderr);
  line_shown_ = false;
}

std::string Watcher::history_as_csv() const {
  std::string csv = "iteration,seconds,stage,objective,violation,merit\n";
  for (const Progress& record : history_) {
    csv += fmt::format("{},{:.6f},{},{},{},{}\n", record.iteration, record.seconds, record.stage,
                       record.objective, record.violation, record.merit);
  }
  return csv;
}

}  // namespace feasor::cli
