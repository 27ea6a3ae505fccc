#include "solvers/diagnosis/linear_system.hpp"

#include <cassert>
#include <numeric>

#include "lib/control/quantile.hpp"
#include "lib/linear/integer/rounding.hpp"
#include "lib/linear/presolve.hpp"

namespace feasor::detail::diagnosis {

LinearSystem::LinearSystem(linear::Polyhedron polyhedron, Demands demands, int threads)
    : System(std::move(polyhedron), threads), Demands(std::move(demands)) {
  if (weights.empty()) weights.assign(rows(), infinity);
  assert(weights.size() == rows());
  std::vector<double> soft;
  for (std::size_t i = 0; i < rows(); ++i) {
    if (trusted.size() == i) trusted.push_back(weights[i] == infinity);
    if (weights[i] > 0 && weights[i] < infinity) soft.push_back(weights[i]);
    whole_weights = whole_weights && weights[i] == std::floor(weights[i]);
    if (weights[i] > 0) continue;
    row_bounds.lower[i] = -infinity;
    row_bounds.upper[i] = infinity;
  }
  hard_weight = hard_weight_beside(std::accumulate(soft.begin(), soft.end(), 0.0));
  std::ranges::replace(weights, infinity, hard_weight);
  if (!soft.empty()) typical_weight = quantile(std::move(soft), 0.5);
  if (!integer.empty()) unrounded = bounds;
  is_whole = integer;
  is_whole.resize(cols());
  if (std::ranges::find(integer, true) == integer.end()) integer.clear();
  linear::round_bounds(bounds, integer);
}

Demands LinearSystem::demands() const {
  Demands given = *this;
  std::ranges::replace(given.weights, hard_weight, infinity);
  return given;
}

LinearSystem LinearSystem::part(std::span<const std::size_t> chosen,
                                std::vector<std::size_t>& columns, int threads) const {
  linear::Polyhedron polyhedron = linear::restrict_to(*this, chosen, columns);
  Demands own{.tolerance = tolerance, .goal = goal};
  for (const std::size_t i : chosen) {
    own.weights.push_back(is_hard(i) ? infinity : weights[i]);
    own.trusted.push_back(trusted[i]);
    if (!groups.empty()) own.groups.push_back(groups[i]);
  }
  for (std::size_t k = 0; k < columns.size() && !integer.empty(); ++k) {
    own.integer.push_back(integer[columns[k]]);
    polyhedron.bounds.lower[k] = unrounded.lower[columns[k]];
    polyhedron.bounds.upper[k] = unrounded.upper[columns[k]];
  }
  return {std::move(polyhedron), std::move(own), threads};
}

double LinearSystem::violated_weight(std::span<const double> activities) const {
  double weight = 0;
  for (std::size_t i = 0; i < rows(); ++i) weight += violates(i, activities[i]) ? weights[i] : 0;
  return weight;
}

double LinearSystem::cost(std::span<const double> activities) const {
  const double weight = violated_weight(activities);
  if (counts() || weight == 0) return weight;
  if (weight >= hard_weight) return infinity;
  double total = 0;
  for (std::size_t i = 0; i < rows(); ++i) {
    if (!is_hard(i))
      total += cost_of_excess(goal, weights[i], std::max(violation(i, activities[i]), 0.0));
  }
  return total;
}

void LinearSystem::round(std::span<double> x) const {
  for (std::size_t j = 0; j < integer.size(); ++j) {
    if (integer[j]) x[j] = std::round(x[j]) + 0.0;  // Never −0.
  }
  clamp(x);
}

std::vector<std::size_t> groups_by_origin(std::span<const std::size_t> origins,
                                          std::size_t matrix_rows) {
  std::vector<std::size_t> groups(origins.size(), no_group);
  for (std::size_t i = matrix_rows; i < origins.size(); ++i) {
    groups[i] = origins[i];
    if (origins[i] < matrix_rows) groups[origins[i]] = origins[i];
  }
  return groups;
}

}  // namespace feasor::detail::diagnosis
