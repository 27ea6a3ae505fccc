#include "solvers/maxfs/relaxation/elastic_simplex.hpp"

#include <cmath>

#include "kernels/vector.hpp"
#include "lib/linear/simplex.hpp"

namespace feasor::detail::maxfs {

// Each elastic side has a column, in units of its row's largest entry.
std::optional<ElasticVertex> solve_elastic_simplex(const LinearSystem& system,
                                                   std::span<const double> prices, double slack,
                                                   const std::function<bool(double work)>& go_on) {
  // The solver would take a larger cost for infinite.
  constexpr double largest_cost = 1e15;
  Csr columns = system.by_columns;
  Bounds row_bounds = system.row_bounds;
  std::vector<double> costs(system.cols());
  for (std::size_t i = 0; i < system.rows(); ++i) {
    row_bounds.lower[i] -= slack;
    row_bounds.upper[i] += slack;
    const double largest = kernels::max_abs(system.a.row(i).of(system.a.values));
    const double unit = largest > 0 ? largest : 1;
    for (const double sign : {1, -1}) {
      if (std::isinf(prices[i]) || std::isinf(linear::bound_met(row_bounds, i, -sign))) continue;
      columns.add(i, sign * unit);
      columns.end_row();
      costs.push_back(std::min(prices[i] * unit, largest_cost));
    }
  }
  Bounds bounds = system.bounds;
  bounds.lower.resize(columns.rows(), 0);
  bounds.upper.resize(columns.rows(), infinity);
  const std::unique_ptr<Simplex> simplex = Simplex::create(columns, row_bounds, bounds);
  if (!simplex) return std::nullopt;
  for (std::size_t j = 0; j < costs.size(); ++j) simplex->set_cost(j, costs[j]);
  if (!go_on(simplex->start_work()) ||
      !simplex->solve([&] { return go_on(simplex->pivot_work()); }))
    return std::nullopt;
  const std::span<const double> x = simplex->solution().first(system.cols());
  ElasticVertex vertex{{x.begin(), x.end()}, {}};
  for (std::size_t i = 0; i < system.rows(); ++i) {
    if (simplex->row_prices()[i] != 0) vertex.multipliers.push_back({i, -simplex->row_prices()[i]});
  }
  return vertex;
}

}  // namespace feasor::detail::maxfs
