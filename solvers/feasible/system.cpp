#include "solvers/feasible/system.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/vector.hpp"
#include "lib/optimize/rounding.hpp"
#include "lib/optimize/stall.hpp"

namespace feasor::detail::feasible {
namespace {

MappedSets mapped_sets(const FeasibleProblem& problem, VectorView start, int threads, Team& team) {
  if (static_cast<bool>(problem.function) != static_cast<bool>(problem.jacobian)) {
    throw Error("function and jacobian must be given together", {{"function"}});
  }
  if (!problem.function &&
      (problem.function_lower.has_value() || problem.function_upper.has_value()))
    throw Error("function_lower and function_upper need a function", {{"function"}});
  const MappedInput input(problem);
  LengthClaims claims;
  claims.add(start.size(), "start");
  claims.add(problem.variables, "variables");
  Quadratics::claim_length(problem.inequalities, claims);
  const Extent variables = input.count_variables(claims);
  team.require_same(std::array{static_cast<double>(variables.size)}, "the length of x");
  return {input, variables, threads, team};
}

}  // namespace

System::System(const FeasibleProblem& problem, const FeasibleOptions& options, Team& team)
    : monitor(options),
      tolerance(options.method == FeasibleMethod::finite ? 0 : options.tolerance),
      sets(mapped_sets(problem, options.start, monitor.threads(), team)),
      random(options.seed),
      image(sets.rows()),
      nearest(sets.rows()),
      problem_(problem),
      quadratics_(problem.inequalities, sets.cols(), monitor.threads()) {
  team.require_same_limits(options);
  team.join(sets.cols(), monitor, false);
}

// The function may change its length, if one number stands for each of its bounds. They then stay
// as long as it has ever been, for those who still hold its earlier values.
void System::set_limits() {
  const VectorView upper =
      problem_.function_upper.has_value() ? problem_.function_upper : VectorView(0.0);
  Bounds own = expand_bounds(problem_.function_lower, upper, "function_",
                             {own_values_.size(), "function", "values"});
  if (values.size() <= limits.lower.size()) return;
  limits = std::move(own);
  std::vector<double> lower;
  for (const Quadratic& one : problem_.inequalities)
    lower.push_back(one.is_equation ? 0 : -infinity);
  limits.lower.insert(limits.lower.begin(), lower.begin(), lower.end());
  limits.upper.insert(limits.upper.begin(), lower.size(), 0.0);
}

bool System::has_curved_equations() const {
  return !std::ranges::equal(limits.lower, limits.upper, std::not_equal_to());
}

double System::evaluate(std::span<const double> x) {
  if (evaluated_ && std::ranges::equal(x, x_)) return violation_;
  x_.assign(x.begin(), x.end());
  evaluated_ = true;
  has_gradients_ = false;
  sets.multiply(x, image);
  kernels::combine(1, image, 0, image, nearest, sets.threads());
  sets.project(nearest);
  values.resize(quadratics_.size());
  quadratics_.evaluate(x, values);
  if (problem_.function) problem_.function(x, own_values_);
  values.insert(values.end(), own_values_.begin(), own_values_.end());
  if (limits.lower.size() != values.size()) set_limits();
  violation_ = kernels::max_over_parts(image.size(), 1, sets.threads(), [&](kernels::Range part) {
    double worst = 0;
    for (std::size_t i = part.begin; i < part.end; ++i)
      worst = std::max(worst, std::abs(image[i] - nearest[i]));
    return worst;
  });
  for (std::size_t i = 0; i < values.size(); ++i)
    violation_ = std::max(violation_, std::abs(excess(i, values[i])));
  const auto finite = [&](std::span<const double> v) {
    return std::isfinite(kernels::norm(v, sets.threads()));
  };
  const bool has_image = finite(image);
  double faults = !finite(own_values_) || (has_image && !finite(nearest)) ? 1 : 0;
  double overflows = has_image && finite(values) ? 0 : 1;
  sets.team().sum_and_max({&faults, &overflows}, violation_);
  met_not_finite = faults > 0;
  if (met_not_finite || overflows > 0) violation_ = std::nan("");
  return violation_;
}

const Csr& System::gradients() {
  if (!problem_.jacobian) return quadratics_.jacobian();
  if (std::exchange(has_gradients_, true)) return gradients_;
  const Csr own = Csr::with_pattern_of(problem_.jacobian(x_), "jacobian");
  require_extent({own.rows(), "jacobian", "rows"}, {own_values_.size(), "function", "values"});
  require_extent({own.cols, "jacobian", "columns"}, sets.variables());
  met_not_finite = !std::isfinite(kernels::norm(own.values));
  gradients_ = quadratics_.jacobian();
  for (std::size_t i = 0; i < own.rows(); ++i) gradients_.append_row(own, i, 1);
  return gradients_;
}

// At the last point evaluated.
bool System::is_near_each_constraint() {
  if (violation_ == 0) return true;
  const double size = kernels::max_abs(x_);
  const double distance =
      std::max(tolerance * std::min(std::max(size, start_size_), 1.0), 4 * sum_rounding * size);
  for (std::size_t i = 0; i < image.size(); ++i) {
    if (std::abs(image[i] - nearest[i]) > distance * sets.row_sizes()[i]) return false;
  }
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double miss = std::abs(excess(i, values[i]));
    if (miss == 0) continue;
    const Csr& slopes = gradients();
    if (!(miss <= distance * kernels::norm(slopes.row(i).of(slopes.values)))) return false;
  }
  return true;
}

double System::consider(std::span<const double> x, std::string_view method) {
  clamped_.assign(x.begin(), x.end());
  sets.clamp_to_bounds(clamped_);
  sets.team().require_same(clamped_, {});
  const double violation = evaluate(clamped_);
  if (best.method.empty()) start_size_ = kernels::max_abs(clamped_);
  const bool solves = violation <= tolerance && !sets.team().any(!is_near_each_constraint());
  if (best.method.empty() || (solves != solved_ ? solves : violation < best.violation)) {
    best.x = clamped_;
    best.violation = std::isnan(violation) ? infinity : violation;
    best.method = method;
    solved_ = solves;
  }
  return violation;
}

bool System::step(std::span<const double> x, std::string_view method, double merit) {
  const double violation = consider(x, method);
  return monitor.step({.stage = method,
                       .objective = violation,
                       .violation = violation,
                       .merit = merit,
                       .x = clamped_}) &&
         !solved();
}

Callback System::watcher(std::string_view method, int patience) {
  constexpr double least_share = 0.01;
  return [this, method,
          stall = StallDetector(patience, least_share)](const Progress& progress) mutable {
    stall.observe(progress.objective);
    return step(progress.x, method, progress.objective) && !stall.stalled() ? Action::proceed
                                                                            : Action::stop;
  };
}

}  // namespace feasor::detail::feasible
