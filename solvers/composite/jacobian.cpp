#include "solvers/composite/jacobian.hpp"

#include <cmath>
#include <numeric>

#include "lib/matrix/operators.hpp"

namespace feasor::detail::composite {
namespace {

// Rounding makes conjugate gradients need more steps than unknowns. They get this many for each,
// and no more than the second in all.
constexpr std::size_t steps_per_unknown = 10;
constexpr std::size_t most_operator_steps = 10'000;

}  // namespace

bool Jacobian::set(const MatrixView& matrix) {
  operator_ = nullptr;
  return system_.set_matrix(matrix, "jacobian");
}

bool Jacobian::set(OperatorPtr matrix_free) {
  operator_ = std::move(matrix_free);
  if (!std::exchange(was_checked_, true)) check_operator(*operator_, "jacobian");
  column_squares_ = estimate_column_squares(*operator_);
  units_.assign(operator_->cols(), 1);
  diagonal_.resize(units_.size());
  column_work_.resize(units_.size());
  row_work_.resize(operator_->rows());
  return std::isfinite(frobenius_norm());
}

void Jacobian::find_column_norms(std::span<double> norms) {
  if (operator_) {
    std::ranges::transform(column_squares_, norms.begin(), [](double v) { return std::sqrt(v); });
    return;
  }
  const Csr& columns = system_.system().matrix().columns();
  kernels::for_each_index(norms.size(), columns.row_cost(), threads_, [&](std::size_t k) {
    norms[k] = kernels::norm(columns.row(k).of(columns.values));
  });
}

double Jacobian::frobenius_norm() const {
  return operator_ ? std::sqrt(std::reduce(column_squares_.begin(), column_squares_.end()))
                   : kernels::norm(system_.system().j().values, threads_);
}

void Jacobian::scale_columns(std::span<const double> units) {
  if (!operator_) return system_.system().matrix().scale_columns(units);
  units_.assign(units.begin(), units.end());
  for (std::size_t j = 0; j < units.size(); ++j) column_squares_[j] *= units[j] * units[j];
}

void Jacobian::multiply(std::span<const double> x, std::span<double> out) {
  if (!operator_) return system_.system().j().multiply(x, out, threads_);
  std::ranges::transform(x, units_, column_work_.begin(), std::multiplies());
  operator_->multiply(column_work_, out);
}

void Jacobian::multiply_transposed(std::span<const double> y, std::span<double> out) {
  if (!operator_) return system_.system().matrix().multiply_transposed(y, out);
  operator_->multiply_transposed(y, out);
  std::ranges::transform(out, units_, out.begin(), std::multiplies());
}

void Jacobian::sum_terms(std::span<const double> y, std::span<double> out) {
  if (!operator_) {
    return system_.system().matrix().sum_columns(
        out, [&](std::size_t i, double value) { return std::abs(value * y[i]); });
  }
  multiply_with_probed_terms(
      y, column_work_, out,
      [&](std::span<const double> in, std::span<double> image) { multiply_transposed(in, image); });
}

void Jacobian::solve(std::span<const double> d, std::span<const double> w, std::span<double> b,
                     double accuracy) {
  if (!operator_) {
    system_.system().set_weights(d, w);
    return system_.solve(b, accuracy);
  }
  const double mean_weight =
      std::reduce(w.begin(), w.end()) / static_cast<double>(std::max<std::size_t>(w.size(), 1));
  kernels::combine(1, d, mean_weight, column_squares_, diagonal_, threads_);
  const auto times_system = [&](std::span<const double> p, std::span<double> out) {
    multiply(p, row_work_);
    std::ranges::transform(row_work_, w, row_work_.begin(), std::multiplies());
    multiply_transposed(row_work_, out);
    for (std::size_t j = 0; j < p.size(); ++j) out[j] += d[j] * p[j];
  };
  if (!gradients_) gradients_.emplace(b.size(), threads_);
  gradients_->solve(b, accuracy,
                    static_cast<int>(std::min(steps_per_unknown * b.size(), most_operator_steps)),
                    times_system, [&](std::span<double> r) { precondition(r); });
}

void Jacobian::precondition(std::span<double> r) {
  if (!operator_) return system_.system().precondition(r);
  std::ranges::transform(r, diagonal_, r.begin(), std::divides());
}

}  // namespace feasor::detail::composite
