#include "solvers/project/task.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "kernels/vector.hpp"
#include "lib/optimize/rounding.hpp"
#include "solvers/project/cancellation.hpp"
#include "solvers/project/local_error.hpp"

namespace feasor::detail::project {
namespace {

// Below this distance nothing overflows, so only a set or an operator can give a NaN.
constexpr double ordinary_distance = 1e50;
constexpr double tiny = std::numeric_limits<double>::min();

}  // namespace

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
  return std::abs(distance - lower_bound) / (distance + std::min(size, 1.0) + tiny);
}

// `rounding` is the share of its terms that the lower bound gives up.
ProjectResult Task::measure(const Iterate& iterate, std::string_view method, double rounding) {
  ProjectResult result{.x = iterate.x,
                       .multipliers = iterate.y,
                       .contacts = iterate.z,
                       .method = std::string(method)};
  sets.clamp_to_bounds(result.x);
  const double size = data_size(result.x);
  result.distance = distance_to(result.x);
  result.violation = sets.relative_violation(result.x, size);
  result.max_violation = sets.last_miss();
  const double own_excess =
      kernels::sum_over_parts(sets.rows(), 2, sets.threads(), [&](kernels::Range part) {
        double sum = 0;
        for (std::size_t i = part.begin; i < part.end; ++i) {
          sum += iterate.y[i] * (point_image_[i] - iterate.z[i]) -
                 rounding * std::abs(iterate.y[i]) *
                     (std::abs(point_image_[i]) + std::abs(iterate.z[i]));
        }
        return sum;
      });
  if (const double excess = sets.team().sum(own_excess); excess > 0) {
    sets.multiply_transposed(iterate.y, normal_);
    result.lower_bound = excess / kernels::norm(normal_);
  }
  result.gap = relative_gap(result.distance, result.lower_bound, size);
  return result;
}

Task::Grade Task::grade_by_entries(ProjectResult& result) {
  const LocalErrors errors =
      measure_local_errors(sets, point, result.x, result.multipliers, tolerance);
  result.local_error = tolerance * std::max(errors.feasibility, errors.optimality);
  if (!(std::max({result.violation, result.gap, result.local_error}) <= tolerance))
    return Grade::unsolved;
  return errors.by_move <= 1 ? Grade::solved : Grade::within_tolerance;
}

// Of two solved iterates, the later one is the more exact.
bool Task::beats_best(const ProjectResult& result, Grade grade) const {
  if (grade != grade_) return grade > grade_;
  const auto errors = [](const ProjectResult& r) {
    return std::pair(r.local_error, std::max(r.violation, std::min(r.gap, 1.0)));
  };
  return grade == Grade::solved || errors(result) <= errors(best_);
}

bool Task::judge(const Iterate& iterate, std::string_view method, bool exact) {
  assert(iterate.x.size() == sets.cols() && iterate.y.size() == sets.rows());
  sets.team().require_same(iterate.x, {});
  ProjectResult result = measure(iterate, method, 0);
  met_not_finite_ =
      met_not_finite_ || (result.violation == infinity && result.distance < ordinary_distance);
  if (!best_.method.empty() && (!std::isfinite(result.distance) || std::isnan(result.gap)))
    return false;
  const bool is_close = result.violation <= tolerance && result.gap <= tolerance;
  const Grade grade = is_close ? grade_by_entries(result) : Grade::unsolved;
  result.exact = exact && grade == Grade::solved;
  last_local_error_ = is_close ? result.local_error : 0;
  if (best_.method.empty() || beats_best(result, grade)) {
    best_ = std::move(result);
    grade_ = grade;
  }
  return grade == Grade::solved;
}

std::optional<ProjectResult> Task::as_proof(const Iterate& iterate, std::string_view method) {
  ProjectResult result = measure(iterate, method, sum_rounding / 2);
  const double data = kernels::norm(point) + kernels::norm(result.x) + tiny;
  if (!std::isfinite(result.distance) || !(result.lower_bound >= least_proof * data))
    return std::nullopt;
  return result;
}

void Task::keep_certificate(ProjectResult proof, bool slight) {
  if (slight && certificate_ && !is_slight_) return;
  is_slight_ = slight;
  certificate_ = std::move(proof);
}

bool Task::consider_certificate(const Iterate& iterate, std::string_view method) {
  std::optional<ProjectResult> proof = as_proof(iterate, method);
  if (!proof || !cancels(sets, iterate.y)) return false;
  const bool slight =
      proof->violation <= tolerance &&
      measure_local_errors(sets, point, proof->x, iterate.y, tolerance).feasibility <= 1;
  keep_certificate(std::move(*proof), slight);
  return true;
}

void Task::take_checked_certificate(const Iterate& iterate, std::string_view method, bool slight) {
  if (auto proof = as_proof(iterate, method)) keep_certificate(std::move(*proof), slight);
}

ProjectResult Task::finish() {
  Status status = monitor.status_or(met_not_finite_ ? Status::not_finite : Status::stalled);
  const bool is_exhausted = status == Status::stalled;
  if (refuted() || (is_exhausted && certificate_)) status = Status::infeasible;
  if (solved() || (grade_ == Grade::within_tolerance && is_exhausted)) status = Status::solved;
  ProjectResult result = std::move(status == Status::infeasible ? *certificate_ : best_);
  result.status = status;
  if (status == Status::infeasible) {
    kernels::scale(1 / sets.team().max(kernels::max_abs(result.multipliers)), result.multipliers);
  }
  result.x = sets.to_given_units(std::move(result.x));
  // The bounds have their rows in the result even when there are none.
  if (sets.blocks().back().rows.size() == 0) {
    result.multipliers.resize(sets.rows() + sets.cols(), 0.0);
    result.contacts.insert(result.contacts.end(), result.x.begin(), result.x.end());
  }
  monitor.stamp(result);
  return result;
}

}  // namespace feasor::detail::project
