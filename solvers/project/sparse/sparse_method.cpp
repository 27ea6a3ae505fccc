#include "solvers/project/sparse/sparse_method.hpp"

#include <cmath>

#include "lib/control/machine.hpp"
#include "solvers/project/sparse/mesh_structure.hpp"

namespace feasor::detail::project {
namespace {

// Iteration goes first if a factor seems to take these flops for each entry of the matrix: in one
// projection, and in a series. From the last figure on it gets all the steps that it wants.
constexpr double iterating_flops_once = 50;
constexpr double iterating_flops_in_series = 5000;
constexpr double hopeless_flops = 1e5;
// With fewer entries the estimate is not worth its passes. On uneven rows it is also too high, and
// Newton's method often fails, so those must have more. Below that second figure an ordering is
// cheap enough to correct the estimate.
constexpr std::size_t least_iterated_entries = 20'000;
constexpr std::size_t least_uneven_entries = 200'000;
// Products with A and Aᵀ, and about as much for the preconditioner.
constexpr double step_work_per_entry = 4;
constexpr std::size_t scaled_entry_cost = 8;

}  // namespace

// With more rows than columns, the working rows are often dependent, and iteration is slow.
bool SparseMethod::may_iterate(const MatrixView& a, int threads) {
  const std::size_t entries = stored_entries(a);
  if (a.rows() > a.cols() || entries < least_iterated_entries || a.dense()) return false;
  return entries >= least_uneven_entries || has_even_lines(a, threads);
}

SparseMethod::SparseMethod(const MatrixView& a, const OperatorPtr& matrix_free,
                           const Preconditioner& preconditioner, Use use, int threads)
    : threads_(threads), preconditioner_(preconditioner) {
  if (matrix_free) {
    operator_.emplace(matrix_free);
    return;
  }
  stored_.emplace(a, threads,
                  use == Use::once ? StoredMatrix::Values::fixed : StoredMatrix::Values::changing);
  const double flops = use == Use::once ? iterating_flops_once : iterating_flops_in_series;
  const double enough = flops * static_cast<double>(stored_->entries());
  iterates_ = static_cast<bool>(preconditioner);
  if (iterates_ || !may_iterate(a, threads)) return;
  is_even_ = has_even_lines(*stored_, threads);
  iterates_ = (is_even_ || stored_->entries() >= least_uneven_entries) &&
              estimate_factor_flops(*stored_, enough) >= enough;
}

std::optional<double> SparseMethod::estimated_factor_work() const {
  if (!stored_ || preconditioner_) return infinity;
  const double enough = hopeless_flops * static_cast<double>(stored_->entries());
  if (!is_even_ || stored_->entries() < least_uneven_entries) return std::nullopt;
  const double flops = estimate_factor_flops(*stored_, enough);
  return flops < enough ? flops : infinity;
}

double SparseMethod::step_work() const {
  return step_work_per_entry * static_cast<double>(stored_->entries());
}

double SparseMethod::factor_work() {
  if (!system_) {
    system_.emplace(Csr::copy_of(stored_->by_rows()), factor_memory_limit(), threads_,
                    SaddleSystem::Choice::any_form);
    factored_.emplace(*system_, threads_);
  }
  return system_->factor_work();
}

void SparseMethod::prefer_factor() {
  if (!iterates_ || estimated_factor_work() == infinity || factor_work() == infinity) return;
  iterates_ = is_prepared_ = false;
  iterated_.reset();
}

void SparseMethod::note_new_values() {
  stored_->update_columns();
  if (iterated_) iterated_->forget_values();
  is_prepared_ = false;
}

void SparseMethod::prepare(Entries weights) {
  DualMatrix& matrix = stored_ ? static_cast<DualMatrix&>(*stored_) : *operator_;
  if (!newton_) newton_.emplace(matrix, lone_team(), threads_);
  if (std::exchange(is_prepared_, true)) return;
  if (iterates_) {
    if (!iterated_) iterated_.emplace(matrix, preconditioner_, threads_);
    return newton_->prepare(weights, *iterated_);
  }
  factor_work();
  newton_->prepare(weights, *factored_);
  scale_system(weights);
}

void SparseMethod::scale_system(Entries weights) {
  const kernels::Block& a = stored_->by_rows();
  units_.resize(a.cols);
  scaled_values_.resize(stored_->entries());
  kernels::for_each_index(a.cols, scaled_entry_cost, threads_,
                          [&](std::size_t j) { units_[j] = 1 / std::sqrt(weights[j]); });
  const std::span<const double> scales = newton_->scales();
  kernels::for_each_index(a.rows, scaled_entry_cost, threads_, [&](std::size_t i) {
    for (std::size_t k = a.offsets[i]; k < a.offsets[i + 1]; ++k)
      scaled_values_[k] = scales[i] * a.values[k] * units_[a.long_indices[k]];
  });
  system_->set_values(scaled_values_);
}

}  // namespace feasor::detail::project
