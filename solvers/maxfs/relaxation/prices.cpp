#include "solvers/maxfs/relaxation/prices.hpp"

#include <cmath>

#include "lib/control/quantile.hpp"

namespace feasor::detail::maxfs {
namespace {

// Prices stay within these multiples of a typical one, which bounds the LP's condition.
constexpr double least_price = 1e-4;
constexpr double hard_price = 1e3;
constexpr double weight_range = 1e2;

double relative_weight(const LinearSystem& system, std::size_t row) {
  if (system.weights[row] == 0) return 0;
  if (system.is_hard(row)) return hard_price;
  return std::clamp(system.weights[row] / system.typical_weight, 1 / weight_range, weight_range);
}

}  // namespace

Violations violations_at(const LinearSystem& system, const Incumbent& point) {
  Violations violated;
  for (const std::size_t row : point.violated_rows())
    violated.push_back({row, system.violation(row, point.activities()[row])});
  return violated;
}

double weight_of(const LinearSystem& system, const Violations& violated) {
  double weight = 0;
  for (const Entry& row : violated) weight += system.weights[row.index];
  return weight;
}

double scaled_quantile(const LinearSystem& system, const Violations& violated, double share) {
  std::vector<double> sizes;
  for (const auto& [row, miss] : violated) sizes.push_back(miss * system.row_scale[row]);
  return quantile(std::move(sizes), share);
}

double log_merit(const LinearSystem& system, const Violations& violated, double delta) {
  double merit = 0;
  for (const auto& [row, miss] : violated)
    merit += system.weights[row] * std::log1p(miss * system.row_scale[row] / delta);
  return merit;
}

std::vector<double> plain_prices(State& state, double noise) {
  std::vector<double> prices(state.system().rows());
  for (std::size_t i = 0; i < prices.size(); ++i)
    prices[i] = relative_weight(state.system(), i) * state.random.uniform(1 - noise, 1 + noise);
  return prices;
}

std::vector<double> reweighted_prices(State& state, const Violations& violated, double delta) {
  const LinearSystem& system = state.system();
  std::vector<double> prices = plain_prices(state);
  for (const auto& [row, miss] : violated) {
    if (!system.is_hard(row))
      prices[row] *= std::max(delta / (delta + miss * system.row_scale[row]), least_price);
  }
  return prices;
}

std::vector<double> first_prices(State& state, const Violations& violated, double move,
                                 double suspect_share, double noise) {
  const LinearSystem& system = state.system();
  std::vector<double> reach(system.rows());  // The largest violation, in multiples of the move.
  for (std::size_t i = 0; i < system.rows(); ++i) {
    system.a.for_each_in_row(i, [&](std::size_t j, double value) {
      reach[i] += std::pow(system.row_scale[i] * value * system.column_scale[j], 2);
    });
    reach[i] = std::sqrt(std::max(reach[i], 1.0));
  }
  for (const auto& [row, miss] : violated) reach[row] += miss * system.row_scale[row] / move;
  std::vector<double> share(system.rows(), 1.0);
  for (const ConflictPool::Conflict& conflict : state.ledger.pool().conflicts()) {
    for (const ConflictPool::Member& member : conflict.members) share[member.row] = suspect_share;
  }
  std::vector<double> prices = plain_prices(state, noise);
  for (std::size_t i = 0; i < prices.size(); ++i) {
    if (!system.is_hard(i)) prices[i] *= std::max(share[i] / reach[i], least_price);
  }
  return prices;
}

}  // namespace feasor::detail::maxfs
