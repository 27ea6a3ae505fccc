#include "solvers/minimize/columns.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/vector.hpp"

namespace feasor::detail::minimize {

UnitColumns::UnitColumns(LeastSquares& fit) {
  for (const double squares : fit.column_squares()) norms_.push_back(std::sqrt(squares));
  if (fit.view().layout() == Layout::column_major) {
    dense_ = fit.view();
  } else {
    sparse_ = Csr::with_pattern_of(fit.view().transposed(), "a");
  }
}

void UnitColumns::copy(std::size_t j, std::span<double> out) const {
  std::ranges::fill(out, 0.0);
  for_each_in_row(is_given(dense_) ? dense_.transposed() : sparse_.view(), j,
                  [&](std::size_t i, double value) { out[i] = value / norms_[j]; });
}

double UnitColumns::dot(std::size_t j, std::span<const double> v) const {
  if (!is_given(dense_)) return sparse_.row_times(j, v) / norms_[j];
  return kernels::dot(dense_.values().subspan(j * dense_.stride(), v.size()), v) / norms_[j];
}

}  // namespace feasor::detail::minimize
