#include "lib/newton/changing_system.hpp"

#include <algorithm>
#include <cmath>

#include "lib/control/machine.hpp"

namespace feasor::detail {
namespace {

// A smaller system is factored at once.
constexpr double least_iterated_size = 300;
// On a mesh, an analysis and a factor cost about this many steps for each √n. On a band they cost
// this many times the envelope's work.
constexpr double mesh_steps_per_root = 1.5;
constexpr double analysis_over_envelope = 5;
constexpr double least_steps = 20;
constexpr double most_steps = 1e5;
// An old factor is tried if a new one costs this many steps. After a failure, not for a few solves.
constexpr double steps_for_reuse = 8;
constexpr int solves_after_failed_reuse = 2;
// A new factor needs these steps at most, to undo its shift.
constexpr double refinement_steps = 4;

}  // namespace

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
    system_->matrix().set_values(j.values());
  } else {
    Csr copy = Csr::with_pattern_of(j, field, threads_);
    if (has_pattern_of(copy.view())) {
      system_->matrix().set_values(copy.values);
    } else {
      system_.reset();
      system_.emplace(std::move(copy), threads_);
    }
  }
  return std::isfinite(kernels::norm(system_->j().values, threads_));
}

bool ChangingSystem::iterate(std::span<double> b, double accuracy, double steps) {
  kernels::copy(right_side_, b, threads_);
  return system_->solve(b, accuracy, static_cast<int>(std::min(steps, most_steps))).residual <=
         accuracy;
}

void ChangingSystem::solve(std::span<double> b, double accuracy) {
  NewtonSystem& system = *system_;
  right_side_.resize(b.size());
  kernels::copy(b, right_side_, threads_);
  const auto size = static_cast<double>(system.size());
  const auto steps_a_factor = [&] { return system.factor_work() / system.step_work(); };
  if (system.has_factor()) {
    const bool reuse = steps_a_factor() > steps_for_reuse && --solves_before_reuse_ < 0;
    if (reuse && iterate(b, accuracy, steps_a_factor() / 2)) return;
    if (reuse) solves_before_reuse_ = solves_after_failed_reuse;
  } else if (factor_steps_ > 0) {
    // The pattern is new, so a factor would need its analysis too.
    if (iterating_.due()) {
      if (iterate(b, accuracy, factor_steps_)) return;
      iterating_.note_failure();
    }
    if (!system.fits_in(factor_memory_limit())) return void(iterate(b, accuracy, 2 * size));
    factor_steps_ = steps_a_factor();
  } else if (size > least_iterated_size) {
    const double on_mesh = least_steps + mesh_steps_per_root * std::sqrt(size);
    const double on_band =
        least_steps + analysis_over_envelope * system.envelope_work() / system.step_work();
    if (iterate(b, accuracy, std::min(on_mesh, on_band))) return;
    const bool fits = system.fits_in(factor_memory_limit());
    const double steps = fits ? steps_a_factor() : 2 * size;
    if ((steps > 2 * on_mesh && iterate(b, accuracy, steps)) || !fits) return;
    factor_steps_ = steps;
  }
  ++factorizations_;
  iterate(b, accuracy, system.factor() ? refinement_steps : size);
}

}  // namespace feasor::detail
