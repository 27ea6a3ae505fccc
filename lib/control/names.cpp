#include <feasor/control.hpp>
#include <feasor/localize.hpp>

namespace feasor {

std::string_view to_string(Status status) {
  switch (status) {
    case Status::solved:
      return "solved";
    case Status::optimal:
      return "optimal";
    case Status::infeasible:
      return "infeasible";
    case Status::stalled:
      return "stalled";
    case Status::time_limit:
      return "time_limit";
    case Status::iteration_limit:
      return "iteration_limit";
    case Status::interrupted:
      return "interrupted";
    case Status::not_finite:
      return "not_finite";
  }
  return "unknown";
}

std::string_view to_string(Placement placement) {
  switch (placement) {
    case Placement::anchor:
      return "anchor";
    case Placement::determined:
      return "determined";
    case Placement::cut_off:
      return "cut_off";
    case Placement::too_few_anchors:
      return "too_few_anchors";
    case Placement::too_few_ranges:
      return "too_few_ranges";
    case Placement::misfit:
      return "misfit";
    case Placement::ambiguous:
      return "ambiguous";
    case Placement::relative:
      return "relative";
  }
  return "unknown";
}

}  // namespace feasor
