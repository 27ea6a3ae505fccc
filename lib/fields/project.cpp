#include <array>

#include <feasor/project.hpp>

#include "lib/fields/tables.hpp"

namespace feasor::fields {
namespace {

constexpr std::array<Enumerator, 4> project_methods{
    {{"automatic", ProjectMethod::automatic},
     {"dykstra", ProjectMethod::dykstra},
     {"accelerated", ProjectMethod::accelerated},
     {"interior_point", ProjectMethod::interior_point}}};

constexpr std::array<Enumerator, 2> distances{
    {{"euclidean", ProjectDistance::euclidean}, {"entropy", ProjectDistance::entropy}}};

}  // namespace

Options options_of(ProjectOptions& options) {
  return with_limits(
      options,
      {
          {"method", Choice(options.method, project_methods), "dykstra is Wang and Pong's method"},
          {"distance", Choice(options.distance, distances),
           "entropy is the relative one, as in raking"},
          tolerance(options.tolerance,
                    "On the violation, the gap and the local error (default 1e-6)"),
      });
}

Record record_of(ProjectResult& result) {
  return with_effort(
      result,
      {
          {"x", &result.x, "The nearest point"},
          {"distance", result.distance, "From the given point to x"},
          {"lower_bound", result.lower_bound, "No feasible point is nearer"},
          {"violation", result.violation, "The largest miss, relative to its row's terms"},
          {"gap", result.gap, "From the distance to its bound, relative"},
          {"local_error", result.local_error, "Of the optimality conditions, entry by entry"},
          {"multipliers", &result.multipliers, "Of the rows, the constraints and the bounds"},
          {"contacts", &result.contacts, "The points of the sets at which those are normal"},
          {"method", std::string_view(result.method), "What produced x, for display"},
          max_violation(result.max_violation),
          {"exact", result.exact, "x is right to about 1e-10, or to rounding"},
      });
}

}  // namespace feasor::fields
