// For tests and benchmarks: the stages of a solve to skip, and what the solve then did.
#pragma once

#include <mutex>
#include <set>
#include <string>

#include <feasor/control.hpp>

namespace feasor::detail {

struct Ablation {
  std::set<std::string, std::less<>> skipped{};
  double most_work = infinity;
  std::set<std::string, std::less<>> entered{};
  double work = 0;
  std::mutex mutex{};
};

/// Whether a stage may run, as it always may without an ablation. Any thread may ask.
inline bool may_run(Ablation* ablation, std::string_view stage) {
  if (ablation == nullptr) return true;
  const std::scoped_lock lock(ablation->mutex);
  ablation->entered.emplace(stage);
  return !ablation->skipped.contains(stage);
}

}  // namespace feasor::detail
