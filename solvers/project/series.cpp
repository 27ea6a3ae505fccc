#include "solvers/project/series.hpp"

#include <cmath>

#include "kernels/vector.hpp"
#include "lib/linear/system.hpp"

namespace feasor::detail::project {
namespace {

// An interior-point iteration, with its share of the set-up, costs about this many Newton steps.
constexpr int steps_per_cold_step = 2;
constexpr int least_cold_steps = 10;
constexpr int most_cold_steps = 40;
// Without multipliers, Newton's method gets a short try if a factorization has at most these flops.
constexpr DualNewton::Patience cold_patience{10, 2};
constexpr double cheap_factor_flops = 1e8;
constexpr int longest_absence = 32;

bool overlap(const VectorView& view, std::span<const double> array) {
  const std::less<> before;
  return view.size() && before(view.data(), array.data() + array.size()) &&
         before(array.data(), view.data() + *view.size());
}

}  // namespace

Series::Series(const ProjectProblem& problem, const ProjectOptions& options, int threads)
    : options_(options), threads_(threads), stored_(problem, threads), point_(variables()) {
  require_positive("tolerance", options.tolerance);
  last_.resize(problem.constraints.empty() ? stored_.a().rows() + variables()
                                           : solver().multipliers());
  choose_method();
}

void Series::choose_method() {
  current_ = stored_.problem();
  current_.constraints.clear();
  newton_.reset();
  if (options_.method != ProjectMethod::automatic || !stored_.problem().constraints.empty()) return;
  if (DirectMethod::suits(stored_.a().rows(), variables())) {
    direct_.emplace().set_matrix(current_.a, variables(), threads_);
  } else if (newton_.emplace(stored_, threads_).factor_work() == infinity) {
    newton_.reset();
  }
}

Solver& Series::solver() {
  if (!solver_) solver_.emplace(stored_.problem(), options_, threads_, lone_team());
  return *solver_;
}

bool Series::has_only_equations() const {
  const auto is_finite = [](double bound) { return std::isfinite(bound); };
  return stored_.row_bounds().lower == stored_.row_bounds().upper &&
         std::ranges::none_of(stored_.bounds().lower, is_finite) &&
         std::ranges::none_of(stored_.bounds().upper, is_finite);
}

void Series::prepare() {
  if (!direct_ && !(newton_ && has_only_equations())) solver().prepare();
}

void Series::update(const ProjectUpdate& changes) {
  const bool has_grown = stored_.update(changes);
  solver_.reset();
  if (has_grown) return choose_method();
  current_.weights = stored_.problem().weights;
  if (direct_ && changes.values.has_value()) direct_->set_matrix(current_.a, variables(), threads_);
  if (newton_) newton_->update(changes);
}

void Series::reset() {
  std::ranges::fill(last_, 0.0);
  if (newton_) newton_->forget();
  is_warm_ = false;
  turns_to_miss_ = next_absence_ = 0;
}

std::optional<DualNewton::Patience> Series::newtons_turn(const Monitor& monitor) {
  if (!newton_ || std::exchange(turns_to_miss_, std::max(turns_to_miss_ - 1, 0)) > 0)
    return std::nullopt;
  const double flops = newton_->factor_work();
  if (flops > cheap_factor_flops &&
      flops / linear::flops_per_work > linear::work_within(monitor.seconds_left(), threads_))
    return std::nullopt;
  if (!is_warm_)
    return flops <= cheap_factor_flops || has_only_equations() ? std::optional(cold_patience)
                                                               : std::nullopt;
  const int steps =
      steps_per_cold_step * std::clamp(cold_steps_, least_cold_steps, most_cold_steps);
  return DualNewton::Patience{steps, steps / 2};
}

ProjectResult Series::project(Monitor& monitor, VectorView point,
                              const VectorView& start_multipliers, const Answer& answer) {
  if (point.size().value_or(variables()) != variables())
    expand(point, "point", stored_.variables(), 0);
  if (start_multipliers.has_value()) {
    last_ = expand_finite(start_multipliers, "start_multipliers",
                          {last_.size(), "the problem", "multipliers"}, 0);
    is_warm_ = true;
    turns_to_miss_ = 0;
    if (newton_) newton_->forget();
  }
  if (!point.size() || overlap(point, answer.x)) {
    for (std::size_t j = 0; j < point_.size(); ++j) point_[j] = point.value_or(j, 0);
    point = point_;
  }
  const std::span<const double> given(point.data(), variables());
  if (!std::isfinite(kernels::norm(given, threads_)))
    expand_finite(given, "point", stored_.variables(), 0);
  const std::span<double> y = std::span(last_).first(stored_.a().rows());
  ProjectResult result;
  bool is_exact = false;
  std::optional<DualNewton::Patience> patience;
  if (direct_ && monitor.running()) {
    current_.point = given;
    std::ranges::copy(y.first(direct_->multipliers().size()), direct_->multipliers().begin());
    is_exact = direct_->project(current_, options_.tolerance, monitor, answer, result);
    if (is_exact) std::ranges::copy(direct_->multipliers(), y.begin());
  } else if (monitor.running() && (patience = newtons_turn(monitor))) {
    is_exact = newton_->project(given, y, options_.tolerance, *patience, monitor, answer, result);
  }
  if (!is_exact) return solve_cold(monitor, given, patience.has_value(), answer);
  is_warm_ = true;
  next_absence_ = 0;
  monitor.stamp(result);
  return result;
}

ProjectResult Series::solve_cold(Monitor& monitor, std::span<const double> point, bool after_newton,
                                 const Answer& answer) {
  const std::int64_t before = monitor.iterations();
  // Whatever has stopped Newton's method, its last iterate may be the best point.
  const bool was_stopped = after_newton && !monitor.running();
  const std::vector<double> reached =
      was_stopped ? newton_->last_multipliers(point) : std::vector<double>();
  Start start{.is_hint = newton_ || direct_};
  if (was_stopped && std::isfinite(kernels::norm(reached))) start.multipliers = reached;
  if (!was_stopped && is_warm_) start.multipliers = last_;
  monitor.set_callback(solver().relay(options_.callback));
  ProjectResult result = solver().solve(monitor, point, start);
  // A set that is empty at this step says nothing about the next.
  if (result.status == Status::solved) {
    if (after_newton && is_warm_) {
      turns_to_miss_ = next_absence_;
      next_absence_ = std::min(2 * next_absence_ + 1, longest_absence);
    }
    cold_steps_ =
        static_cast<int>(std::min<std::int64_t>(monitor.iterations() - before, most_cold_steps));
    remember(result);
  }
  std::ranges::copy(std::exchange(result.x, {}), answer.x.begin());
  if (!answer.multipliers.empty())
    std::ranges::copy(result.multipliers, answer.multipliers.begin());
  if (!answer.contacts.empty()) std::ranges::copy(result.contacts, answer.contacts.begin());
  result.multipliers = result.contacts = {};
  return result;
}

// An interior point leaves every row a small multiplier. One that moves x by less than the row's
// slack is taken for zero.
void Series::remember(const ProjectResult& result) {
  last_ = result.multipliers;
  is_warm_ = true;
  if (!newton_) return;
  newton_->forget();
  const Csr& a = stored_.a();
  for (std::size_t i = 0; i < a.rows() && !result.exact; ++i) {
    if (stored_.row_bounds().lower[i] == stored_.row_bounds().upper[i]) continue;
    double squares = 0;
    a.for_each_in_row(
        i, [&](std::size_t j, double value) { squares += value * value / stored_.weights()[j]; });
    if (std::abs(last_[i]) * squares < std::abs(a.row_times(i, result.x) - result.contacts[i]))
      last_[i] = 0;
  }
}

}  // namespace feasor::detail::project
