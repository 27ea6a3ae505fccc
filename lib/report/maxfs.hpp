#pragma once

#include <feasor/maxfs.hpp>

#include "lib/report/system.hpp"

#pragma GCC visibility push(default)
namespace feasor::summary {

/// A summary lists this many rows, and counts the others.
inline constexpr std::size_t most_listed = 10;

/// A row or a variable's bound, and how far x misses it.
struct Miss {
  bool is_bound = false;
  std::size_t index = 0;
  double excess = 0;

  const char* kind() const { return is_bound ? "column" : "row"; }
  const char* side() const { return excess > 0 ? "upper" : "lower"; }
  std::string name(const System& system) const {
    return (is_bound ? system.columns : system.rows)[index];
  }
};

std::vector<Miss> list_misses(std::span<const ViolatedRow> rows,
                              std::span<const ViolatedBound> bounds);

struct Explanation {
  std::size_t index = 0;  ///< Of a row, or of a column whose bound was dropped.
  bool is_bound = false;
  std::optional<Conflict> conflict{};
  bool out_of_time = false;
};

struct MaxfsOutcome {
  const System& system;
  const MaxfsResult& result;
  MaxfsGoal goal = MaxfsGoal::count;
  bool weighted = false;  ///< Some rows or bounds have weights of their own.
  bool has_sought_suspects = false;
  std::vector<Explanation> explanations{};

  std::vector<Miss> dropped() const { return list_misses(result.violated, result.violated_bounds); }
  std::vector<Miss> borderline() const {
    return list_misses(result.borderline, result.borderline_bounds);
  }
};

inline MaxfsOutcome outcome_of(const System& system, const MaxfsResult& result,
                               const MaxfsProblem& problem, const MaxfsOptions& options) {
  return {
      system, result, options.minimize,
      problem.weights.has_value() || problem.bound_weights.has_value() || !problem.groups.empty(),
      options.suspects};
}

/// Such as "its upper bound would have to move by +3". `is_least` tells a true move from an
/// estimate.
std::string describe_miss(const System& system, const Miss& miss, bool is_least);

/// Such as "at a weight of 2, drop b, c".
std::string describe_way(const WayOut& way);

Text of_maxfs(Reader reader, const MaxfsOutcome& outcome);

}  // namespace feasor::summary
#pragma GCC visibility pop
