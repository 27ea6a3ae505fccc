#include "solvers/maxfs/relaxation/whole_trials.hpp"

#include "solvers/maxfs/relaxation/prices.hpp"

namespace feasor::detail::maxfs {
namespace {

using Role = ElasticSimplex::Role;

// For a trial, the simplex method gets the work of this many interior-point solves, or a floor.
constexpr double solves_for_simplex = 2;
constexpr double least_simplex_work = 3e8;
// After this many pauses in a row it has lost, and after one if it has not even a first basis.
constexpr int most_pauses = 3;
// A pivot costs about a pass over the system, and a first basis this many for each row.
constexpr double passes_per_row = 3;
// For a trial, δ as a share of the least violation to remove.
constexpr double trial_delta = 0.1;

}  // namespace

double WholeTrials::work() const { return solver_.work() + (simplex_ ? simplex_->work() : 0); }

// A trial starts near its solution, and takes about half as long as a first LP.
double WholeTrials::trial_work() const {
  return trial_work_ < infinity || solver_.solve_work() == 0 ? trial_work_
                                                             : solver_.solve_work() / 2;
}

// The rows to insert are cheap, so they are the ones to give if the rest cannot hold.
bool WholeTrials::run_by_interior_point(const Trial& trial) {
  if (!solver_.available()) return false;
  const Incumbent& best = state_.best;
  Violations inserted;
  for (const std::size_t row : trial.insert)
    inserted.push_back({row, system_.violation(row, best.activities()[row])});
  std::vector<double> prices =
      reweighted_prices(state_, inserted, trial_delta * scaled_quantile(system_, inserted, 0));
  for (const std::size_t row : best.violated_rows()) {
    if (std::ranges::count(trial.insert, row) == 0) prices[row] = 0;
  }
  for (const std::size_t row : trial.release) prices[row] = 0;
  const std::pair before(best.weight(), state_.ledger.pool().added());
  solver_.solve(std::vector(best.x().begin(), best.x().end()), prices, true);
  return before != std::pair(best.weight(), state_.ledger.pool().added());
}

// Brings the basis to the best point's rows, less those released. Returns whether that succeeded.
bool WholeTrials::keep_satisfied_rows(const Trial& trial) {
  ElasticSimplex& lp = *simplex_;
  for (std::size_t i = 0; i < system_.rows(); ++i) {
    if (state_.best.violates(i)) {
      lp.set_role(i, Role::dropped);
    } else if (lp.role(i) == Role::dropped) {
      lp.set_role(i, Role::soft);
    }
  }
  for (const std::size_t row : trial.release) lp.set_role(row, Role::dropped);
  const auto misses = [&] {
    for (std::size_t i = 0; i < system_.rows(); ++i) {
      if (lp.role(i) == Role::soft && !lp.holds(i)) return true;
    }
    return false;
  };
  if (!lp.solve() || (misses() && lp.widen() && !lp.solve())) return false;
  for (std::size_t i = 0; i < system_.rows(); ++i) {
    if (lp.role(i) == Role::soft) lp.set_role(i, lp.holds(i) ? Role::kept : Role::dropped);
  }
  return true;
}

bool WholeTrials::put_back(std::size_t row) {
  ElasticSimplex& lp = *simplex_;
  lp.set_role(row, Role::soft);
  bool solved = lp.holds(row) || lp.solve();
  while (solved && !lp.holds(row)) {
    linear::Certificate certificate = solver_.refine(lp.multipliers());
    certificate.irreducible = true;
    const bool proven = certificate.proven();
    state_.ledger.record(std::move(certificate));
    solved = !proven && lp.widen() && lp.solve();
  }
  lp.set_role(row, solved ? Role::kept : Role::dropped);
  if (solved) state_.best.consider(lp.x());
  return solved;
}

bool WholeTrials::run_by_simplex(const Trial& trial, double most_work) {
  if (!simplex_) {
    simplex_.emplace(system_, [this](double work) { return state_.step_after(work, "simplex"); });
  }
  if (!simplex_->available()) return false;
  const auto known = [&] {
    return std::tuple(state_.best.weight(), state_.ledger.pool().added(),
                      state_.ledger.is_refuted());
  };
  const auto before = known();
  simplex_->pause_at(simplex_->work() + most_work);
  if (keep_satisfied_rows(trial)) {
    has_basis_ = true;
    const auto try_all = [&](std::span<const std::size_t> rows) {
      return std::ranges::count_if(rows, [&](std::size_t row) {
        return !simplex_->paused() && !state_.finished() && put_back(row);
      });
    };
    if (try_all(trial.insert) > 0) try_all(trial.release);
  }
  simplex_pauses_ = simplex_->paused() ? simplex_pauses_ + 1 : 0;
  if (simplex_->paused() && !has_basis_ && solver_.available()) simplex_pauses_ = most_pauses;
  return before != known();
}

// The simplex method first needs a basis, which takes a few pivots for each row. That is spent once
// the interior-point trials have cost as much, so neither choice can lose by more than half.
bool WholeTrials::prefers_simplex() {
  if (simplex_pauses_ >= most_pauses) return false;
  return !solver_.available() || first_basis_work() <= interior_trial_work_ + solver_.solve_work();
}

double WholeTrials::first_basis_work() const {
  return passes_per_row * static_cast<double>(system_.rows()) * system_.pass_work();
}

bool WholeTrials::run(const Trial& trial) {
  const double before = work();
  const double expected = trial_work();
  const auto by_simplex = [&] {
    const double allowed = std::max(least_simplex_work, solves_for_simplex * solver_.solve_work());
    return !state_.finished() && simplex_pauses_ < most_pauses &&
           run_by_simplex(trial, allowed + (simplex_ ? 0 : interior_trial_work_));
  };
  const auto by_interior_point = [&] {
    const double from = work();
    const bool news = !state_.finished() && run_by_interior_point(trial);
    interior_trial_work_ += work() - from;
    return news;
  };
  const bool news =
      prefers_simplex() ? by_simplex() || by_interior_point() : by_interior_point() || by_simplex();
  trial_work_ = expected < infinity ? (expected + work() - before) / 2 : work() - before;
  return news;
}

}  // namespace feasor::detail::maxfs
