#include "solvers/project/series.hpp"

#include <cmath>

#include "kernels/vector.hpp"
#include "lib/linear/system.hpp"
#include "lib/sets/box.hpp"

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
// Steps by iteration are cheap, and their alternative is not.
constexpr DualNewton::Patience iterating_patience{1000, 40};
// After this many steps of conjugate gradients it asks what the interior-point method would
// cost, and they go on for this share of that.
constexpr std::int64_t steps_before_asking = 150;
constexpr double iterating_share = 1.0 / 3;
constexpr double products_a_second = 1e9;
constexpr double unlimited_steps = 1e15;
// On an operator, conjugate gradients first get this multiple of √rows steps, which is ample for a
// plane mesh. Each later turn is longer by this factor.
constexpr double first_operator_turn = 10;
constexpr double operator_turn_growth = 4;

bool overlap(const VectorView& view, std::span<const double> array) {
  const std::less<> before;
  return view.size() && before(view.data(), array.data() + array.size()) &&
         before(array.data(), view.data() + *view.size());
}

// Rows that are known by their products: one constraint, with an operator and a box.
const Box* box_of_operator(const ProjectProblem& problem) {
  if (problem.constraints.size() != 1 || is_given(problem.a)) return nullptr;
  const Constraint& only = problem.constraints[0];
  const bool fits = only.matrix_free && only.set->dimension().value_or(only.matrix_free->rows()) ==
                                            only.matrix_free->rows();
  return fits ? dynamic_cast<const Box*>(only.set.get()) : nullptr;
}

}  // namespace

Series::Series(const ProjectProblem& problem, const ProjectOptions& options, Use use, int threads)
    : problem_(problem),
      options_(options),
      use_(use),
      threads_(threads),
      variables_(count_variables(problem)) {
  require_positive("tolerance", options.tolerance);
  const Extent rows{problem.a.rows(), "a", "rows"};
  require_length(problem.row_lower, "row_lower", rows);
  require_length(problem.row_upper, "row_upper", rows);
  multipliers_ = rows.size + variables();
  for (const Constraint& constraint : problem.constraints) {
    multipliers_ += constraint.matrix_free        ? constraint.matrix_free->rows()
                    : is_given(constraint.matrix) ? constraint.matrix.rows()
                                                  : variables();
  }
  choose_method();
  if (options.preconditioner && !direct_ && !sparse_) {
    throw Error("a preconditioner needs the method auto, and only rows and bounds",
                {{"preconditioner"}});
  }
}

void Series::choose_method() {
  sparse_.reset();
  newton_has_last_ = false;
  vectors_ = ProblemVectors::of(problem_, problem_.a.rows(), variables());
  if (options_.method != ProjectMethod::automatic) return;
  const Box* box = box_of_operator(problem_);
  if (box != nullptr) {
    const OperatorPtr& given = problem_.constraints[0].matrix_free;
    if (given->rows() > given->cols() && !options_.preconditioner) return;
    vectors_.rows = given->rows();
    vectors_.row_lower = {box->lower_view(), 0};
    vectors_.row_upper = {box->upper_view(), 0};
    sparse_.emplace(MatrixView(), given, options_.preconditioner, use_, threads_);
  } else if (!problem_.constraints.empty()) {
    return;
  } else if (DirectMethod::suits(vectors_.rows, variables())) {
    direct_.emplace().set_matrix(problem_.a, variables(), threads_);
  } else if (variables() > 0 && (use_ == Use::in_series || options_.preconditioner ||
                                 options_.start_multipliers.has_value() ||
                                 SparseMethod::may_iterate(problem_.a, threads_))) {
    sparse_.emplace(problem_.a, nullptr, options_.preconditioner, use_, threads_);
  }
  if (!sparse_ || use_ == Use::in_series) return;
  check_bounds(problem_.lower, problem_.upper, "", variables_, threads_);
  check_bounds(problem_.row_lower, problem_.row_upper, "row_", {problem_.a.rows(), "a", "rows"},
               threads_);
  check_weights(problem_.weights, variables_);
}

Solver& Series::solver() {
  if (!solver_) solver_.emplace(problem_, options_, threads_, lone_team());
  return *solver_;
}

bool Series::has_only_equations() const {
  for (std::size_t i = 0; i < vectors_.rows; ++i) {
    if (vectors_.row_lower[i] != vectors_.row_upper[i]) return false;
  }
  for (std::size_t j = 0; j < variables(); ++j) {
    if (vectors_.lower[j] > -infinite_bound || vectors_.upper[j] < infinite_bound) return false;
  }
  return true;
}

void Series::prepare() {
  point_.reserve(variables());
  if (sparse_) sparse_->prepare(vectors_.weights);
  if (!direct_ && !(sparse_ && (sparse_->iterates() || has_only_equations()))) solver().prepare();
}

void Series::note(const ProjectUpdate& changes, bool has_new_pattern) {
  solver_.reset();
  if (has_new_pattern) return choose_method();
  vectors_.weights = {problem_.weights, 1};
  if (direct_ && changes.values.has_value()) direct_->set_matrix(problem_.a, variables(), threads_);
  if (sparse_ && changes.values.has_value() && is_given(problem_.a)) sparse_->note_new_values();
  if (sparse_ && changes.weights.has_value()) sparse_->note_new_weights();
}

void Series::reset() {
  last_.clear();
  newton_has_last_ = false;
  turns_to_miss_ = next_absence_ = 0;
}

void Series::start_from(const VectorView& multipliers) {
  last_ = expand_finite(multipliers, "start_multipliers",
                        {multipliers_, "the problem", "multipliers"}, 0);
  newton_has_last_ = false;
  turns_to_miss_ = 0;
}

std::optional<DualNewton::Patience> Series::newtons_turn(const Monitor& monitor) {
  if (!sparse_ || std::exchange(turns_to_miss_, std::max(turns_to_miss_ - 1, 0)) > 0)
    return std::nullopt;
  if (sparse_->iterates()) return iterating_patience;
  if (use_ == Use::once && last_.empty()) return std::nullopt;
  const double flops = sparse_->factor_work();
  if (flops == infinity ||
      (flops > cheap_factor_flops &&
       flops / linear::flops_per_work > linear::work_within(monitor.seconds_left(), threads_)))
    return std::nullopt;
  if (last_.empty())
    return flops <= cheap_factor_flops || has_only_equations() ? std::optional(cold_patience)
                                                               : std::nullopt;
  const int steps =
      steps_per_cold_step * std::clamp(cold_steps_, least_cold_steps, most_cold_steps);
  return DualNewton::Patience{steps, steps / 2};
}

ProjectResult Series::project(Monitor& monitor, VectorView point, const Start& start,
                              AnswerRoom room) {
  check_point(point, variables_, threads_);
  if (start.x.has_value()) expand_finite(start.x, "start", variables_, 0);
  if (start.multipliers.has_value()) start_from(start.multipliers);
  if (overlap(point, room.given_x())) {
    point_.resize(variables());
    kernels::copy({point.data(), variables()}, point_, threads_);
    point = point_;
  }
  vectors_.point = {point, 0};
  ProjectResult result;
  const std::optional<DualNewton::Patience> patience = newtons_turn(monitor);
  const bool takes_turns = patience && !is_given(problem_.a) && !options_.preconditioner;
  operator_turn_ = takes_turns ? first_operator_turn * std::sqrt(vectors_.rows) : unlimited_steps;
  // An operator gives no estimate of either method's cost. So Newton's method and the first-order
  // one take turns of equal length, and neither choice loses by much.
  for (Start turn = start;; operator_turn_ *= operator_turn_growth) {
    if (patience ? project_by_newton(monitor, *patience, room, result)
                 : direct_ && monitor.running() && project_directly(monitor, room, result)) {
      room.hand_to(result);
      monitor.stamp(result);
      return result;
    }
    const bool is_last = !takes_turns || !has_run_out_;
    if (is_last && use_ == Use::once) sparse_.reset();
    turn.most_steps = is_last ? no_iteration_limit : static_cast<std::int64_t>(operator_turn_);
    result = solve_cold(monitor, point, turn, patience.has_value());
    if (is_last || result.status != Status::stalled) break;
    monitor.set_callback(options_.callback ? Callback(std::cref(options_.callback)) : Callback());
    newton_has_last_ = true;
  }
  room.take_from(result);
  return result;
}

bool Series::project_directly(Monitor& monitor, AnswerRoom& room, ProjectResult& result) {
  const std::span<double> y = direct_->multipliers();
  for (std::size_t i = 0; i < y.size(); ++i) y[i] = last_.empty() ? 0 : last_[i];
  if (!direct_->project(vectors_, options_.tolerance, monitor, room.whole(), result)) return false;
  if (use_ == Use::in_series) last_.assign(y.begin(), y.end());
  return true;
}

bool Series::converge(Monitor& monitor, DualNewton::Patience patience, std::span<double> x) {
  const auto run = [&] {
    return sparse_->newton().converge(vectors_, options_.tolerance, patience, monitor, x);
  };
  if (!sparse_->iterates()) return run();
  IteratedStep& iteration = sparse_->iteration();
  const bool may_factor = is_given(problem_.a) && !options_.preconditioner;
  iteration.allow(may_factor ? steps_before_asking : static_cast<std::int64_t>(operator_turn_));
  const bool has_converged = run();
  has_run_out_ = !has_converged && iteration.has_run_out() && monitor.running();
  if (!may_factor || !has_run_out_) return has_converged;
  const std::optional<double> flops = sparse_->estimated_factor_work();
  const double seconds =
      flops ? InteriorPoint::seconds_for(*flops, 1) : solver().expected_seconds();
  const double steps = iterating_share * seconds * products_a_second / sparse_->step_work();
  iteration.allow(static_cast<std::int64_t>(std::min(steps, unlimited_steps)) -
                  steps_before_asking);
  return run();
}

// Returns whether the result is final.
bool Series::project_by_newton(Monitor& monitor, DualNewton::Patience patience, AnswerRoom& room,
                               ProjectResult& result) {
  sparse_->prepare(vectors_.weights);
  NewtonProjection& newton = sparse_->newton();
  if (!std::exchange(newton_has_last_, false))
    newton.set_multipliers(std::span(last_).first(last_.empty() ? 0 : vectors_.rows));
  const bool has_converged = converge(monitor, patience, room.x());
  const bool was_stopped = !monitor.running();
  if (!has_converged && !was_stopped && !sparse_->iterates()) return false;
  if (use_ == Use::once && (has_converged || was_stopped)) sparse_->release_solver();
  if (!newton.judge(vectors_, options_.tolerance, room.whole(), result)) {
    result.status = monitor.status_or(Status::stalled);
    if (was_stopped) return std::isfinite(result.distance);
    // What an operator's rounding keeps from this judge may still pass the other.
    if (has_converged && !is_given(problem_.a))
      last_.assign(newton.multipliers().begin(), newton.multipliers().end());
    return !has_converged && newton.refute(vectors_, room.whole(), result);
  }
  if (use_ == Use::in_series) {
    last_.resize(vectors_.rows);
    kernels::copy(newton.multipliers(), last_, threads_);
  }
  newton_has_last_ = true;
  next_absence_ = 0;
  return true;
}

ProjectResult Series::solve_cold(Monitor& monitor, const VectorView& point, Start start,
                                 bool after_newton) {
  const std::int64_t before = monitor.iterations();
  const bool was_warm = !last_.empty();
  start.is_hint = after_newton || direct_ || (sparse_ && use_ == Use::in_series);
  if (was_warm) {
    last_.resize(multipliers_);
    start.multipliers = last_;
  }
  monitor.set_callback(solver().relay(options_.callback));
  ProjectResult result = solver().solve(monitor, point, start);
  // A set that is empty at this step says nothing about the next.
  if (result.status != Status::solved || use_ == Use::once) return result;
  if (after_newton && was_warm) {
    turns_to_miss_ = next_absence_;
    next_absence_ = std::min(2 * next_absence_ + 1, longest_absence);
  }
  if (after_newton) sparse_->prefer_factor();
  cold_steps_ =
      static_cast<int>(std::min<std::int64_t>(monitor.iterations() - before, most_cold_steps));
  remember(result);
  return result;
}

// An interior point leaves every row a small multiplier. One that moves x by less than the row's
// slack is taken for zero.
void Series::remember(const ProjectResult& result) {
  last_ = result.multipliers;
  newton_has_last_ = false;
  for (std::size_t i = 0; i < problem_.a.rows() && sparse_ && !result.exact; ++i) {
    if (vectors_.row_lower[i] == vectors_.row_upper[i]) continue;
    double squares = 0;
    double activity = 0;
    for_each_in_row(problem_.a, i, [&](std::size_t j, double value) {
      squares += value * value / vectors_.weights[j];
      activity += value * result.x[j];
    });
    if (std::abs(last_[i]) * squares < std::abs(activity - result.contacts[i])) last_[i] = 0;
  }
}

}  // namespace feasor::detail::project
