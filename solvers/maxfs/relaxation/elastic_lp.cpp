#include "solvers/maxfs/relaxation/elastic_lp.hpp"

#include <cmath>
#include <utility>

#include "kernels/vector.hpp"

namespace feasor::detail::maxfs {

// An elastic variable is in units of its row's largest entry.
ElasticLp::ElasticLp(const LinearSystem& system, std::function<bool()> go_on)
    : system_(system), go_on_(std::move(go_on)), roles_(system.rows(), Role::dropped) {
  Csr columns = system.by_columns;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    const double size = kernels::max_abs(system.by_rows.row(i).of(system.by_rows.values));
    sizes_.push_back(size > 0 ? size : 1);
    first_elastic_.push_back(columns.rows());
    for (const double sign : {1, -1}) {
      if (std::isinf(sign > 0 ? system.row_bounds.lower[i] : system.row_bounds.upper[i])) continue;
      columns.add(i, sign * sizes_[i]);
      columns.end_row();
    }
  }
  first_elastic_.push_back(columns.rows());
  Bounds bounds = system.model.bounds;
  bounds.lower.resize(columns.rows(), 0);
  bounds.upper.resize(columns.rows(), infinity);
  // Clp takes magnitudes beyond these for zero or for infinity, and may abort on them.
  Bounds row_bounds = system.row_bounds;
  for (Bounds* loose : {&bounds, &row_bounds}) {
    std::ranges::replace_if(
        loose->lower, [](double bound) { return bound <= -1e20; }, -infinity);
    std::ranges::replace_if(
        loose->upper, [](double bound) { return bound >= 1e20; }, infinity);
  }
  const auto fits = [](double value) { return std::abs(value) < 1e20 || std::isinf(value); };
  const bool in_range =
      std::ranges::all_of(columns.values, fits) && std::ranges::all_of(bounds.lower, fits) &&
      std::ranges::all_of(bounds.upper, fits) && std::ranges::all_of(row_bounds.lower, fits) &&
      std::ranges::all_of(row_bounds.upper, fits);
  if (in_range) simplex_ = Simplex::create(columns, row_bounds, bounds);
}

void ElasticLp::set_role(std::size_t row, Role role) {
  roles_[row] = role;
  const double cost =
      std::clamp(system_.model.loss_weights[row] / system_.typical_weight, 1e-3, 1e3);
  for (std::size_t column = first_elastic_[row]; column < first_elastic_[row + 1]; ++column) {
    simplex_->set_upper(column, role == Role::kept ? 0 : infinity);
    simplex_->set_cost(column, role == Role::soft ? cost : 0);
  }
}

bool ElasticLp::solve() {
  const auto size =
      static_cast<double>(system_.by_rows.nonzeros() + 10 * (system_.rows() + system_.cols()));
  work_ += 60 * size + 2e5;
  paused_ = false;
  return simplex_->solve([&] {
    work_ += simplex_->pivot_work();
    paused_ = work_ > pause_at_;
    return !paused_ && go_on_();
  });
}

double ElasticLp::violation(std::size_t row) const {
  return system_.violation(row, system_.by_rows.row_times(row, x()));
}

bool ElasticLp::holds(std::size_t row) const {
  double stretch = 0;
  for (std::size_t column = first_elastic_[row]; column < first_elastic_[row + 1]; ++column) {
    stretch += simplex_->solution()[column] * sizes_[row];
  }
  return std::min(stretch, violation(row)) <= 1e-9;
}

double ElasticLp::blame(std::size_t row) const {
  return violation(row) * std::abs(simplex_->row_prices()[row]);
}

ElasticLp::Fit ElasticLp::put_back(std::size_t row) {
  Fit fit;
  paused_ = false;
  set_role(row, Role::soft);
  const bool solved = holds(row) || solve();
  fit.fits = solved && holds(row);
  if (solved && !fit.fits) {
    std::vector<double> multipliers(system_.rows());
    for (std::size_t i = 0; i < multipliers.size(); ++i) {
      if (roles_[i] != Role::dropped) multipliers[i] = -simplex_->row_prices()[i];
    }
    fit.core = core_of(system_, multipliers);
  }
  set_role(row, fit.fits ? Role::kept : Role::dropped);
  return fit;
}

bool ElasticLp::widen() {
  if (std::exchange(widened_, true)) return false;
  const double slack = 0.9 * system_.tolerance;
  for (std::size_t i = 0; i < system_.rows(); ++i) {
    simplex_->set_row_bounds(i, system_.row_bounds.lower[i] - slack,
                             system_.row_bounds.upper[i] + slack);
  }
  return true;
}

}  // namespace feasor::detail::maxfs
