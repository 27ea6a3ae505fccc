#include "solvers/project/path_follower.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include "lib/control/machine.hpp"
#include "lib/optimize/rounding.hpp"
#include "lib/optimize/stall.hpp"
#include "solvers/project/emptiness.hpp"
#include "solvers/project/exact/method_names.hpp"

namespace feasor::detail::project {
namespace {

using linear::CentralPath;

// The point becomes the origin if it misses by less than this share of its own size. Otherwise the
// answer may well be nearer to zero than to the point, and keeps more digits as it is.
constexpr double near_share = 1e-2;
// Newton systems are solved to this share of the error that is left.
constexpr double newton_share = 1e-3;
// The path is lost once the error has not halved for this many steps.
constexpr int path_patience = 60;
// After this many such steps the polyhedron is suspected of being empty.
constexpr int steps_to_doubt = 20;
// After this many, each best iterate is kept.
constexpr int steps_to_keep = 5;
// Once the gap is met, the judge's local tests may still fail by some factor. Their errors fall no
// faster than μ, so it is not asked again until μ has fallen by this power of that factor.
constexpr double awaited_power = 0.8;
constexpr double most_awaited_fall = 1e3;
// Where multipliers and slacks vanish together, the path nears x only as √μ. So from this error on,
// Newton's method is tried a few times, and each time μ must first have fallen by this factor. A
// step on the path does more for a wrong active set than Newton's do, so only the last is patient.
constexpr double error_for_newton = 1e-6;
constexpr int most_finishes = 4;
constexpr double mu_fall_between_finishes = 100;
constexpr DualNewton::Patience finishing_patience{8, 1};
constexpr DualNewton::Patience last_patience{12, 4};
// The polyhedron is also suspected if the lower bound is this many times the distance.
constexpr double doubtful_gap = 10;
// The path of least violation gets this many steps.
constexpr int most_violation_steps = 80;
// It ends sooner when the violation is rounding, or after this many if μ has fallen by `spent_mu`.
constexpr int least_violation_steps = 30;
constexpr double spent_mu = 1e-40;
// A ray is refined once its bound is this many times the data, and again at each such multiple.
constexpr double promising_strength = 1e4;

}  // namespace

PathFollower::PathFollower(const Polyhedron& whole, const linear::ReducedPolyhedron* reduction,
                           int threads, SaddleSystem::Choice choice)
    : whole_(whole),
      reduction_(reduction),
      own_(reduction != nullptr ? reduction->polyhedron() : whole),
      threads_(threads),
      system_(own_.a, factor_memory_limit(), threads, choice),
      x_(own_.cols()),
      row_multipliers_(kernels::placed_zeros(own_.rows(), threads)),
      normal_(own_.cols()),
      products_(kernels::placed_zeros(own_.rows(), threads)),
      guess_(own_.rows()),
      finished_(own_.cols()),
      matrix_(system_.a().block(), system_.a_transposed().block(), threads),
      factored_(system_, threads),
      dual_(matrix_, lone_team(), threads),
      newton_(own_.rows()) {}

void PathFollower::choose_origin(const Task& task) {
  const std::vector<double> point =
      reduction_ != nullptr ? reduction_->reduce(task.point) : task.point;
  if (reduction_ != nullptr) {
    std::vector<double> foot(task.point.size());
    reduction_->restore(point, foot);
    kernels::add_scaled(-1, task.point, foot);
    lost_distance_ = kernels::norm(foot);
  }
  system_.a().multiply(point, products_, threads_);
  double miss = 0;
  for (std::size_t i = 0; i < products_.size(); ++i)
    miss = std::max(miss, own_.violation(i, products_[i]));
  point_.assign(point.begin(), point.end());
  own_.clamp(point_);
  kernels::add_scaled(-1, point, point_);
  const bool is_near =
      std::max(miss, kernels::max_abs(point_)) < near_share * kernels::max_abs(point);
  origin_.assign(point.size(), 0.0);
  if (is_near) std::ranges::copy(point, origin_.begin());
  kernels::combine(1, point, -1, origin_, point_);
  local_.bounds = own_.bounds;
  local_.row_bounds = own_.row_bounds;
  if (!is_near) return;
  for (auto* bound : {&local_.bounds.lower, &local_.bounds.upper})
    kernels::add_scaled(-1, origin_, *bound);
  for (auto* bound : {&local_.row_bounds.lower, &local_.row_bounds.upper})
    kernels::add_scaled(-1, products_, *bound);
}

// Drops the multipliers that point at an infinite bound, and forms Aᵀy. Returns Σ yᵢ·boundᵢ.
double PathFollower::take_row_multipliers(std::span<const double> given) {
  const double support =
      kernels::sum_over_parts(given.size(), 4, threads_, [&](kernels::Range part) {
        double sum = 0;
        for (std::size_t i = part.begin; i < part.end; ++i) {
          const double bound = linear::bound_met(local_.row_bounds, i, given[i]);
          row_multipliers_[i] = std::isfinite(bound) ? given[i] : 0;
          if (std::isfinite(bound)) sum += given[i] * bound;
        }
        return sum;
      });
  system_.a_transposed().multiply(row_multipliers_, normal_, threads_);
  return support;
}

// The bounds get the multipliers that are best for the rows' ones. `normal_` is left as the move
// that they all make together.
PathFollower::Estimates PathFollower::estimate(const Task& task, std::span<const double> x,
                                               std::span<const double> y, Iterate& iterate) {
  const Bounds& bounds = local_.bounds;
  double excess = -take_row_multipliers(y);
  double squares = 0;
  for (std::size_t j = 0; j < normal_.size(); ++j) {
    const double free = point_[j] - normal_[j];
    const double held = std::min(std::max(free, bounds.lower[j]), bounds.upper[j]);
    normal_[j] = point_[j] - held;
    excess += normal_[j] * point_[j] - (free - held) * held;
    x_[j] = std::min(std::max(x[j], bounds.lower[j]), bounds.upper[j]);
    squares += (x_[j] - point_[j]) * (x_[j] - point_[j]);
  }
  const double size = task.data_size(x_);
  const double violation = relative_violation(x_, size);
  kernels::combine(1, origin_, 1, x_, reduction_ != nullptr ? x_ : iterate.x);
  if (reduction_ != nullptr) reduction_->restore(x_, iterate.x);
  const double distance = std::hypot(lost_distance_, std::sqrt(squares));
  const double lower_bound =
      std::hypot(lost_distance_, excess > 0 ? excess / kernels::norm(normal_) : 0);
  return {distance, violation, task.relative_gap(distance, lower_bound, size)};
}

// Of the iterate last estimated.
std::vector<double> PathFollower::whole_row_multipliers(const Task& task) const {
  if (reduction_ == nullptr) return row_multipliers_;
  std::vector<double> moved = point_;
  kernels::add_scaled(-1, normal_, moved);
  kernels::add_scaled(1, origin_, moved);
  std::vector<double> y = reduction_->restore_multipliers(task.point, moved, row_multipliers_);
  for (std::size_t i = 0; i < y.size(); ++i) {
    if (std::isinf(linear::bound_met(whole_.row_bounds, i, y[i]))) y[i] = 0;
  }
  return y;
}

double PathFollower::relative_violation(std::span<const double> x, double size) {
  system_.a().multiply(x, products_, threads_);
  return kernels::max_over_parts(products_.size(), 4, threads_, [&](kernels::Range part) {
    double worst = 0;
    for (std::size_t i = part.begin; i < part.end; ++i) {
      const double miss = local_.violation(i, products_[i]);
      if (miss <= 0) continue;
      const auto [row, factor] =
          reduction_ != nullptr ? reduction_->origin_of(i) : linear::Entry{i, 1};
      double terms =
          factor * std::min(whole_.unit_of_row(row), size) + std::numeric_limits<double>::min();
      if (miss <= worst * terms) continue;
      system_.a().for_each_in_row(i, [&](std::size_t j, double v) { terms += std::abs(v * x[j]); });
      worst = std::max(worst, miss / terms);
    }
    return worst;
  });
}

// The lower bound of a ray over the size of the data, once the bounds have cancelled what they can
// of Aᵀy.
double PathFollower::ray_strength(std::span<const double> ray, std::span<const double> x) {
  double excess = -take_row_multipliers(ray);
  for (std::size_t j = 0; j < normal_.size(); ++j) {
    const double bound = linear::bound_met(local_.bounds, j, -normal_[j]);
    excess += normal_[j] * (std::isfinite(bound) ? bound : point_[j]);
    if (std::isfinite(bound)) normal_[j] = 0;
  }
  return excess > 0 ? excess / ((kernels::norm(point_) + kernels::norm(x)) * kernels::norm(normal_))
                    : 0;
}

bool PathFollower::refute(Task& task, std::span<const double> diverging) {
  assert(reduction_ == nullptr);
  choose_origin(task);
  std::optional<EmptinessProver> prover;
  const auto get_prover = [&]() -> EmptinessProver& {
    return prover ? *prover : prover.emplace(whole_, task, system_.factor_work());
  };
  double next_strength = promising_strength;
  const auto proves = [&](std::span<const double> ray, std::span<const double> x) {
    const double strength = ray_strength(ray, x);
    if (!(strength >= next_strength) || next_strength == infinity) return false;
    next_strength = promising_strength * strength;
    return get_prover().try_multipliers(row_multipliers_);
  };
  CentralPath path(linear::Limits::of(local_), system_, CentralPath::Goal::least_violation,
                   threads_);
  if (!path.start(point_)) return false;
  if (proves(diverging, path.x())) return true;
  next_strength = promising_strength;
  const double first_mu = path.complementarity();
  std::vector<double> x(point_.size());
  for (int step = 0; step < most_violation_steps && task.monitor.running() && path.step(0);
       ++step) {
    const double violation = kernels::max_abs(path.row_multipliers());
    kernels::combine(1, origin_, 1, path.x(), x);
    task.monitor.step({.stage = "least violation",
                       .objective = task.distance_to(x),
                       .violation = violation,
                       .x = x});
    if (proves(path.row_multipliers(), path.x())) return true;
    if (violation < strict_share(0) * kernels::max_abs(path.x()) ||
        (step > least_violation_steps && path.complementarity() <= spent_mu * first_mu))
      break;
  }
  return task.monitor.running() && get_prover().try_elastic_program();
}

// Of the iterate last estimated.
bool PathFollower::judge(Task& task, Iterate& iterate, bool exact) const {
  const std::vector<double> y = whole_row_multipliers(task);
  std::vector<double> z(whole_.cols());
  if (reduction_ != nullptr) {
    kernels::add_transposed(whole_.a.block(), {0, y.size()}, y.data(), z.data());
  } else {
    system_.a_transposed().multiply(y, z, threads_);
  }
  // Relative to the point, which keeps the digits of a short move from a far one.
  for (std::size_t j = 0; j < z.size(); ++j) {
    z[j] = std::clamp(z[j], task.point[j] - whole_.bounds.upper[j],
                      task.point[j] - whole_.bounds.lower[j]) -
           z[j];
  }
  whole_.lift(task.sets, y, z, iterate);
  return task.judge(iterate, linear_path_name, exact);
}

bool PathFollower::finish_exactly(Task& task, const CentralPath& path, Iterate& iterate,
                                  bool is_last) {
  path.guess_active_multipliers(guess_);
  const ProblemVectors problem = ProblemVectors::of({point_,
                                                     {},
                                                     local_.row_bounds.lower,
                                                     local_.row_bounds.upper,
                                                     local_.bounds.lower,
                                                     local_.bounds.upper},
                                                    own_.rows(), own_.cols());
  dual_.use(factored_);
  dual_.set_multipliers(guess_);
  dual_.start(problem, finished_);
  // The rows have about the norm 1.
  const DualRows rows{problem.row_lower, problem.row_upper, {nullptr, 1}, {nullptr, 1}};
  if (!newton_.run(dual_, rows, guess_,
                   {is_last ? last_patience : finishing_patience, exact_share, threads_},
                   [&](double /*residual*/) { return task.monitor.running(); }))
    return false;
  estimate(task, finished_, guess_, iterate);
  return judge(task, iterate, true);
}

void PathFollower::solve(Task& task, const std::function<bool(std::span<const double>)>& refute) {
  choose_origin(task);
  CentralPath path(linear::Limits::of(local_), system_, CentralPath::Goal::nearest_point, threads_);
  if (!path.start(point_)) return;
  Iterate iterate(task.sets);
  Estimates now = estimate(task, path.x(), path.row_multipliers(), iterate);
  StallDetector stall(path_patience, 0.5);
  double least_error = infinity;
  double goal = task.tolerance;
  double awaited_mu = infinity;
  int finishes = 0;
  double mu_for_finish = infinity;
  bool doubted = false;
  while (!stall.stalled() && task.monitor.running()) {
    const double size = std::min(task.data_size(iterate.x), 1.0);
    if (!path.step(newton_share * size * std::max(std::min(now.violation, now.gap), goal))) break;
    now = estimate(task, path.x(), path.row_multipliers(), iterate);
    const bool running = task.monitor.step({.stage = linear_path_name,
                                            .objective = now.distance,
                                            .violation = now.violation,
                                            .merit = now.gap,
                                            .x = iterate.x});
    const double error = std::max(now.violation, now.gap);
    const double mu = path.complementarity();
    const bool late_best = error < least_error && stall.idle() > steps_to_keep;
    const bool is_close = error <= task.tolerance;
    const bool is_slow = is_close && stall.idle() > steps_to_keep;
    if (running && finishes < most_finishes &&
        error <= std::max(error_for_newton, task.tolerance) && (mu <= mu_for_finish || is_slow)) {
      ++finishes;
      mu_for_finish = mu / mu_fall_between_finishes;
      if (finish_exactly(task, path, iterate, finishes == most_finishes)) return;
      estimate(task, path.x(), path.row_multipliers(), iterate);
    }
    if ((is_close && mu <= awaited_mu && !task.solved()) || is_slow || late_best || !running) {
      judge(task, iterate);
      const double excess = task.last_local_error() / task.tolerance;
      awaited_mu = mu / std::clamp(std::pow(excess, awaited_power), 1.0, most_awaited_fall);
    }
    if (task.solved() && (finishes == most_finishes || is_slow)) return;
    // The judge's local tests ask for more.
    if (is_close) goal = std::min(goal, error);
    least_error = std::min(least_error, error);
    stall.observe(error);
    if (!doubted && !task.solved() && (now.gap > doubtful_gap || stall.idle() > steps_to_doubt)) {
      doubted = true;
      if (refute(whole_row_multipliers(task))) return;
    }
  }
  if (least_error <= task.tolerance && task.monitor.running() &&
      finish_exactly(task, path, iterate, true))
    return;
  if (task.solved()) return;
  estimate(task, path.x(), path.row_multipliers(), iterate);
  if (!judge(task, iterate) && !doubted && task.monitor.running())
    refute(whole_row_multipliers(task));
}

}  // namespace feasor::detail::project
