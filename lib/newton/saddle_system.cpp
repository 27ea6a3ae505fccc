#include "lib/newton/saddle_system.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>

#include <feasor/control.hpp>

namespace feasor::detail {
namespace {

// A matrix has many rows if it passes both this many to a column and this many in all. It is tall
// if it passes their sum, and forming the rows' side takes so many products for each entry. That
// side is then not even analysed at first.
constexpr double tall_ratio = 2;
constexpr double tall_excess = 100;
constexpr double costly_assembly = 20;
// Below these flops the other side could repay its analysis only on a matrix with many rows. Above
// the larger, any might.
constexpr double cheap_factor = 1e8;
constexpr double costly_factor = 1e10;
// The columns' side must be this many times cheaper, to make up for its lower accuracy.
constexpr double columns_side_penalty = 3;
// Columns are long if the rows' side takes so many products for each entry.
constexpr double long_columns_assembly = 20;
// A solve that these steps do not refine has a factor too poor for more to help.
constexpr int saddle_refinements = 8;

bool has_many_rows(const Csr& a) {
  return static_cast<double>(a.rows()) >
         std::max(tall_ratio * static_cast<double>(a.cols), tall_excess);
}

double work_within(NewtonSystem& system, double max_bytes) {
  return system.fits_in(max_bytes) ? system.factor_work() : infinity;
}

}  // namespace

SaddleSystem::SaddleSystem(const Csr& a, double max_bytes, int threads, Choice choice)
    : threads_(threads), system_(std::make_unique<NewtonSystem>(a.transposed(threads), threads)) {
  const auto entries = static_cast<double>(a.nonzeros());
  const bool has_long_columns =
      system_->border_entries() > 0 || system_->assembly_work() > long_columns_assembly * entries;
  // With many rows it would eliminate them first, as the columns' side does without an ordering.
  if (choice == Choice::any_form && has_long_columns && !has_many_rows(a)) try_augmented(max_bytes);
  if (!augmented_) choose_side(a, max_bytes);
  weights_.resize(system_->j().rows());
  eliminated_.resize(weights_.size());
  kept_.resize(system_->size());
  if (form() != Form::by_rows) zeros_.resize(a.cols);
}

void SaddleSystem::try_augmented(double max_bytes) {
  try {
    factor_work_ = augmented_.emplace(a(), threads_).factor_work();
    if (augmented_->factor_bytes() > max_bytes) augmented_.reset();
  } catch (const AnalysisStopped&) {
    assert(!augmented_);
  }
}

// The side of the rows, E + A·D⁻¹·Aᵀ, is preferred: equations have a tiny E, and its inverse on the
// other side costs accuracy. An analysis is not free, so the second side gets one only if it
// promises much.
void SaddleSystem::choose_side(const Csr& a, double max_bytes) {
  const auto rows = static_cast<double>(a.rows());
  const auto cols = static_cast<double>(a.cols);
  // With most entries in dense columns, little but E would be left to factor, and Woodbury's
  // formula would cancel.
  const bool tall =
      rows > tall_ratio * cols + tall_excess &&
      (system_->assembly_work() > costly_assembly * static_cast<double>(a.nonzeros()) ||
       2 * system_->border_entries() > a.nonzeros());
  factor_work_ = tall ? infinity : work_within(*system_, max_bytes);
  if (factor_work_ > cheap_factor || has_many_rows(a)) {
    auto other =
        std::make_unique<NewtonSystem>(Csr::with_pattern_of(a.view(), "a", threads_), threads_);
    const bool promising =
        factor_work_ > costly_factor || other->assembly_work() < system_->assembly_work();
    const double other_work = promising ? work_within(*other, max_bytes) : infinity;
    if (tall && other_work > costly_factor) factor_work_ = work_within(*system_, max_bytes);
    if (columns_side_penalty * other_work < factor_work_) {
      by_rows_ = false;
      system_ = std::move(other);
      factor_work_ = other_work;
    }
  }
}

void SaddleSystem::set_values(std::span<const double> values) {
  by_rows_ ? system_->matrix().set_values_by_columns(values) : system_->matrix().set_values(values);
}

bool SaddleSystem::factor(std::span<const double> d, std::span<const double> e) {
  assert((by_rows_ ? d : e).size() == weights_.size() && (by_rows_ ? e : d).size() == kept_.size());
  if (augmented_) return augmented_->factor(d, e);
  kernels::for_each_index(weights_.size(), 2, threads_,
                          [&](std::size_t k) { weights_[k] = 1 / (by_rows_ ? d[k] : e[k]); });
  system_->set_weights(by_rows_ ? e : d, weights_);
  return system_->factor();
}

// By rows:     (E + A·D⁻¹·Aᵀ)·y = A·D⁻¹·f − g,   x = D⁻¹(f − Aᵀy).
// By columns:  (D + Aᵀ·E⁻¹·A)·x = Aᵀ·E⁻¹·g + f,  y = E⁻¹(Ax − g).
void SaddleSystem::solve(std::span<double> f, std::span<double> g, double accuracy) {
  if (augmented_) return augmented_->solve(f, g, accuracy);
  const std::span<double> kept = by_rows_ ? g : f;
  const std::span<double> gone = by_rows_ ? f : g;
  const double sign = by_rows_ ? -1 : 1;
  kernels::for_each_index(gone.size(), 1, threads_,
                          [&](std::size_t k) { eliminated_[k] = weights_[k] * gone[k]; });
  system_->matrix().multiply_transposed(eliminated_, kept_);
  kernels::combine(1, kept_, sign, kept, kept, threads_);
  if (accuracy == infinity) {
    system_->apply_factor(kept);
  } else {
    system_->solve(kept, accuracy, saddle_refinements);
  }
  system_->j().multiply(kept, eliminated_, threads_);
  kernels::for_each_index(gone.size(), 1, threads_, [&](std::size_t k) {
    gone[k] = sign * weights_[k] * (eliminated_[k] - gone[k]);
  });
}

void SaddleSystem::solve_for_rows(std::span<double> r) {
  if (form() == Form::by_rows) return system_->apply_factor(r);
  kernels::fill(zeros_, 0, threads_);
  kernels::scale(-1, r, threads_);
  solve(zeros_, r, infinity);
}

}  // namespace feasor::detail
