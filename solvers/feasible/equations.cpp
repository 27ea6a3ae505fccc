// The equations of a system alone, as a root for `composite`, which then tries Newton's steps
// first. Each is divided by the norm of its gradient at the start, so that its units do not matter
// to the damped ones.
#include <cmath>

#include "kernels/vector.hpp"
#include "solvers/composite/root.hpp"
#include "solvers/feasible/system.hpp"

namespace feasor::detail::feasible {
namespace {

// Steps without a gain. Those of a failed excursion count too.
constexpr int equations_patience = 60;

}  // namespace

std::vector<double> run_equations(System& system, std::span<const double> start) {
  const MappedSets& sets = system.sets;
  const Bounds& sides = sets.row_bounds();
  if (std::isnan(system.evaluate(start))) return {start.begin(), start.end()};
  Csr jacobian(sets.cols());
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < sets.rows(); ++i) {
    if (sides.lower[i] != sides.upper[i]) continue;
    rows.push_back(i);
    jacobian.append_row(sets.matrix(), i, 1 / sets.row_sizes()[i]);
  }
  std::vector<double> scales;
  for (std::size_t i = 0; i < system.values.size(); ++i) {
    const Csr& gradients = system.gradients();
    const double norm = kernels::norm(gradients.row(i).of(gradients.values));
    scales.push_back(std::isnormal(norm) ? 1 / norm : 1);
  }
  const auto for_each_equation = [&](const auto& visit) {
    for (std::size_t i = 0; i < system.values.size(); ++i) {
      if (system.is_equation(i)) visit(i, i < scales.size() ? scales[i] : 1);
    }
  };
  const auto function = [&](std::span<const double> x, std::vector<double>& values) {
    system.evaluate(x);
    values.clear();
    for (const std::size_t i : rows)
      values.push_back((system.image[i] - sides.lower[i]) / sets.row_sizes()[i]);
    for_each_equation([&](std::size_t i, double scale) {
      values.push_back(scale * system.excess(i, system.values[i]));
    });
  };
  const auto linearize = [&](std::span<const double> x) {
    system.evaluate(x);
    jacobian.keep_rows(rows.size());
    for_each_equation(
        [&](std::size_t i, double scale) { jacobian.append_row(system.gradients(), i, scale); });
    return jacobian.view();
  };
  CompositeOptions options{.tolerance = std::numeric_limits<double>::epsilon(),
                           .time_limit = system.monitor.time_left(),
                           .threads = sets.threads(),
                           .start = start,
                           .target = 0,
                           .scale_variables = false,
                           .confirm = false,
                           .should_stop = kernels::enclosing_stop()};
  options.callback = system.watcher("newton", equations_patience);
  return composite::find_root({sets.cols(), function, linearize}, options).x;
}

}  // namespace feasor::detail::feasible
