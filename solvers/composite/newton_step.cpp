#include "solvers/composite/newton_step.hpp"

#include <cmath>

#include "kernels/vector.hpp"

namespace feasor::detail::composite {
namespace {

// The tiny one of α and β. Singular values below its root are damped.
constexpr double tiny_block = 1e-14;

Csr augmented(const Csr& j) {
  const std::size_t rows = j.rows(), cols = j.cols;
  const Csr transposed = j.transposed();
  Csr whole(cols + rows);
  for (std::size_t k = 0; k < cols; ++k) {
    whole.add(k, rows < cols ? 1 : tiny_block);
    transposed.for_each_in_row(k, [&](std::size_t i, double value) { whole.add(cols + i, value); });
    whole.end_row();
  }
  for (std::size_t i = 0; i < rows; ++i) {
    j.for_each_in_row(i, [&](std::size_t k, double value) { whole.add(k, value); });
    whole.add(cols + i, rows < cols ? -tiny_block : -1);
    whole.end_row();
  }
  return whole;
}

}  // namespace

SparseLu::Outcome NewtonStep::factor(Csr j, std::span<const double> units, double most_flops) {
  units_.assign(units.begin(), units.end());
  units_.resize(j.cols, 1);
  row_scales_.resize(j.rows());
  for (std::size_t i = 0; i < j.rows(); ++i) {
    const std::span<double> row = j.row(i).of(j.values);
    const double norm = kernels::norm(row);
    row_scales_[i] = std::isnormal(norm) ? 1 / norm : 1;
    kernels::scale(row_scales_[i], row);
  }
  return j.rows() == j.cols ? lu_.factor(j, most_flops) : lu_.factor(augmented(j), most_flops);
}

std::vector<double> NewtonStep::solve(std::span<const double> values) {
  std::vector<double> step(values.size() == units_.size() ? 0 : units_.size());
  for (std::size_t i = 0; i < values.size(); ++i) step.push_back(-row_scales_[i] * values[i]);
  lu_.solve(step);
  step.resize(units_.size());
  for (std::size_t k = 0; k < step.size(); ++k) step[k] *= units_[k];
  return step;
}

}  // namespace feasor::detail::composite
