#pragma once

#include <set>
#include <string>
#include <vector>

#include <feasor/control.hpp>

namespace feasor::cli {

/// Follows a solve: shows a progress line on a terminal, keeps the history, and turns Ctrl-C or
/// SIGTERM into a request to stop. Another, two seconds later, ends the process.
class Watcher {
 public:
  Watcher(std::string objective_name, bool show_progress, bool keep_history);
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;
  ~Watcher() { erase_line(); }

  Action observe(const Progress& progress);
  static bool is_asked_to_stop();
  void erase_line();

  /// The records have no `x`.
  const std::vector<Progress>& history() const { return history_; }
  std::string history_as_csv() const;

 private:
  std::string objective_name_;
  bool show_progress_;
  bool keep_history_;
  bool line_shown_ = false;
  double next_line_at_ = 0.2;
  std::set<std::string, std::less<>> stages_;
  std::vector<Progress> history_;
};

}  // namespace feasor::cli
