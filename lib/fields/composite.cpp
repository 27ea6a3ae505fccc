#include <array>

#include <feasor/composite.hpp>

#include "lib/fields/tables.hpp"

namespace feasor::fields {
namespace {

constexpr std::array<Enumerator, 6> composite_methods{
    {{"automatic", CompositeMethod::automatic},
     {"exact", CompositeMethod::exact},
     {"line_search", CompositeMethod::line_search},
     {"inexact", CompositeMethod::inexact},
     {"inexact_gradient", CompositeMethod::inexact_gradient},
     {"one_newton_step", CompositeMethod::one_newton_step}}};

}  // namespace

Options options_of(CompositeOptions& options) {
  return with_limits(
      options,
      {
          {"method", Choice(options.method, composite_methods),
           "All but auto are Hu, Li and Yang's"},
          tolerance(options.tolerance,
                    "x is at rest at a step this short, relative (default 1e-10)"),
          {"target", &options.target, "Solved once the objective is this low"},
          {"decrease_tolerance", &options.decrease_tolerance,
           "At rest once a step gains this share"},
          {"step", &options.step, "The step v of the published methods"},
          {"sufficient_decrease", &options.sufficient_decrease, "Armijo's constant", "line_search"},
          {"shrink", &options.shrink, "The backtracking factor", "line_search"},
          {"accuracy_factor", &options.accuracy_factor, "M in an inexact step's accuracy"},
          {"accuracy_power", &options.accuracy_power, "The power of the last step in it"},
          {"scale_variables", &options.scale_variables,
           "Measure each by its column of the Jacobian"},
          {"confirm", &options.confirm, "Test that a point at rest is stationary"},
      });
}

Record record_of(CompositeResult& result) {
  return with_effort(result, {
                                 {"x", &result.x, "The best point"},
                                 {"objective", result.objective, "h(F(x))"},
                                 {"factorizations", result.factorizations, "Of the Newton system"},
                             });
}

}  // namespace feasor::fields
