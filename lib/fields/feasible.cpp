#include <array>

#include <feasor/feasible.hpp>

#include "lib/fields/tables.hpp"

namespace feasor::fields {
namespace {

constexpr std::array<Enumerator, 4> feasible_methods{{{"automatic", FeasibleMethod::automatic},
                                                      {"lpa", FeasibleMethod::lpa},
                                                      {"finite", FeasibleMethod::finite},
                                                      {"averaged", FeasibleMethod::averaged}}};
constexpr std::array<Enumerator, 2> cuts{{{"all", Cuts::all}, {"worst", Cuts::worst}}};

}  // namespace

Options options_of(FeasibleOptions& options) {
  return with_limits(
      options,
      {
          {"method", Choice(options.method, feasible_methods),
           "finite satisfies inequalities exactly"},
          {"starts", &options.starts,
           "The most starting points to try (default 20 for auto, else 1)"},
          tolerance(options.tolerance, "The violation allowed, in its own units (default 1e-6)"),
          {"cuts", Choice(options.finite.cuts, cuts),
           "Which inequalities finite cuts with (default all)", "finite"},
      });
}

Record record_of(FeasibleResult& result) {
  return with_effort(
      result,
      {
          {"x", &result.x, "The least violated point"},
          {"violation", result.violation, "The largest miss, in its own units"},
          {"multipliers", &result.multipliers, "The certificate, under the status infeasible"},
          {"contacts", &result.contacts, "The points of the sets at which it is normal"},
          {"method", std::string_view(result.method), "What produced x, for display"},
          max_violation(result.max_violation),
      });
}

}  // namespace feasor::fields
