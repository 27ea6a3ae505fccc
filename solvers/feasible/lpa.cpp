#include <algorithm>

#include <feasor/composite.hpp>

#include "kernels/vector.hpp"
#include "lib/convex/envelope.hpp"
#include "solvers/feasible/system.hpp"

namespace feasor::detail::feasible {
namespace {

// Steps without a gain: of the first run, and of a second with scaled variables.
constexpr int lpa_patience = 25;
constexpr int scaled_patience = 8;

// ½dist² from the product of the sets and of ℝ₋ for each inequality, where u holds each row over
// its size. With a nonconvex set this is not convex, but Newton's steps still descend on it.
class Shortfall final : public Enveloped {
 public:
  explicit Shortfall(const MappedSets& sets) : sets_(sets), nearest_(sets.rows()) {}

  bool smooth() const override { return true; }
  double value(std::span<const double> u) const override {
    excess_.resize(u.size());
    return envelope(u, 0, excess_);
  }
  void prox(std::span<double> u, double step) const override {
    value(u);
    kernels::add_scaled(-step / (1 + step), excess_, u);
  }

  double envelope(std::span<const double> u, double /*lambda*/,
                  std::span<double> gradient) const override {
    const std::span<const double> sizes = sets_.row_sizes();
    const int threads = sets_.threads();
    kernels::for_each_index(sizes.size(), 1, threads,
                            [&](std::size_t i) { nearest_[i] = u[i] * sizes[i]; });
    sets_.project(nearest_, MappedSets::Metric::by_row_size);
    kernels::for_each_index(u.size(), 2, threads, [&](std::size_t i) {
      gradient[i] =
          i < sizes.size() ? (u[i] * sizes[i] - nearest_[i]) / sizes[i] : std::max(u[i], 0.0);
    });
    return kernels::dot(gradient, gradient, threads) / 2;
  }

  bool curvature(std::span<const double> /*u*/, double /*lambda*/, std::span<const double> gradient,
                 std::span<double> diagonal) const override {
    const Bounds& bounds = sets_.row_bounds();
    for (std::size_t i = 0; i < gradient.size(); ++i) {
      diagonal[i] =
          gradient[i] != 0 || (i < sets_.rows() && bounds.lower[i] == bounds.upper[i]) ? 1 : 0;
    }
    bool whole = true;
    for (const MappedSets::Block& block : sets_.blocks()) {
      if (!block.set || kernels::max_abs(block.rows.of(gradient)) == 0) continue;
      std::ranges::fill(block.rows.of(diagonal), 1.0);
      whole = false;
    }
    return whole;
  }

 private:
  const MappedSets& sets_;
  mutable std::vector<double> nearest_, excess_;
};

}  // namespace

void run_lpa(System& system, std::span<const double> start) {
  const MappedSets& sets = system.sets;
  if (sets.has_operators())
    throw Error("lpa needs matrices, not matrix-free operators", {{"method"}});
  Csr jacobian(sets.cols());
  jacobian.reserve(sets.matrix().nonzeros());
  for (std::size_t i = 0; i < sets.rows(); ++i)
    jacobian.append_row(sets.matrix(), i, 1 / sets.row_sizes()[i]);
  const auto function = [&](std::span<const double> x, std::vector<double>& values) {
    system.evaluate(x);
    values.clear();
    for (std::size_t i = 0; i < sets.rows(); ++i)
      values.push_back(system.image[i] / sets.row_sizes()[i]);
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
    x = feasor::composite(
            {sets.cols(), function, linearize, std::make_shared<Shortfall>(sets)},
            {.tolerance = std::numeric_limits<double>::epsilon() / 2,
             .time_limit = system.monitor.time_left(),
             .threads = sets.threads(),
             .start = x,
             .callback = system.watcher("lpa", scaled ? scaled_patience : lpa_patience),
             .scale_variables = scaled,
             .confirm = false})
            .x;
  }
}

}  // namespace feasor::detail::feasible
