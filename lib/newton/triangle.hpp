#pragma once

#include <cstdint>
#include <exception>

#include "kernels/grouping.hpp"
#include "kernels/stopping.hpp"

namespace feasor::detail {

/// The pattern of a symmetric matrix: for each column its rising rows, up to and including the
/// diagonal. Values are stored in the same order.
using Triangle = kernels::Groups<std::uint32_t>;

/// The solve had to stop before the analysis of a pattern was done.
class AnalysisStopped : public std::exception {};

/// Counts the entries that a step of an analysis visits, and throws that if the solve must stop.
class AnalysisCheck {
 public:
  void count(std::size_t entries) {
    constexpr double work_per_entry = 20;
    if (check_.stops_after(work_per_entry * static_cast<double>(entries))) throw AnalysisStopped();
  }

 private:
  kernels::StopCheck check_;
};

}  // namespace feasor::detail
