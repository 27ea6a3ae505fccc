#include "solvers/project/refutation.hpp"

#include <algorithm>

#include "kernels/vector.hpp"

namespace feasor::detail::project {

void Refutation::attempt(std::span<const double> x, std::int64_t steps) {
  if (finished_) return;
  if (!descent_) {
    iterate_.emplace(task_.sets);
    no_bounds_ = {std::vector(x.size(), -infinity), std::vector(x.size(), infinity)};
    descent_.emplace(x.size(), task_.sets.threads()).start(*this, no_bounds_, x, 1);
  }
  const auto proof = [&] {
    const double size = kernels::norm(task_.point) + kernels::norm(descent_->x());
    return 2 * descent_->value() / (size * kernels::norm(descent_->gradient()) + 1e-300);
  };
  for (std::int64_t step = 0; step < steps && !finished_ && task_.monitor.running(); ++step) {
    finished_ = proof() >= 2 * Task::full_proof || !descent_->step();
  }
  // A descent that is still under way may yet reach a far feasible point.
  if (!finished_ && steps < 10'000) return;
  evaluate(descent_->x(), {});
  task_.weigh_certificate(*iterate_, "least squares");
}

double Refutation::evaluate(std::span<const double> x, std::span<double> out) {
  MappedSets& sets = task_.sets;
  Iterate& at = *iterate_;
  std::ranges::copy(x, at.x.begin());
  sets.multiply(x, at.y);
  at.z = at.y;
  sets.project(at.z, MappedSets::Metric::by_row_size);
  double value = 0;
  for (std::size_t i = 0; i < sets.rows(); ++i) {
    const double miss = (at.y[i] - at.z[i]) / sets.row_sizes()[i];
    value += miss * miss / 2;
    at.y[i] = miss / sets.row_sizes()[i];
  }
  if (!out.empty()) gradient(out);
  return value;
}

void Refutation::gradient(std::span<double> out) {
  task_.sets.multiply_transposed(iterate_->y, out);
}

}  // namespace feasor::detail::project
