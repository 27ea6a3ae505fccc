// Feasibility as a composite problem, as in section 4 of Hu, Li and Yang: min h(F(x)), where F
// stacks the rows and the inequalities' values, each over its size, and h is half the squared
// distance from where those may lie.
#include <algorithm>

#include <feasor/composite.hpp>

#include "kernels/placement.hpp"
#include "kernels/vector.hpp"
#include "lib/convex/envelope.hpp"
#include "solvers/feasible/system.hpp"

namespace feasor::detail::feasible {
namespace {

// Steps without a gain: of the first run, and of a second with scaled variables.
constexpr int lpa_patience = 25;
constexpr int scaled_patience = 8;
// A row that holds keeps up to this weight, within so many typical misses of its bound. More weight
// slows the steps that should use the slack, and less lets them overshoot.
constexpr double slack_weight = 0.1;
constexpr double slack_reach = 3;

// ½dist² from the product of the sets and of the functions' ranges, where u holds each row over
// its size. With a nonconvex set this is not convex, but Newton's steps still descend on it.
class Shortfall final : public Enveloped {
 public:
  explicit Shortfall(const System& system)
      : system_(system),
        sets_(system.sets),
        nearest_(kernels::placed_zeros(sets_.rows(), sets_.threads())) {}

  bool smooth() const override { return true; }
  double value(std::span<const double> u) const override {
    if (excess_.size() != u.size()) excess_ = kernels::placed_zeros(u.size(), sets_.threads());
    return envelope(u, 0, excess_, sets_.threads());
  }
  void prox(std::span<double> u, double step) const override {
    value(u);
    kernels::add_scaled(-step / (1 + step), excess_, u);
  }

  double envelope(std::span<const double> u, double /*lambda*/, std::span<double> gradient,
                  int threads) const override {
    const std::span<const double> sizes = sets_.row_sizes();
    kernels::for_each_index(sizes.size(), 1, threads,
                            [&](std::size_t i) { nearest_[i] = u[i] * sizes[i]; });
    sets_.project(nearest_, MappedSets::Metric::by_row_size);
    kernels::for_each_index(u.size(), 2, threads, [&](std::size_t i) {
      gradient[i] = i < sizes.size() ? (u[i] * sizes[i] - nearest_[i]) / sizes[i]
                                     : u[i] - std::clamp(u[i], range(i).first, range(i).second);
    });
    return kernels::dot(gradient, gradient, threads) / 2;
  }

  // A row that holds has no curvature, but a step that ignores it may break it. The line search
  // would then shorten the whole step for the worst of many rows. So a row keeps some weight while
  // its slack is within reach of the typical miss, which vanishes at a solution.
  bool curvature(std::span<const double> u, double /*lambda*/, std::span<const double> gradient,
                 std::span<double> diagonal, int threads) const override {
    const double missed = kernels::sum_over_indices(
        gradient.size(), 1, threads, [&](std::size_t i) { return gradient[i] != 0 ? 1.0 : 0.0; });
    const double reach =
        slack_reach * kernels::norm(gradient, threads) / std::sqrt(std::max(missed, 1.0));
    kernels::for_each_index(gradient.size(), 4, threads, [&](std::size_t i) {
      const auto [lower, upper] = range(i);
      const double slack = std::min(u[i] - lower, upper - u[i]);
      const bool holds = gradient[i] == 0 && lower < upper;
      diagonal[i] = !holds ? 1 : slack < reach ? slack_weight * (1 - slack / reach) : 0;
    });
    bool whole = true;
    for (const MappedSets::Block& block : sets_.blocks()) {
      if (!block.set || kernels::max_abs(block.rows.of(gradient)) == 0) continue;
      std::ranges::fill(block.rows.of(diagonal), 1.0);
      whole = false;
    }
    return whole;
  }

 private:
  // Of entry i of u.
  std::pair<double, double> range(std::size_t i) const {
    if (i < sets_.rows()) {
      const double size = sets_.row_sizes()[i];
      return {sets_.row_bounds().lower[i] / size, sets_.row_bounds().upper[i] / size};
    }
    const std::size_t k = i - sets_.rows();
    const double size = system_.size_of_inequality(k);
    return {system_.limits.lower[k] / size, system_.limits.upper[k] / size};
  }

  const System& system_;
  const MappedSets& sets_;
  mutable std::vector<double> nearest_, excess_;
};

}  // namespace

void run_lpa(System& system, std::span<const double> start) {
  const MappedSets& sets = system.sets;
  if (sets.has_operators())
    throw Error("lpa needs matrices, not matrix-free operators", {{"method"}});
  Csr jacobian(sets.cols());
  jacobian.append_selection(sets.matrix(), sets.rows(), sets.threads(),
                            [&](std::size_t i) { return std::pair(i, 1 / sets.row_sizes()[i]); });
  const auto function = [&](std::span<const double> x, std::vector<double>& values) {
    system.evaluate(x);
    values.resize(sets.rows());
    kernels::for_each_index(sets.rows(), 2, sets.threads(), [&](std::size_t i) {
      values[i] = system.image[i] / sets.row_sizes()[i];
    });
    for (std::size_t i = 0; i < system.values.size(); ++i)
      values.push_back(system.values[i] / system.size_of_inequality(i));
  };
  const auto linearize = [&](std::span<const double> x) {
    system.evaluate(x);
    const Csr& gradients = system.gradients();
    jacobian.keep_rows(sets.rows());
    for (std::size_t i = 0; i < gradients.rows(); ++i)
      jacobian.append_row(gradients, i, 1 / system.size_of_inequality(i));
    return jacobian.view();
  };
  // The shortest steps keep x near the start. Where they fail, the variables' units may be to
  // blame.
  std::vector<double> x(start.begin(), start.end());
  for (const bool scaled : {false, true}) {
    if (system.solved() || !system.monitor.running()) return;
    CompositeOptions options{.tolerance = std::numeric_limits<double>::epsilon() / 2,
                             .time_limit = system.monitor.time_left(),
                             .threads = sets.threads(),
                             .start = x,
                             .scale_variables = scaled,
                             .confirm = false,
                             .should_stop = kernels::enclosing_stop()};
    options.callback = system.watcher("lpa", scaled ? scaled_patience : lpa_patience);
    x = feasor::composite({sets.cols(), function, linearize, std::make_shared<Shortfall>(system)},
                          options)
            .x;
  }
}

}  // namespace feasor::detail::feasible
