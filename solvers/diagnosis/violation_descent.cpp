#include "solvers/diagnosis/violation_descent.hpp"

#include <cmath>

namespace feasor::detail::diagnosis {
namespace {

// A hard row weighs this many typical ones.
constexpr double hard_descent_weight = 100;
// The width starts at the mean violation, and halves after each so many steps, down to the
// tolerance.
constexpr int steps_at_a_width = 40;
// A step costs about so many passes.
constexpr double passes_per_descent_step = 6;
constexpr int descent_steps_between_reports = 10;

}  // namespace

ViolationDescent::ViolationDescent(const LinearSystem& system, MaxfsGoal goal,
                                   std::span<const double> start, int threads)
    : system_(system),
      squares_(goal == MaxfsGoal::squares),
      threads_(threads),
      weights_(system.weights),
      units_(system.cols()),
      bounds_(system.bounds),
      x_(system.cols()),
      row_slopes_(system.rows()),
      method_(system.cols(), threads) {
  double total = system.tolerance;
  double violated = 1;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    if (system.is_hard(i)) weights_[i] = hard_descent_weight * system.typical_weight;
    const double violation = system.violation(i, system.a.row_times(i, start));
    total += std::max(violation, 0.0);
    violated += violation > 0 ? 1 : 0;
  }
  width_ = total / violated;
  std::vector<double> z(system.cols());
  for (std::size_t j = 0; j < z.size(); ++j) {
    double squares = 0;
    system.by_columns.for_each_in_row(
        j, [&](std::size_t i, double value) { squares += weights_[i] * value * value; });
    units_[j] = squares > 0 && squares < infinity ? 1 / std::sqrt(squares) : 1;
    bounds_.lower[j] /= units_[j];
    bounds_.upper[j] /= units_[j];
    z[j] = start[j] / units_[j];
  }
  method_.start(*this, bounds_, z, squares_ ? 1 : width_);
}

double ViolationDescent::evaluate(std::span<const double> z, std::span<double> slopes) {
  for (std::size_t j = 0; j < z.size(); ++j) x_[j] = units_[j] * z[j];
  const double value =
      kernels::sum_over_indices(system_.rows(), system_.a.row_cost(), threads_, [&](std::size_t i) {
        const double activity = system_.a.row_times(i, x_);
        const double excess = activity - std::clamp(activity, system_.row_bounds.lower[i],
                                                    system_.row_bounds.upper[i]);
        // Huber's function is s·(v − s·width/2), with the slope s = v/width up to ±1.
        const double slope = squares_ ? excess : std::clamp(excess / width_, -1.0, 1.0);
        row_slopes_[i] = weights_[i] * slope;
        return row_slopes_[i] * (excess - slope * (squares_ ? 1 : width_) / 2);
      });
  if (!slopes.empty()) gradient(slopes);
  return value;
}

void ViolationDescent::gradient(std::span<double> out) {
  system_.by_columns.multiply(row_slopes_, out, threads_);
  for (std::size_t j = 0; j < out.size(); ++j) out[j] *= units_[j];
}

void ViolationDescent::run(State& state, double work) {
  const double step_work = passes_per_descent_step * system_.pass_work();
  for (bool descends = true; descends && work >= step_work && !state.finished();) {
    for (int k = 0; k < descent_steps_between_reports && descends; ++k, work -= step_work)
      descends = step() && state.monitor.running();
    state.best.consider(x());
    state.step("descent", descent_steps_between_reports * step_work);
  }
}

// Returns false once no step descends.
bool ViolationDescent::step() {
  const bool descends = method_.step();
  if (squares_ || width_ <= system_.tolerance) return descends;
  if (!descends || ++steps_ % steps_at_a_width == 0) {
    width_ /= 2;
    method_.refresh();
  }
  return true;
}

std::vector<double> ViolationDescent::x() const {
  std::vector<double> point(method_.x().begin(), method_.x().end());
  for (std::size_t j = 0; j < point.size(); ++j) point[j] *= units_[j];
  system_.clamp(point);
  return point;
}

std::vector<Entry> weighted_excesses(const LinearSystem& system, std::span<const double> x) {
  const bool all_hard = system.hard_rows().size() == system.rows();
  std::vector<Entry> excesses;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    const double activity = system.a.row_times(i, x);
    if (system.is_hard(i) != all_hard || !system.violates(i, activity)) continue;
    const double nearest =
        std::clamp(activity, system.row_bounds.lower[i], system.row_bounds.upper[i]);
    excesses.push_back({i, system.weights[i] * (activity - nearest)});
  }
  return excesses;
}

bool refute_by_least_squares(State& state, double work) {
  const LinearSystem& system = state.system();
  ViolationDescent descent(system, MaxfsGoal::squares, state.best.x(), state.threads);
  descent.run(state, work);
  if (state.finished()) return false;
  linear::CertificateChecker::Effort effort = state.effort();
  effort.most_flops = 0;
  return state.ledger.record(linear::CertificateChecker(system, system.tolerance)
                                 .refine(weighted_excesses(system, descent.x()), effort));
}

}  // namespace feasor::detail::diagnosis
