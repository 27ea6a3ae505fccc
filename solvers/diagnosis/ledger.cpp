#include "solvers/diagnosis/ledger.hpp"

#include <utility>

namespace feasor::detail::diagnosis {

std::vector<std::size_t> rows_of(const linear::Certificate& certificate) {
  std::vector<std::size_t> rows;
  for (const Entry& y : certificate.multipliers) rows.push_back(y.index);
  return rows;
}

double proven_bound(const Proof& proof, std::span<const double> row_costs, MaxfsGoal goal) {
  std::vector<char> claimed(row_costs.size());
  double bound = 0;
  for (const Claim& claim : proof) {
    if (std::ranges::any_of(claim.rows, [&](std::size_t i) { return claimed[i] != 0; })) continue;
    double cost = 0;
    for (const std::size_t i : claim.rows) {
      cost += row_costs[i];
      claimed[i] = 1;
    }
    // A certificate bounds a total at a tolerance of zero, so a point may cost a little less.
    const bool stands = goal == MaxfsGoal::count ? meets(claim.bound, cost)
                                                 : claim.source != Claim::Source::outside_solver ||
                                                       closes_gap(claim.bound, cost);
    if (stands) bound += std::min(claim.bound, cost);
  }
  return bound;
}

void Ledger::attach(const LinearSystem& system) {
  system_ = &system;
  pool_.emplace(system);
}

bool Ledger::record(linear::Certificate certificate) {
  if (certificate.verdict == linear::Certificate::Verdict::exact_conflict)
    record_slight(rows_of(certificate));
  if (!certificate.proven()) return false;
  const auto is_hard = [&](const Entry& y) { return system_->is_hard(y.index); };
  if (!std::ranges::all_of(certificate.multipliers, is_hard)) return pool_->add(certificate);
  unreduced_.push_back(std::move(certificate));
  return true;
}

void Ledger::record(const Refutation& found) {
  ConflictPool::Conflict conflict{.is_checked = found.conflict.checked};
  for (const std::size_t i : found.conflict.rows)
    conflict.members.push_back({static_cast<std::uint32_t>(i)});
  pool_->add(std::move(conflict), found.radius);
}

void Ledger::raise(Proof proof) {
  double bound = 0;
  for (const Claim& claim : proof) bound += claim.bound;
  if (bound <= bound_) return;
  bound_ = bound;
  proof_ = std::move(proof);
}

std::vector<ConflictPool::OpenCluster> Ledger::review(const Incumbent& best, double branching_work,
                                                      int threads,
                                                      const std::function<bool()>& go_on) {
  if (pool_->withdraw_refuted(best) || !meets(bound_, best.weight())) {
    proof_.clear();
    bound_ = 0;
  }
  ConflictPool::Review found = pool_->review(best, branching_work, threads, go_on);
  raise(std::move(found.proof));
  return std::move(found.open);
}

std::span<const Refutation> Ledger::set_aside() {
  return std::span(published_).subspan(std::exchange(set_aside_, published_.size()));
}

}  // namespace feasor::detail::diagnosis
