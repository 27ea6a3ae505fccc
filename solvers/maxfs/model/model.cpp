#include "solvers/maxfs/model/model.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "kernels/placement.hpp"

namespace feasor::detail::maxfs {
namespace {

// The finite weights must leave room to sum.
constexpr double largest_total = 1e290;
// In a smooth loss a hard row is this many times the heaviest other. More would slow the descent.
constexpr double hard_loss_factor = 30;
// Up to this share of nonzeros in x, a product by columns reads less. It gives up the single pass
// over the rows.
constexpr double sparse_x_share = 0.4;

Extent count_variables(const MaxfsProblem& problem) {
  LengthClaims claims;
  if (is_given(problem.a)) claims.add(problem.a.cols(), "a", "columns");
  claims.add(problem.variables, "variables");
  claims.add(problem.lower.size(), "lower");
  claims.add(problem.upper.size(), "upper");
  if (problem.domain) claims.add(problem.domain->dimension(), "domain");
  for (std::size_t i = 0; i < problem.sets.size(); ++i) {
    const std::string field = fmt::format("sets[{}]", i);
    if (!problem.sets[i]) throw Error(field + " is null", {{field}});
    claims.add(problem.sets[i]->dimension(), field);
  }
  if (!claims.agreed && !problem.sets.empty()) {
    throw Error("nothing gives the length of x: set variables", {{"variables"}});
  }
  return claims.agreed.value_or(Extent{0, "a", "columns"});
}

RowSets pack_rows(const MaxfsProblem& problem, const Extent& variables,
                  std::optional<std::size_t> sparsity, int threads) {
  const Extent rows{problem.a.rows(), "a", "rows"};
  std::vector<Bounds> bounds;
  std::vector<RowReader> matrices;
  bounds.push_back(expand_bounds(problem.row_lower, problem.row_upper, "row_", rows));
  matrices.emplace_back(
      is_given(problem.a) ? problem.a : MatrixView::row_major(0, variables.size, {}), "a", threads);
  for (std::size_t k = 0; k < problem.alternatives.size(); ++k) {
    const Alternative& other = problem.alternatives[k];
    const std::string prefix = fmt::format("alternatives[{}].", k);
    require_extent({other.a.rows(), prefix + "a", "rows"}, rows);
    require_extent({other.a.cols(), prefix + "a", "columns"}, variables);
    bounds.push_back(expand_bounds(other.row_lower, other.row_upper, prefix + "row_", rows));
    matrices.emplace_back(other.a, prefix + "a", threads);
  }
  const bool sparse_x = sparsity && static_cast<double>(*sparsity) <=
                                        sparse_x_share * static_cast<double>(variables.size);
  return {matrices, std::move(bounds), sparse_x, threads};
}

}  // namespace

Model::Model(const MaxfsProblem& problem, int threads, Team& team)
    : variables(count_variables(problem)),
      bounds(expand_bounds(problem.lower, problem.upper, "", variables)),
      sparsity(problem.sparsity.value_or(variables.size) < variables.size ? problem.sparsity
                                                                          : std::nullopt),
      domain(problem.domain),
      sets(problem.sets),
      weights(expand(problem.weights, "weights",
                     {problem.a.rows() + sets.size(), sets.empty() ? "a" : "the problem", "rows"},
                     1)) {
  if (domain && (problem.lower.has_value() || problem.upper.has_value() || problem.sparsity)) {
    throw Error("domain replaces lower, upper and sparsity, so they must be left out",
                {{"domain"}});
  }
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] < 0) refuse_entry("weights", i, weights[i], "at least 0");
  }
  double heaviest = 0;
  double total = 0;
  for (const double weight : weights) {
    if (weight >= infinite_weight) continue;
    heaviest = std::max(heaviest, weight);
    total += weight;
  }
  heaviest = team.max(heaviest);
  total = team.sum(total);
  total_rows = static_cast<std::size_t>(team.sum(static_cast<double>(rows())));
  has_sets = team.max(sets.empty() ? 0 : 1) > 0;
  has_alternatives = team.max(problem.alternatives.empty() ? 0 : 1) > 0;
  require(total < largest_total, "the sum of the finite weights", total, "below 1e290");
  hard_weight = diagnosis::hard_weight_beside(total);
  for (double& weight : weights) {
    loss_weights.push_back(
        weight < infinite_weight ? weight : hard_loss_factor * (total > 0 ? heaviest : 1));
    weight = std::min(weight, hard_weight);
  }
  kernels::place(threads, weights, loss_weights);
  if (!is_given(problem.a) && (!problem.alternatives.empty() || problem.row_lower.size() > 0U ||
                               problem.row_upper.size() > 0U)) {
    throw Error("row bounds or alternatives are given, but a is not", {{"a"}});
  }
  if (team.max(is_given(problem.a) ? 1 : 0) > 0) {
    row_sets.emplace(pack_rows(problem, variables, sparsity, threads));
  }
}

}  // namespace feasor::detail::maxfs
