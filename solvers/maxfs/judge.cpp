#include "solvers/maxfs/judge.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace feasor::detail::maxfs {
namespace {

// Plain rows are summed a term at a time in the order of the columns, as a user's own check would.
// The kernels' other order matters for rows whose terms are 1e10 times the tolerance.
std::vector<double> plain_excesses(const RowSets::Piece& piece, std::span<const double> x) {
  std::vector<double> excesses(piece.a.rows());
  kernels::for_each_shard(piece.a.shards().size(), [&](std::size_t shard) {
    piece.a.for_each_in_shard(
        shard, [&](std::size_t i, std::size_t j, double value) { excesses[i] += value * x[j]; });
  });
  for (std::size_t i = 0; i < excesses.size(); ++i)
    excesses[i] -= std::clamp(excesses[i], piece.bounds.lower[i], piece.bounds.upper[i]);
  return excesses;
}

std::vector<double> excesses_at(Search& search, std::span<const double> x) {
  if (search.model.plain()) return plain_excesses(search.model.row_sets->pieces()[0], x);
  search.objective.use({}, search.model.weights);
  search.objective.evaluate(search.objective.to_scaled(x), {});
  std::vector<double> excesses(search.model.rows());
  for (std::size_t i = 0; i < excesses.size(); ++i) excesses[i] = search.objective.excess(i);
  return excesses;
}

// The rows of the slight conflicts that the point satisfies whole.
std::vector<ViolatedRow> borderline_rows(const Search& search, std::span<const double> excesses) {
  std::set<std::size_t> rows;
  const auto holds = [&](std::size_t i) {
    return std::abs(excesses[i]) <= search.objective.tolerance();
  };
  for (const std::vector<std::size_t>& slight : search.state.ledger.slight()) {
    if (std::ranges::all_of(slight, holds)) rows.insert(slight.begin(), slight.end());
  }
  std::vector<ViolatedRow> borderline;
  for (const std::size_t row : rows) borderline.push_back({row, excesses[row]});
  return borderline;
}

// Returns what each row costs under the goal.
std::vector<double> count_rows(Search& search, MaxfsGoal goal, MaxfsResult& result) {
  const Model& model = search.model;
  const std::vector<double> excesses = excesses_at(search, result.x);
  std::vector<double> costs(model.rows());
  for (std::size_t row = 0; row < model.rows(); ++row) {
    const double weight = model.is_hard(row) ? infinity : model.weights[row];
    const bool holds = std::abs(excesses[row]) <= search.objective.tolerance();
    const double term =
        weight < infinity ? diagnosis::cost_of_excess(goal, weight, excesses[row]) : 0;
    result.max_violation = std::max(result.max_violation, std::abs(excesses[row]));
    result.total_violation += term;
    costs[row] = goal != MaxfsGoal::count && weight < infinity ? term : holds ? 0 : weight;
    if (holds) continue;
    result.violated.push_back({row, excesses[row]});
    result.violated_weight += weight;
  }
  result.borderline = borderline_rows(search, excesses);
  result.violated_weight = search.team.sum(result.violated_weight);
  result.max_violation = search.team.max(result.max_violation);
  result.total_violation = search.team.sum(result.total_violation);
  result.satisfied =
      result.rows -
      static_cast<std::size_t>(search.team.sum(static_cast<double>(result.violated.size())));
  return costs;
}

}  // namespace

MaxfsResult judge(Search& search, MaxfsGoal goal) {
  const Model& model = search.model;
  const diagnosis::Ledger& ledger = search.state.ledger;
  MaxfsResult result{.x = search.best.copy(), .rows = model.total_rows};
  // Scaling is exact unless a bound under- or overflows in it.
  for (std::size_t j = 0; j < result.x.size(); ++j)
    result.x[j] = std::clamp(result.x[j], model.bounds.lower[j], model.bounds.upper[j]);
  const double bound = proven_bound(ledger.proof(), count_rows(search, goal, result), goal);
  (goal == MaxfsGoal::count ? result.lower_bound : result.total_violation_bound) = bound;
  result.total_violation_bound = std::min(result.total_violation_bound, result.total_violation);
  for (const Claim& claim : ledger.proof()) {
    if (bound == 0 || claim.bound == 0) continue;
    result.proof_radius = std::min(result.proof_radius, claim.radius);
    result.checked = result.checked && claim.source != Claim::Source::outside_solver;
  }
  const bool is_refuted = !ledger.published().empty();
  // With crossed bounds some variable has no value, so no point is an answer.
  if (is_refuted && ledger.published()[0].conflict.rows.empty()) result.violated_weight = infinity;
  result.proof_tried = search.state.has_system() || is_refuted || ledger.bound() > 0;

  const bool answered = result.violated_weight < infinity;
  result.status = search.monitor.status_or(answered ? Status::solved : Status::stalled);
  if (meets(result.violated_weight, result.lower_bound)) {
    result.status = Status::optimal;
    result.lower_bound = result.violated_weight;
  } else if (goal != MaxfsGoal::count && answered) {
    if (result.status == Status::solved && search.state.system().integer.empty())
      result.status = Status::stalled;
    if (diagnosis::closes_gap(result.total_violation, result.total_violation_bound))
      result.status = Status::optimal;
  } else if (is_refuted && !answered) {
    result.status = Status::infeasible;
    result.conflict = ledger.published()[0].conflict;
    result.proof_radius = ledger.published()[0].radius;
    result.checked = result.conflict.checked;
  }
  result.moves_are_least = result.violated.empty() || ledger.has_least_moves() ||
                           (goal == MaxfsGoal::violation && result.status == Status::optimal);
  search.monitor.stamp(result);
  return result;
}

}  // namespace feasor::detail::maxfs
