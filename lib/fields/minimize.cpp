#include <array>

#include <feasor/minimize.hpp>

#include "lib/fields/tables.hpp"

namespace feasor::fields {
namespace {

constexpr std::array<Enumerator, 4> minimize_methods{
    {{"automatic", MinimizeMethod::automatic},
     {"scalar", MinimizeMethod::scalar},
     {"diagonal", MinimizeMethod::diagonal},
     {"quasi_newton", MinimizeMethod::quasi_newton}}};

}  // namespace

Options options_of(MinimizeOptions& options) {
  return with_limits(
      options,
      {
          {"method", Choice(options.method, minimize_methods),
           "auto chooses by shape; the others name a metric"},
          {"relaxation", &options.relaxation, "The share of each step taken (default 1)"},
          {"lipschitz", &options.lipschitz, "Of the gradient, in the metric. It fixes the step."},
          {"inexactness", &options.inexactness, "How rough an inner solve may be (default 2)"},
          tolerance(options.tolerance,
                    "On the criticality and the objective, both relative (default 1e-6)"),
      });
}

Record record_of(MinimizeResult& result) {
  return with_effort(
      result,
      {
          {"x", &result.x, "The best point"},
          {"objective", result.objective, "The smooth part plus the penalty"},
          {"criticality", result.criticality, "The largest entry of a subgradient, relative"},
          {"violation", result.violation, "The largest miss of a constraint"},
          {"multipliers", &result.multipliers, "One for each constraint"},
          max_violation(result.max_violation),
      });
}

}  // namespace feasor::fields
