#include "solvers/maxfs/relaxation/elastic_simplex.hpp"

#include <cmath>
#include <utility>

#include <feasor/control.hpp>

#include "kernels/vector.hpp"

namespace feasor::detail::maxfs {
namespace {

// The solver's own tolerance on the rows.
constexpr double precision = 1e-9;
// Costs stay within this factor of 1, well clear of its tolerance on them.
constexpr double cost_range = 1e3;
// A price of its own may give a row a larger cost, but none that it would take for infinite.
constexpr double largest_cost = 1e15;

}  // namespace

// An elastic variable is in units of its row's largest entry.
ElasticSimplex::ElasticSimplex(const LinearSystem& system, std::function<bool(double work)> go_on)
    : system_(system), go_on_(std::move(go_on)), roles_(system.rows(), Role::dropped) {
  Csr columns = system.by_columns;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    const double size = kernels::max_abs(system.a.row(i).of(system.a.values));
    sizes_.push_back(size > 0 ? size : 1);
    first_elastic_.push_back(columns.rows());
    for (const double sign : {1, -1}) {
      if (std::isinf(sign > 0 ? system.row_bounds.lower[i] : system.row_bounds.upper[i])) continue;
      columns.add(i, sign * sizes_[i]);
      columns.end_row();
    }
  }
  first_elastic_.push_back(columns.rows());
  Bounds bounds = system.bounds;
  bounds.lower.resize(columns.rows(), 0);
  bounds.upper.resize(columns.rows(), infinity);
  simplex_ = Simplex::create(columns, system.row_bounds, bounds);
}

void ElasticSimplex::set_role(std::size_t row, Role role) {
  roles_[row] = role;
  const double cost =
      std::clamp(system_.weights[row] / system_.typical_weight, 1 / cost_range, cost_range);
  for (std::size_t column = first_elastic_[row]; column < first_elastic_[row + 1]; ++column) {
    simplex_->set_upper(column, role == Role::kept ? 0 : infinity);
    simplex_->set_cost(column, role == Role::soft ? cost : 0);
  }
}

void ElasticSimplex::set_price(std::size_t row, double price) {
  set_role(row, Role::soft);
  for (std::size_t column = first_elastic_[row]; column < first_elastic_[row + 1]; ++column)
    simplex_->set_cost(column, std::min(price * sizes_[row], largest_cost));
}

bool ElasticSimplex::solve() {
  work_ += simplex_->start_work();
  paused_ = false;
  return simplex_->solve([&] {
    work_ += simplex_->pivot_work();
    paused_ = work_ > pause_at_;
    return !paused_ && go_on_(simplex_->pivot_work());
  });
}

bool ElasticSimplex::holds(std::size_t row) const {
  double stretch = 0;
  for (std::size_t column = first_elastic_[row]; column < first_elastic_[row + 1]; ++column) {
    stretch += simplex_->solution()[column] * sizes_[row];
  }
  return std::min(stretch, system_.violation(row, system_.a.row_times(row, x()))) <= precision;
}

std::vector<Entry> ElasticSimplex::multipliers() const {
  std::vector<Entry> multipliers;
  for (std::size_t i = 0; i < system_.rows(); ++i) {
    const double price = simplex_->row_prices()[i];
    if (roles_[i] != Role::dropped && price != 0) multipliers.push_back({i, -price});
  }
  return multipliers;
}

bool ElasticSimplex::widen() {
  if (std::exchange(widened_, true)) return false;
  const double slack = system_.slack();
  for (std::size_t i = 0; i < system_.rows(); ++i) {
    const double lower = system_.row_bounds.lower[i];
    const double upper = system_.row_bounds.upper[i];
    simplex_->set_row_bounds(i, is_real_bound(lower) ? lower - slack : -infinity,
                             is_real_bound(upper) ? upper + slack : infinity);
  }
  return true;
}

}  // namespace feasor::detail::maxfs
