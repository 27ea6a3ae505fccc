#include "solvers/project/sparse/factored_step.hpp"

namespace feasor::detail::project {
namespace {

// δ for the rows' own normal equations, and for the forms that divide by it.
constexpr double least_delta_by_rows = 1e-14;
constexpr double least_inverted_delta = 1e-9;
// The weight that takes a row or a column out of the system. Its powers pass over the subnormal
// numbers, which are slow.
constexpr double excluding_weight = 1e140;

}  // namespace

FactoredStep::FactoredStep(SaddleSystem& system, int threads)
    : system_(system), threads_(threads), d_(system.a().cols), e_(system.a().rows()) {}

double FactoredStep::least_delta() const {
  return system_.form() == SaddleSystem::Form::by_rows ? least_delta_by_rows : least_inverted_delta;
}

bool FactoredStep::solve(std::span<const double> free_weights, const RowSystem& system,
                         std::span<double> r) {
  if (system.has_changed) {
    kernels::for_each_index(d_.size(), 1, threads_, [&](std::size_t j) {
      d_[j] = free_weights[j] > 0 ? 1 : excluding_weight;
    });
    kernels::for_each_index(e_.size(), 1, threads_, [&](std::size_t i) {
      e_[i] = std::min(system.diagonal[i], excluding_weight);
    });
    if (!system_.factor(d_, e_)) return false;
  }
  system_.solve_for_rows(r);
  return true;
}

}  // namespace feasor::detail::project
