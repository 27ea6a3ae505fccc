#include "solvers/feasible/quadratics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "kernels/vector.hpp"

namespace feasor::detail::feasible {

void Quadratics::claim_length(std::span<const Quadratic> inequalities, LengthClaims& claims) {
  for (std::size_t k = 0; k < inequalities.size(); ++k) {
    if (inequalities[k].indices.size() > 0) continue;
    const std::string field = fmt::format("inequalities[{}].", k);
    if (is_given(inequalities[k].quadratic))
      claims.add(inequalities[k].quadratic.cols(), field + "quadratic", "columns");
    claims.add(inequalities[k].linear.size(), field + "linear");
  }
}

Quadratics::Quadratics(std::span<const Quadratic> inequalities, std::size_t variables, int threads)
    : threads_(threads), jacobian_(variables), hessians_(variables) {
  for (std::size_t k = 0; k < inequalities.size(); ++k)
    add(inequalities[k], fmt::format("inequalities[{}].", k));
}

void Quadratics::add(const Quadratic& inequality, const std::string& field) {
  const IndexView chosen = inequality.indices;
  const Extent local =
      chosen.size() > 0 ? Extent{chosen.size(), field + "indices"} : Extent{jacobian_.cols, "x"};
  for (std::size_t k = 0; k < chosen.size(); ++k) {
    if (chosen[k] < 0 || std::cmp_greater_equal(chosen[k], jacobian_.cols)) {
      refuse_entry(field + "indices", k, static_cast<double>(chosen[k]),
                   fmt::format("from 0 to {}", jacobian_.cols - 1));
    }
  }
  require(std::isfinite(inequality.constant), field + "constant", inequality.constant, "finite");
  const auto global = [&](std::size_t k) {
    return static_cast<std::int32_t>(chosen.size() > 0 ? chosen[k] : k);
  };
  // The terms of each entry of the gradient. Column −1 holds the linear one.
  std::vector<Triplet> terms;
  if (inequality.linear.has_value()) {
    const std::vector<double> linear = expand_finite(inequality.linear, field + "linear", local, 0);
    for (std::size_t k = 0; k < linear.size(); ++k) {
      if (linear[k] != 0) terms.push_back({global(k), -1, linear[k]});
    }
  }
  if (is_given(inequality.quadratic)) {
    require_extent({inequality.quadratic.rows(), field + "quadratic", "rows"}, local);
    require_extent({inequality.quadratic.cols(), field + "quadratic", "columns"}, local);
    check_matrix(inequality.quadratic, field + "quadratic");
    for_each_entry(inequality.quadratic, [&](std::size_t i, std::size_t j, double value) {
      if (value != 0)
        terms.insert(terms.end(),
                     {{global(i), global(j), value / 2}, {global(j), global(i), value / 2}});
    });
  }
  std::ranges::sort(terms, {}, [](const Triplet& term) { return std::pair(term.row, term.col); });
  double size = 0;
  for (auto term = terms.begin(); term != terms.end();) {
    const std::int32_t row = term->row;
    linear_.push_back(0);
    while (term != terms.end() && term->row == row) {
      const std::int32_t col = term->col;
      double sum = 0;
      for (; term != terms.end() && term->row == row && term->col == col; ++term)
        sum += term->value;
      if (col < 0) linear_.back() = sum;
      if (col >= 0) hessians_.add(static_cast<std::size_t>(col), sum);
      size = std::hypot(size, sum);
    }
    hessians_.end_row();
    jacobian_.add(static_cast<std::size_t>(row), 0);
  }
  jacobian_.end_row();
  constants_.push_back(inequality.constant);
  sizes_.push_back(size > 0 ? size : 1);
}

// With the gradient Qx + q, the value is c + (Qx + 2q)ᵀx/2.
void Quadratics::evaluate(std::span<const double> x, std::span<double> values) {
  hessians_.multiply(x, jacobian_.values, threads_);
  kernels::for_each_part(
      size(), 2 * jacobian_.nonzeros() / (size() + 1) + 1, threads_, [&](kernels::Range part) {
        for (std::size_t i = part.begin; i < part.end; ++i) {
          double value = constants_[i];
          for (std::size_t k = jacobian_.offsets[i]; k < jacobian_.offsets[i + 1]; ++k) {
            value += (jacobian_.values[k] / 2 + linear_[k]) * x[jacobian_.indices[k]];
            jacobian_.values[k] += linear_[k];
          }
          values[i] = value;
        }
      });
}

}  // namespace feasor::detail::feasible
