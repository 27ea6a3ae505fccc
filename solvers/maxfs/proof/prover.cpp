#include "solvers/maxfs/proof/prover.hpp"

#include <algorithm>

namespace feasor::detail::maxfs {

using Role = ElasticLp::Role;

Prover::Prover(const LinearSystem& system, std::function<bool()> go_on)
    : system_(system),
      go_on_(std::move(go_on)),
      lp_(system, go_on_),
      cores_(system.model.weights),
      products_(system.rows()) {}

void Prover::run(const Candidate& incumbent, double work) {
  if (incumbent.violated_weight < best_.violated_weight) best_ = incumbent;
  const double until = this->work() + work;
  // A pause sets the simplex method back, so a solve may run well past its turn.
  lp_.pause_at(lp_.work() + std::max(20 * work, 3e9));
  while (!finished_ && this->work() < until && go_on_()) {
    if (has_soft_rows_) {
      solve_soft_rows();
    } else if (!waiting_.empty()) {
      put_back_next();
    } else {
      choose_guess(incumbent);
    }
    finished_ = finished_ || failures_ > 20 || best_.violated_weight <= lower_bound_ * (1 + 1e-12);
  }
  if (all_proven_) lower_bound_ = std::max(lower_bound_, cores_.packing_bound());
}

void Prover::begin_pass(std::span<const std::size_t> guess, bool greedy) {
  for (std::size_t i = 0; i < system_.rows(); ++i)
    lp_.set_role(i, system_.model.weights[i] > 0 ? Role::soft : Role::dropped);
  for (const std::size_t i : guess) lp_.set_role(i, Role::dropped);
  guess_.assign(guess.begin(), guess.end());
  has_soft_rows_ = true;
  greedy_ = greedy;
  thorough_ = passes_ % 8 == 0;
  cores_in_pass_ = 0;
  bound_before_pass_ = cores_.packing_bound();
}

// With `greedy_` this is Chinneck's heuristic: the rows that cost most go first, and the rest
// relax. Hard rows are dropped last, and put back first.
void Prover::solve_soft_rows() {
  if (!lp_.solve()) {
    if (lp_.paused()) return;
    ++failures_;
    has_soft_rows_ = false;
    waiting_.clear();
    return;
  }
  std::vector<std::pair<double, std::size_t>> violated;
  for (std::size_t i = 0; i < system_.rows(); ++i) {
    if (lp_.role(i) == Role::soft && !lp_.holds(i)) {
      violated.emplace_back(-lp_.blame(i) / std::pow(system_.model.weights[i], 2), i);
    }
  }
  const auto slight = [&](const auto& entry) {
    return lp_.violation(entry.second) <= system_.tolerance;
  };
  if (std::ranges::any_of(violated, slight) && lp_.widen()) return;
  std::ranges::sort(violated);
  has_soft_rows_ = greedy_ && violated.size() > 1;
  if (has_soft_rows_) violated.resize(1 + violated.size() / 40);
  for (const auto& [blame, row] : violated) {
    lp_.set_role(row, Role::dropped);
    waiting_.push_front(row);
  }
  keep_point();
  if (has_soft_rows_) return;
  for (std::size_t i = 0; i < system_.rows(); ++i) {
    if (lp_.role(i) == Role::soft) lp_.set_role(i, Role::kept);
  }
  // The guess goes back last. Until then every core misses it, and so rules it out.
  const auto weight = [&](std::size_t row) { return system_.model.weights[row]; };
  std::ranges::stable_sort(waiting_, std::greater(), weight);
  std::ranges::stable_sort(guess_, std::greater(), weight);
  waiting_.insert(waiting_.end(), guess_.begin(), guess_.end());
}

void Prover::put_back_next() {
  const std::size_t row = waiting_.front();
  ElasticLp::Fit fit = lp_.put_back(row);
  if (lp_.paused()) return;
  if (!fit.fits && !fit.core.conflict.rows.empty() && !fit.core.proven && lp_.widen()) return;
  waiting_.pop_front();
  if (fit.fits) return keep_point();
  if (fit.core.conflict.rows.empty()) {
    ++failures_;
  } else {
    record(std::move(fit.core));
    review_pass();
  }
}

// When a pass's cores overlap much, a few rows that they share are a better guess than the rest of
// it.
void Prover::review_pass() {
  if (++cores_in_pass_ != 12 || thorough_) return;
  if (cores_.packing_bound() - bound_before_pass_ < 3 * system_.typical_weight) waiting_.clear();
}

// An unproven core still steers the guesses, but from then on the bound stays where it is.
void Prover::record(Core core) {
  std::vector<std::size_t> rows;
  std::vector<double> shares;
  for (std::size_t k = 0; k < core.shares.size(); ++k) {
    if (system_.model.is_hard(core.conflict.rows[k])) continue;
    rows.push_back(core.conflict.rows[k]);
    shares.push_back(core.shares[k]);
  }
  if (rows.empty()) {
    if (core.proven) hard_conflict_ = std::move(core.conflict);
    finished_ = true;
    return;
  }
  if (!core.proven && all_proven_) lower_bound_ = std::max(lower_bound_, cores_.packing_bound());
  all_proven_ = all_proven_ && core.proven;
  cores_.add(std::move(rows), shares);
}

void Prover::keep_point() {
  std::vector<double> x(lp_.x().begin(), lp_.x().end());
  system_.clamp(x);
  system_.by_rows.multiply(x, products_, 1);
  const double weight = system_.violated_weight(products_);
  if (weight < best_.violated_weight) best_ = {std::move(x), weight};
}

void Prover::choose_guess(const Candidate& incumbent) {
  if (passes_++ == 0) return begin_pass({}, true);
  if (all_proven_) lower_bound_ = std::max(lower_bound_, cores_.packing_bound());
  const auto outcome = cores_.lightest(lower_bound_, best_.violated_weight, branching_allowance_);
  branching_work_ += outcome.work;
  double weight = outcome.rows ? 0 : best_.violated_weight;
  for (const std::size_t row : outcome.rows.value_or(std::vector<std::size_t>()))
    weight += system_.model.weights[row];
  if (outcome.complete && all_proven_) lower_bound_ = std::max(lower_bound_, weight);
  if (outcome.complete && !outcome.rows) {
    finished_ = true;
  } else if ((passes_ % 2 == 1 || !outcome.rows) && incumbent.violated_weight < tried_incumbent_ &&
             incumbent.violated_weight <= best_.violated_weight) {
    // Another stage's answer may have dropped a row that fits.
    tried_incumbent_ = incumbent.violated_weight;
    std::vector<std::size_t> dropped;
    for (std::size_t i = 0; i < system_.rows(); ++i) {
      const bool violated =
          system_.violation(i, system_.by_rows.row_times(i, incumbent.x)) > system_.tolerance;
      if (violated && system_.model.weights[i] > 0 && !system_.model.is_hard(i))
        dropped.push_back(i);
    }
    begin_pass(dropped, true);
    thorough_ = true;
  } else if (outcome.rows) {
    begin_pass(*outcome.rows, passes_ % 4 == 0);
  } else {
    branching_allowance_ *= 2;
    finished_ = branching_allowance_ > 5e8;
  }
}

}  // namespace feasor::detail::maxfs
