#include "lib/newton/changing_system.hpp"

#include <algorithm>
#include <cmath>

#include "lib/control/machine.hpp"

namespace feasor::detail {

bool ChangingSystem::has_pattern_of(const MatrixView& j) const {
  if (!system_ || j.layout() != Layout::csr) return false;
  const Csr& known = system_->j();
  if (j.rows() != known.rows() || j.values().size() != known.nonzeros()) return false;
  const auto count_changes = [&](IndexView given, const auto& kept) {
    return kernels::sum_over_parts(kept.size(), 1, threads_, [&](kernels::Range part) {
      std::size_t changes = 0;
      for (std::size_t k = part.begin; k < part.end; ++k) {
        changes += given[k] - j.base() != static_cast<std::int64_t>(kept[k]) ? 1 : 0;
      }
      return changes;
    });
  };
  return count_changes(j.offsets(), known.offsets) + count_changes(j.indices(), known.indices) == 0;
}

bool ChangingSystem::set_matrix(const MatrixView& j, const std::string& field) {
  if (has_pattern_of(j)) {
    system_->set_values(j.values());
  } else {
    Csr copy = Csr::with_pattern_of(j, field, threads_);
    if (has_pattern_of(copy.view())) {
      system_->set_values(copy.values);
    } else {
      system_.reset();
      system_.emplace(std::move(copy), threads_);
    }
  }
  return std::isfinite(kernels::norm(system_->j().values, threads_));
}

bool ChangingSystem::iterate(std::span<double> b, double accuracy, double steps) {
  std::ranges::copy(right_side_, b.begin());
  return system_->solve(b, accuracy, static_cast<int>(std::min(steps, 1e5))).residual <= accuracy;
}

void ChangingSystem::solve(std::span<double> b, double accuracy) {
  NewtonSystem& system = *system_;
  right_side_.assign(b.begin(), b.end());
  const auto size = static_cast<double>(system.size());
  const auto steps_a_factor = [&] { return system.factor_work() / system.step_work(); };
  if (system.has_factor()) {
    const bool reuse = steps_a_factor() > 8 && --solves_before_reuse_ < 0;
    if (reuse && iterate(b, accuracy, steps_a_factor() / 2)) return;
    if (reuse) solves_before_reuse_ = 2;
  } else if (!prefers_factor_ && size > 300) {
    // On a mesh, an analysis and a factor cost about 1.5·√n steps, and on a band far fewer.
    const double on_band = 5 * system.envelope_work() / system.step_work();
    if (iterate(b, accuracy, 20 + std::min(1.5 * std::sqrt(size), on_band))) return;
    const double limit = factor_memory_limit();
    const bool fits = 64 * std::min(system.assembly_work(), size * size / 2) < limit &&
                      system.factor_bytes() < limit;
    const double steps = fits ? steps_a_factor() : 2 * size;
    if ((steps > 40 + 3 * std::sqrt(size) && iterate(b, accuracy, steps)) || !fits) return;
    prefers_factor_ = true;
  }
  ++factorizations_;
  iterate(b, accuracy, system.factor() ? 4 : size);
}

}  // namespace feasor::detail
