#include "lib/newton/newton_system.hpp"

#include <cassert>
#include <cmath>

#include <feasor/control.hpp>

#include "lib/dense/lapack.hpp"

namespace feasor::detail {
namespace {

// Scattered products, as in assembly and solves, run this many times slower than a factorization.
constexpr double scatter_slowness = 10;
// The bytes for each entry of the factor, of M in all its copies, and of S⁻¹Uᵀ.
constexpr double factor_entry_bytes = 12;
constexpr double matrix_entry_bytes = 64;
constexpr double border_entry_bytes = 24;
// The shift grows by this factor until M has a factor. The next M begins with a share of the last.
constexpr double least_shift = 1e-14;
constexpr double most_shift = 1e-3;
constexpr double shift_growth = 30;
constexpr double shift_memory = 1.0 / 3;

}  // namespace

NewtonSystem::NewtonSystem(Csr j, int threads)
    : threads_(threads),
      j_(std::move(j), threads),
      normal_(j_, threads),
      d_(kernels::placed_zeros(size(), threads)),
      w_(kernels::placed_zeros(j_.rows().rows(), threads)),
      diagonal_(kernels::placed_zeros(size(), threads)) {}

void NewtonSystem::set_weights(std::span<const double> d, std::span<const double> w) {
  assert(d.size() == d_.size() && w.size() == w_.size());
  kernels::copy(d, d_, threads_);
  kernels::copy(w, w_, threads_);
}

std::size_t NewtonSystem::border_entries() const {
  std::size_t entries = 0;
  for (const std::size_t i : normal_.dense_rows()) entries += j().row(i).size();
  return entries;
}

void NewtonSystem::analyse(Cholesky::Split split) {
  if (cholesky_ || (was_stopped_ && kernels::must_stop())) return;
  try {
    if (!cholesky_.emplace(normal_.find_pattern(), threads_, split).is_analysed())
      cholesky_.reset();
  } catch (const AnalysisStopped&) {
    assert(!cholesky_);
  }
  was_stopped_ = !cholesky_;
}

double NewtonSystem::envelope_work() {
  if (!envelope_flops_) envelope_flops_ = normal_.envelope_flops();
  return *envelope_flops_ + scatter_slowness * assembly_work();
}

double NewtonSystem::factor_work() {
  analyse();
  if (!cholesky_) return infinity;
  const double solves =
      static_cast<double>(normal_.dense_rows().size()) * cholesky_->factor_nonzeros();
  return cholesky_->flops() + scatter_slowness * (assembly_work() + 2 * solves);
}

double NewtonSystem::factor_bytes() {
  analyse();
  if (!cholesky_) return infinity;
  return factor_entry_bytes * cholesky_->factor_nonzeros() +
         matrix_entry_bytes * static_cast<double>(cholesky_->values().size()) +
         border_entry_bytes * static_cast<double>(normal_.dense_rows().size() * size());
}

bool NewtonSystem::fits_in(double bytes) {
  return matrix_entry_bytes * normal_.most_entries() <= bytes && factor_bytes() <= bytes;
}

double NewtonSystem::step_work() const {
  const auto products = static_cast<double>(2 * j().nonzeros() + 4 * j().rows() + 8 * size());
  return scatter_slowness * (products + (has_factor_ ? 2 * cholesky_->factor_nonzeros() : 0));
}

void NewtonSystem::assemble() {
  analyse();
  if (cholesky_) normal_.assemble(w_, cholesky_->pattern(), cholesky_->values());
}

bool NewtonSystem::factor() {
  assemble();
  if (!cholesky_) return false;
  const auto on_diagonal = [&](std::size_t column) -> double& {
    return cholesky_->values()[cholesky_->pattern().offsets[column + 1] - 1];
  };
  kernels::for_each_index(size(), 2, threads_,
                          [&](std::size_t k) { diagonal_[k] = on_diagonal(k) + d_[k]; });
  for (shift_ = std::max(shift_memory * shift_, least_shift); shift_ < most_shift;
       shift_ *= shift_growth) {
    kernels::for_each_index(size(), 2, threads_,
                            [&](std::size_t k) { on_diagonal(k) = diagonal_[k] * (1 + shift_); });
    has_factor_ = cholesky_->factor() && factor_border();
    if (has_factor_) return true;
    if (kernels::must_stop()) break;
  }
  shift_ = 0;
  return false;
}

bool NewtonSystem::factor_border() {
  const std::size_t count = normal_.dense_rows().size();
  if (count == 0) return true;
  border_ = Csr(size());
  border_solves_.assign(count * size(), 0.0);
  border_factor_.resize(count * count);
  border_work_.resize(count);
  for (std::size_t k = 0; k < count; ++k) {
    const double root = std::sqrt(w_[normal_.dense_rows()[k]]);
    j().for_each_in_row(normal_.dense_rows()[k], [&](std::size_t col, double value) {
      border_.add(col, border_solves_[k * size() + col] = root * value);
    });
    border_.end_row();
  }
  cholesky_->solve(border_solves_);
  for (std::size_t k = 0; k < count; ++k) {
    const std::span<double> column = std::span(border_factor_).subspan(k * count, count);
    border_.multiply(std::span(border_solves_).subspan(k * size(), size()), column, threads_);
    column[k] = (column[k] + 1) * (1 + shift_);
  }
  return dense_cholesky(count, border_factor_);
}

void NewtonSystem::apply_factor(std::span<double> b) {
  assert(has_factor_ && b.size() == size());
  cholesky_->solve(b);
  if (normal_.dense_rows().empty()) return;
  border_.multiply(b, border_work_, threads_);
  dense_cholesky_solve(normal_.dense_rows().size(), border_factor_, border_work_);
  for (std::size_t k = 0; k < normal_.dense_rows().size(); ++k) {
    kernels::add_scaled(-border_work_[k], std::span(border_solves_).subspan(k * size(), size()), b);
  }
}

void NewtonSystem::multiply(std::span<const double> x, std::span<double> out) {
  j_.multiply_normal(w_, x, out);
  kernels::for_each_index(size(), 1, threads_, [&](std::size_t k) { out[k] += d_[k] * x[k]; });
}

void NewtonSystem::prepare_preconditioner() {
  if (has_factor_) return;
  j_.sum_columns(diagonal_, [&](std::size_t i, double value) { return w_[i] * value * value; });
  kernels::add_scaled(1, d_, diagonal_, threads_);
}

void NewtonSystem::precondition(std::span<double> r) {
  if (has_factor_) return apply_factor(r);
  kernels::for_each_index(size(), 1, threads_, [&](std::size_t k) { r[k] /= diagonal_[k]; });
}

ConjugateGradients::Outcome NewtonSystem::solve(std::span<double> b, double accuracy,
                                                int max_steps) {
  prepare_preconditioner();
  if (!gradients_) gradients_.emplace(size(), threads_);
  return gradients_->solve(
      b, accuracy, max_steps,
      [&](std::span<const double> x, std::span<double> out) { multiply(x, out); },
      [&](std::span<double> r) { precondition(r); });
}

std::vector<double> NewtonSystem::inverse_diagonal(std::size_t block) {
  std::vector<double> diagonal = cholesky_->inverse_diagonal(block);
  const std::size_t count = normal_.dense_rows().size();
  for (std::size_t i = 0; i < size() && count > 0; ++i) {
    for (std::size_t k = 0; k < count; ++k) border_work_[k] = border_solves_[k * size() + i];
    dense_cholesky_solve(count, border_factor_, border_work_);
    const std::size_t first = i - i % block;
    for (std::size_t j = first; j < std::min(first + block, size()); ++j) {
      for (std::size_t k = 0; k < count; ++k)
        diagonal[i * block + j - first] -= border_solves_[k * size() + j] * border_work_[k];
    }
  }
  return diagonal;
}

}  // namespace feasor::detail
