#include "solvers/project/interior_point.hpp"

#include <cmath>

#include "solvers/project/path_follower.hpp"

namespace feasor::detail::project {
namespace {

constexpr double usual_path_steps = 25;
constexpr double flops_a_second = 1.5e10;

}  // namespace

InteriorPoint::InteriorPoint(Polyhedron polyhedron, int threads)
    : polyhedron_(std::move(polyhedron)), threads_(threads) {
  if (reduction_.emplace(polyhedron_, threads).exists()) {
    reduced_ = std::make_unique<PathFollower>(polyhedron_, &*reduction_, threads);
  } else {
    reduction_.reset();
    whole();
  }
}

InteriorPoint::~InteriorPoint() = default;

PathFollower& InteriorPoint::whole() {
  if (!whole_) whole_ = std::make_unique<PathFollower>(polyhedron_, nullptr, threads_);
  return *whole_;
}

double InteriorPoint::expected_seconds() const {
  return usual_path_steps * (reduced_ ? reduced_ : whole_)->factor_work() /
         (flops_a_second * std::sqrt(threads_));
}

void InteriorPoint::solve(Task& task) {
  if (const auto conflict = polyhedron_.plain_conflict(task.sets, task.point))
    task.consider_certificate(*conflict, "interior point");
  const auto refute = [&](std::span<const double> diverging) {
    return whole().factor_work() < infinity && whole().refute(task, diverging);
  };
  if (reduced_ && task.open()) reduced_->solve(task, refute);
  if (task.open() && whole().factor_work() < infinity) whole().solve(task, refute);
  // An analysis that was stopped says nothing about the next point's.
  if (reduced_ && whole_ && whole_->factor_work() == infinity && kernels::must_stop())
    whole_.reset();
}

}  // namespace feasor::detail::project
