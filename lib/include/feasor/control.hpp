/// @file
/// What every solver shares: how a run ends, and how to watch or stop it.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <string_view>

#include <feasor/export.hpp>

namespace feasor {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

using Seconds = std::chrono::duration<double>;
inline constexpr Seconds no_time_limit{infinity};
inline constexpr std::int64_t no_iteration_limit = std::numeric_limits<std::int64_t>::max();

/// How a run ended. Each result type says what these guarantee for its family.
enum class Status {
  solved,           ///< The method reached its goal.
  optimal,          ///< As `solved`, and proven best among a combinatorial problem's answers.
  infeasible,       ///< No answer exists. But for integers, the result holds a certificate.
  stalled,          ///< The method can make no more progress. An answer may still exist.
  time_limit,       ///< Here and below, the result holds the best point so far.
  iteration_limit,  ///< `max_iterations` was reached.
  interrupted,      ///< The callback or `should_stop` asked to stop.
  not_finite,       ///< A function of the caller's returned NaN or an infinity, or x overflowed.
};

/// The enumerator's name.
FEASOR_API std::string_view to_string(Status status);

/// The state after one iteration. The views are valid during the callback alone.
struct Progress {
  std::int64_t iteration = 0;  ///< Counts from 1, across all stages and starts.
  double seconds = 0;
  std::string_view stage{};  ///< What the solver is doing, for display.
  double objective = 0;      ///< What the family minimizes, at x.
  double violation = 0;      ///< The largest violation of a constraint at x.
  double merit = 0;          ///< What the current stage drives down. Compare it within a stage.
  std::span<const double> x{};
};

enum class Action { proceed, stop };

/// Called after each iteration on the caller's thread. An exception passes through to the caller.
using Callback = std::function<Action(const Progress&)>;

/// Asked on the caller's thread, at most once a millisecond, and also amid a long iteration. True
/// ends the run as `interrupted`. It suits a flag that a signal handler or another thread sets.
using ShouldStop = std::function<bool()>;

}  // namespace feasor
