#include "solvers/project/sparse/iterated_step.hpp"

#include <cmath>

#include "solvers/project/sparse/mesh_structure.hpp"

namespace feasor::detail::project {
namespace {

// Multigrid keeps its matrix in single precision, so a solve gains no more than this.
constexpr double finest_multigrid_reduction = 3e-7;
// A build of multigrid costs about as much as these steps.
constexpr int steps_of_a_build = 8;
constexpr std::int64_t most_steps_of_a_solve = 5000;

}  // namespace

IteratedStep::IteratedStep(DualMatrix& matrix, Preconditioner preconditioner, int threads)
    : matrix_(matrix),
      stored_(dynamic_cast<StoredMatrix*>(&matrix)),
      preconditioner_(std::move(preconditioner)),
      threads_(threads),
      multigrid_(threads),
      residual_(matrix.rows()) {
  gradients_.resize(matrix.rows(), threads);
}

double IteratedStep::least_delta() const { return least_iterated_delta; }

int IteratedStep::most_steps() const {
  return static_cast<int>(std::min(steps_left_, most_steps_of_a_solve));
}

bool IteratedStep::solve(std::span<const double> free_weights, const RowSystem& system,
                         std::span<double> r) {
  if (has_run_out()) return false;
  if (!std::exchange(knows_values_, true) && stored_ != nullptr && !preconditioner_)
    find_smooth_vector(*stored_, system.scales, threads_, smooth_);
  if (system.has_changed && stored_ != nullptr && !smooth_.empty())
    build_multigrid(*stored_, free_weights, system);
  if (system.has_changed && smooth_.empty()) find_diagonal(free_weights, system);
  const FlexibleGradients::Outcome outcome =
      smooth_.empty() ? solve_by_products(free_weights, system, r) : solve_by_multigrid(system, r);
  steps_left_ -= outcome.steps + (system.has_changed && !smooth_.empty() ? steps_of_a_build : 1);
  return outcome.steps > 0;
}

// The unknowns are the step's entries over those of the smooth vector v, so that constants are the
// smooth error. The matrix is V·A·F·Aᵀ·V + V·S⁻¹·Δ·S⁻¹·V.
void IteratedStep::build_multigrid(const TwoWayMatrix& a, std::span<const double> f,
                                   const RowSystem& system) {
  const kernels::Block rows = a.by_rows();
  const kernels::Block columns = a.by_columns();
  const double* v = smooth_.data();
  const double* diagonal = system.diagonal.data();
  const Entries scales = system.scales;
  multigrid_.build(rows.rows, count_normal_terms(a, threads_), [=](std::size_t i, auto& add) {
    if (diagonal[i] == infinity) return add(i, 1);
    add(i, diagonal[i] * (v[i] / scales[i]) * (v[i] / scales[i]));
    for (std::size_t at = rows.offsets[i]; at < rows.offsets[i + 1]; ++at) {
      const std::size_t j = rows.long_indices[at];
      const double factor = v[i] * rows.values[at] * f[j];
      if (factor == 0) continue;
      for (std::size_t other = columns.offsets[j]; other < columns.offsets[j + 1]; ++other) {
        const std::size_t k = columns.long_indices[other];
        if (diagonal[k] < infinity) add(k, factor * (v[k] * columns.values[other]));
      }
    }
  });
}

FlexibleGradients::Outcome IteratedStep::solve_by_multigrid(const RowSystem& system,
                                                            std::span<double> r) {
  kernels::for_each_index(r.size(), 2, threads_, [&](std::size_t i) {
    residual_[i] = r[i] * smooth_[i] / system.scales[i];
  });
  // Two solves that share the way cost less than a long one and a short one.
  const double solves =
      std::ceil(std::log(system.reduction) / std::log(finest_multigrid_reduction));
  const FlexibleGradients::Outcome outcome = gradients_.solve(
      residual_, r, std::pow(system.reduction, 1 / solves), most_steps(),
      [&](std::span<const double> p, std::span<double> out) { multigrid_.multiply(p, out); },
      [&](std::span<double> b, std::span<double> out) { multigrid_.cycle(b, out); });
  kernels::for_each_index(r.size(), 2, threads_,
                          [&](std::size_t i) { r[i] *= smooth_[i] / system.scales[i]; });
  return outcome;
}

// The entry of a row that is not working is zero, which keeps that row out of the iteration.
void IteratedStep::find_diagonal(std::span<const double> f, const RowSystem& system) {
  inverse_diagonal_.resize(residual_.size());
  unscaled_.resize(residual_.size());
  if (stored_ != nullptr) stored_->columns().list_weighted_rows(f, inverse_diagonal_);
  if (preconditioner_) return;
  if (stored_ == nullptr) matrix_.sum_squares({f.data(), 0}, inverse_diagonal_);
  kernels::for_each_index(residual_.size(), 2, threads_, [&](std::size_t i) {
    const double scale = system.scales[i];
    inverse_diagonal_[i] = 1 / (scale * scale * inverse_diagonal_[i] + system.diagonal[i]);
  });
}

FlexibleGradients::Outcome IteratedStep::solve_by_products(std::span<const double> f,
                                                           const RowSystem& system,
                                                           std::span<double> r) {
  const auto for_each_row = [&](auto body) {
    kernels::for_each_index(r.size(), 1, threads_, body);
  };
  const auto is_working = [&](std::size_t i) { return system.diagonal[i] < infinity; };
  const auto multiply = [&](std::span<const double> p, std::span<double> out) {
    for_each_row([&](std::size_t i) { unscaled_[i] = system.scales[i] * p[i]; });
    stored_ != nullptr ? stored_->columns().multiply_listed_normal(f, unscaled_, out)
                       : matrix_.multiply_normal(f, unscaled_, out);
    for_each_row([&](std::size_t i) {
      out[i] = is_working(i) ? system.scales[i] * out[i] + system.diagonal[i] * p[i] : 0;
    });
  };
  const auto precondition = [&](std::span<const double> b, std::span<double> out) {
    if (!preconditioner_)
      return for_each_row([&](std::size_t i) { out[i] = inverse_diagonal_[i] * b[i]; });
    for_each_row([&](std::size_t i) { unscaled_[i] = b[i] / system.scales[i]; });
    preconditioner_(unscaled_, out);
    for_each_row([&](std::size_t i) { out[i] = is_working(i) ? out[i] / system.scales[i] : 0; });
  };
  kernels::copy(r, residual_, threads_);
  return gradients_.solve(residual_, r, system.reduction, most_steps(), multiply, precondition);
}

}  // namespace feasor::detail::project
