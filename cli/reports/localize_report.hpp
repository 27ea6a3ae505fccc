#pragma once

#include <string>

#include "cli/run/run.hpp"
#include "lib/report/localize.hpp"

namespace feasor::cli {

/// The files and the JSON that show a solved network.
struct LocalizeReport : summary::LocalizeOutcome {
  std::string positions_as_csv() const;
  std::string rejected_as_csv() const;
  void print_json(Run& run) const;
};

}  // namespace feasor::cli
