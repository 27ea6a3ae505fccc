#include "solvers/project/task.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/vector.hpp"
#include "solvers/project/cancellation.hpp"

namespace feasor::detail::project {

Task::Task(MappedSets& mapped_sets, Monitor& run_monitor, std::vector<double> given_point,
           double given_tolerance)
    : sets(mapped_sets),
      monitor(run_monitor),
      point(std::move(given_point)),
      tolerance(given_tolerance),
      point_size_(kernels::max_abs(point)),
      point_image_(kernels::placed_zeros(sets.rows(), sets.threads())),
      normal_(sets.cols()) {
  sets.multiply(point, point_image_);
}

double Task::data_size(std::span<const double> x) const {
  return std::max(point_size_, kernels::max_abs(x));
}

double Task::distance_to(std::span<const double> x) {
  kernels::combine(1, x, -1, point, normal_, sets.threads());
  return kernels::norm(normal_, sets.threads());
}

double Task::relative_gap(double distance, double lower_bound, double size) const {
  return std::abs(distance - lower_bound) / (distance + std::min(size, 1.0) + 1e-300);
}

ProjectResult Task::measure(const Iterate& iterate, std::string_view method) {
  ProjectResult result{.x = iterate.x,
                       .multipliers = iterate.y,
                       .contacts = iterate.z,
                       .method = std::string(method)};
  sets.clamp_to_bounds(result.x);
  const double size = data_size(result.x);
  result.distance = distance_to(result.x);
  result.violation = sets.relative_violation(result.x, size);
  // Less what rounding may have added.
  const double excess =
      kernels::sum_over_parts(sets.rows(), 2, sets.threads(), [&](kernels::Range part) {
        double sum = 0;
        for (std::size_t i = part.begin; i < part.end; ++i) {
          sum +=
              iterate.y[i] * (point_image_[i] - iterate.z[i]) -
              1e-15 * std::abs(iterate.y[i]) * (std::abs(point_image_[i]) + std::abs(iterate.z[i]));
        }
        return sum;
      });
  if (excess > 0) {
    sets.multiply_transposed(iterate.y, normal_);
    result.lower_bound = excess / kernels::norm(normal_);
  }
  result.gap = relative_gap(result.distance, result.lower_bound, size);
  return result;
}

bool Task::judge(const Iterate& iterate, std::string_view method) {
  ProjectResult result = measure(iterate, method);
  // At a point of ordinary size, only a set or an operator can be at fault.
  met_not_finite_ = met_not_finite_ || (result.violation == infinity && result.distance < 1e50);
  if (!best_.method.empty() && (!std::isfinite(result.distance) || std::isnan(result.gap)))
    return false;
  const auto error = [](const ProjectResult& r) {
    return std::max(r.violation, std::min(r.gap, 1.0));
  };
  const bool meets = result.violation <= tolerance && result.gap <= tolerance;
  if (meets || best_.method.empty() || (!solved() && error(result) <= error(best_))) {
    best_ = std::move(result);
  }
  return meets;
}

double Task::weigh_certificate(const Iterate& iterate, std::string_view method) {
  ProjectResult result = measure(iterate, method);
  // A conflict within the tolerance refutes nothing.
  if (!(result.violation > tolerance) || !std::isfinite(result.distance)) return 0;
  const double proof =
      result.lower_bound / (kernels::norm(point) + kernels::norm(result.x) + 1e-300);
  if (!(proof >= least_proof) || !cancels(sets, iterate.y)) return 0;
  if (proof > proof_) {
    proof_ = proof;
    certificate_ = std::move(result);
  }
  return proof;
}

ProjectResult Task::finish() {
  Status status = monitor.status_or(met_not_finite_ ? Status::not_finite : Status::stalled);
  if (solved()) status = Status::solved;
  if (refuted()) status = Status::infeasible;
  ProjectResult result = std::move(refuted() ? certificate_ : best_);
  result.status = status;
  if (status == Status::infeasible) {
    kernels::scale(1 / kernels::max_abs(result.multipliers), result.multipliers);
  }
  // The bounds have their rows in the result even when there are none.
  if (sets.blocks().back().rows.size() == 0) {
    result.multipliers.resize(sets.rows() + sets.cols(), 0.0);
    result.contacts.insert(result.contacts.end(), result.x.begin(), result.x.end());
  }
  monitor.stamp(result);
  return result;
}

}  // namespace feasor::detail::project
