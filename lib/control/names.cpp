#include <feasor/control.hpp>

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

}  // namespace feasor
