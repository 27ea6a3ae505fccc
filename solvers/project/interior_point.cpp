#include "solvers/project/interior_point.hpp"

#include <cmath>

#include "solvers/project/exact/method_names.hpp"
#include "solvers/project/path_follower.hpp"

namespace feasor::detail::project {
namespace {

constexpr double usual_path_steps = 25;
constexpr double flops_a_second = 1.5e10;

}  // namespace

InteriorPoint::InteriorPoint(Polyhedron polyhedron, int threads)
    : polyhedron_(std::move(polyhedron)), threads_(threads) {
  if (!reduction_.emplace(polyhedron_, threads).exists()) reduction_.reset();
  first_ = std::make_unique<PathFollower>(polyhedron_, reduction_ ? &*reduction_ : nullptr, threads,
                                          SaddleSystem::Choice::any_form);
}

InteriorPoint::~InteriorPoint() = default;

PathFollower& InteriorPoint::whole() {
  if (is_first_plain()) return *first_;
  if (!whole_)
    whole_ = std::make_unique<PathFollower>(polyhedron_, nullptr, threads_,
                                            SaddleSystem::Choice::normal_equations);
  return *whole_;
}

bool InteriorPoint::is_first_plain() const { return !reduction_ && !first_->is_augmented(); }

double InteriorPoint::seconds_for(double factor_flops, int threads) {
  return usual_path_steps * factor_flops / (flops_a_second * std::sqrt(threads));
}

double InteriorPoint::expected_seconds() const {
  return seconds_for(first_->factor_work(), threads_);
}

void InteriorPoint::solve(Task& task) {
  if (const auto conflict = polyhedron_.plain_conflict(task.sets, task.point))
    task.consider_certificate(*conflict, linear_path_name);
  const auto refute = [&](std::span<const double> diverging) {
    return whole().factor_work() < infinity && whole().refute(task, diverging);
  };
  if (task.open()) first_->solve(task, refute);
  if (task.open() && !is_first_plain() && whole().factor_work() < infinity)
    whole().solve(task, refute);
  // An analysis that was stopped says nothing about the next point's.
  if (whole_ && whole_->factor_work() == infinity && kernels::must_stop()) whole_.reset();
}

}  // namespace feasor::detail::project
