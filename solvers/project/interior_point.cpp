#include "solvers/project/interior_point.hpp"

#include <algorithm>
#include <cmath>

#include "lib/control/machine.hpp"

namespace feasor::detail::project {
namespace {

using linear::CentralPath;

constexpr std::string_view name = "interior point";

}  // namespace

InteriorPoint::InteriorPoint(Polyhedron polyhedron, int threads)
    : polyhedron_(std::move(polyhedron)),
      threads_(threads),
      system_(polyhedron_.a, factor_memory_limit(), threads),
      path_(linear::Limits::of(polyhedron_), system_, CentralPath::Goal::nearest_point, threads),
      row_multipliers_(polyhedron_.a.rows()),
      bound_multipliers_(polyhedron_.a.cols),
      normal_(bound_multipliers_),
      products_(row_multipliers_) {}

double InteriorPoint::expected_seconds() const {
  constexpr double iterations = 25;
  constexpr double flops_a_second = 1.5e10;
  return iterations * system_.factor_work() / (flops_a_second * std::sqrt(threads_));
}

// Drops the multipliers that point at an infinite bound, and forms Aᵀy. Returns Σ yᵢ·boundᵢ.
double InteriorPoint::take_row_multipliers(std::span<const double> given) {
  const double support =
      kernels::sum_over_parts(given.size(), 4, threads_, [&](kernels::Range part) {
        double sum = 0;
        for (std::size_t i = part.begin; i < part.end; ++i) {
          const double bound =
              given[i] == 0 ? 0 : linear::bound_met(polyhedron_.row_bounds, i, given[i]);
          row_multipliers_[i] = std::isfinite(bound) ? given[i] : 0;
          if (std::isfinite(bound)) sum += given[i] * bound;
        }
        return sum;
      });
  system_.a_transposed().multiply(row_multipliers_, normal_, threads_);
  return support;
}

// The judge's measures, cheaply, with the bound multipliers that are best for the rows' ones.
InteriorPoint::Standing InteriorPoint::stand(const Task& task, Iterate& iterate) {
  const Bounds& bounds = polyhedron_.bounds;
  double excess = -take_row_multipliers(path_.row_multipliers());
  double squares = 0;
  for (std::size_t j = 0; j < normal_.size(); ++j) {
    const double free = task.point[j] - normal_[j];
    const double held = std::clamp(free, bounds.lower[j], bounds.upper[j]);
    bound_multipliers_[j] = free - held;
    normal_[j] = task.point[j] - held;
    excess += normal_[j] * task.point[j] - bound_multipliers_[j] * held;
    iterate.x[j] = std::clamp(path_.x()[j], bounds.lower[j], bounds.upper[j]);
    squares += (iterate.x[j] - task.point[j]) * (iterate.x[j] - task.point[j]);
  }
  const double size = task.data_size(iterate.x);
  const double lower_bound = excess > 0 ? excess / kernels::norm(normal_) : 0;
  return {std::sqrt(squares), relative_violation(iterate.x, size),
          task.relative_gap(std::sqrt(squares), lower_bound, size)};
}

double InteriorPoint::relative_violation(std::span<const double> x, double size) {
  system_.a().multiply(x, products_, threads_);
  return kernels::max_over_parts(products_.size(), 4, threads_, [&](kernels::Range part) {
    double worst = 0;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      const double miss = std::max(polyhedron_.row_bounds.lower[i] - products_[i],
                                   products_[i] - polyhedron_.row_bounds.upper[i]);
      double terms = std::min(polyhedron_.unit_of_row(i), size) + 1e-300;
      if (miss <= worst * terms) continue;
      system_.a().for_each_in_row(i, [&](std::size_t j, double v) { terms += std::abs(v * x[j]); });
      worst = std::max(worst, miss / terms);
    }
    return worst;
  });
}

// The bounds cancel what they can of Aᵀy. Returns the strength of the proof.
double InteriorPoint::try_ray(Task& task, std::span<const double> ray, Iterate& iterate) {
  double excess = -take_row_multipliers(ray);
  for (std::size_t j = 0; j < normal_.size(); ++j) {
    const double bound =
        normal_[j] == 0 ? 0 : linear::bound_met(polyhedron_.bounds, j, -normal_[j]);
    bound_multipliers_[j] = std::isfinite(bound) ? -normal_[j] : 0;
    excess += normal_[j] * (std::isfinite(bound) ? bound : task.point[j]);
    normal_[j] += bound_multipliers_[j];
  }
  const double size = kernels::norm(task.point) + kernels::norm(iterate.x);
  if (!(excess > Task::least_proof * size * kernels::norm(normal_))) return 0;
  polyhedron_.lift(task.sets, row_multipliers_, bound_multipliers_, iterate);
  return task.weigh_certificate(iterate, name);
}

// Returns whether the polyhedron is empty beyond doubt.
bool InteriorPoint::refute(Task& task, Iterate& iterate) {
  CentralPath path(linear::Limits::of(polyhedron_), system_, CentralPath::Goal::least_violation,
                   threads_);
  if (!path.start(task.point)) return false;
  const double first = path.complementarity();
  for (int step = 0; step < 80 && task.monitor.running() && path.step(0); ++step) {
    const double violation = kernels::max_abs(path.row_multipliers());
    task.monitor.step({.stage = "least violation",
                       .objective = task.distance_to(path.x()),
                       .violation = violation,
                       .x = path.x()});
    if (try_ray(task, path.row_multipliers(), iterate) >= Task::full_proof) return true;
    if (violation < 1e-13 * kernels::max_abs(path.x()) ||
        (step > 30 && path.complementarity() <= 1e-40 * first))
      break;
  }
  return false;
}

void InteriorPoint::solve(Task& task) {
  if (const auto conflict = polyhedron_.plain_conflict(task.sets, task.point)) {
    task.weigh_certificate(*conflict, name);
  }
  if (!task.open() || !path_.start(task.point)) return;
  Iterate iterate(task.sets);
  const auto judge = [&] {
    polyhedron_.lift(task.sets, row_multipliers_, bound_multipliers_, iterate);
    return task.judge(iterate, name);
  };
  Standing standing = stand(task, iterate);
  double least_error = infinity;
  bool doubted = false;
  for (int idle = 0; idle < 60 && task.monitor.running(); ++idle) {
    const double size = std::min(task.data_size(iterate.x), 1.0);
    if (!path_.step(1e-3 * size *
                    std::max(std::min(standing.violation, standing.gap), task.tolerance)))
      break;
    standing = stand(task, iterate);
    const bool running = task.monitor.step({.stage = name,
                                            .objective = standing.distance,
                                            .violation = standing.violation,
                                            .merit = standing.gap,
                                            .x = iterate.x});
    const double error = std::max(standing.violation, standing.gap);
    const bool late_best = error < least_error && idle > 5;
    if ((error <= task.tolerance || late_best || !running) && judge()) {
      if (running && path_.jump_to_face(1e-3 * size * task.tolerance)) {
        std::ranges::copy(path_.x(), iterate.x.begin());
        task.judge(iterate, name);
      }
      return;
    }
    if (error < least_error / 2) {
      least_error = error;
      idle = 0;
    }
    // A lower bound far beyond the iterate is the first sign of an empty polyhedron.
    if (!doubted && (standing.gap > 10 || idle > 20)) {
      doubted = true;
      if (try_ray(task, path_.row_multipliers(), iterate) >= Task::full_proof ||
          refute(task, iterate))
        return;
    }
  }
  stand(task, iterate);
  if (!judge() && !doubted && task.monitor.running()) refute(task, iterate);
}

}  // namespace feasor::detail::project
