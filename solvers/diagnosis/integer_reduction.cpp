#include "solvers/diagnosis/integer_reduction.hpp"

#include <cmath>
#include <map>
#include <set>

#include "lib/optimize/ordering.hpp"
#include "solvers/diagnosis/integer_methods.hpp"
#include "solvers/diagnosis/part.hpp"
#include "solvers/diagnosis/rotation.hpp"
#include "solvers/diagnosis/stages.hpp"

namespace feasor::detail::diagnosis {
namespace {

// Each trial gets this multiple of the work of the first proof, and at least this much.
constexpr double trial_to_proof = 10;
constexpr double least_trial_work = 1e9;
// What it takes to copy and scale the rows of a trial.
constexpr Budget trial_set_up{1e4, 30};
// The jumps that put the rows in order.
constexpr Budget ranking{1e5, 1000};
// The search for a checked proof gets this work, about half a second, or that of the reduction.
constexpr double least_proof_work = 5e8;

// The rows that go with each row, itself included.
class Companions {
 public:
  explicit Companions(const LinearSystem& system) : system_(system) {
    for (std::size_t i = 0; i < system.rows(); ++i) {
      if (system.is_grouped(i)) members_[system.groups[i]].push_back(i);
    }
  }

  bool is_first(std::size_t row) const {
    return !system_.is_grouped(row) || members_.at(system_.groups[row])[0] == row;
  }

  // They rise.
  std::vector<std::size_t> of(std::span<const std::size_t> rows) const {
    std::vector<std::size_t> all;
    std::set<std::size_t> groups;
    for (const std::size_t i : rows)
      system_.is_grouped(i) ? void(groups.insert(system_.groups[i])) : all.push_back(i);
    for (const std::size_t group : groups)
      std::ranges::copy(members_.at(group), std::back_inserter(all));
    std::ranges::sort(all);
    return all;
  }

  void complete(Conflict& conflict) const {
    if (members_.empty()) return;
    const std::vector<std::size_t> rows = of(conflict.rows);
    std::vector<Side> sides;
    for (const std::size_t i : rows) {
      const auto place = std::ranges::lower_bound(conflict.rows, i) - conflict.rows.begin();
      sides.push_back(system_.is_grouped(i) ? Side::both : conflict.sides[place]);
    }
    conflict.rows = rows;
    conflict.sides = std::move(sides);
  }

 private:
  const LinearSystem& system_;
  std::map<std::size_t, std::vector<std::size_t>> members_;
};

class DeletionFilter {
 public:
  // Rows that are `needed` are known to be so.
  DeletionFilter(State& state, Refutation found, std::span<const std::size_t> needed,
                 double trial_work)
      : state_(state),
        companions_(state.system()),
        found_(std::move(found)),
        trial_work_(trial_work),
        fates_(state.system().rows(), Fate::untried),
        suspicion_(fates_.size()),
        x_(state.best.copy()) {
    companions_.complete(found_.conflict);
    note_needed(needed);
  }

  Refutation run() {
    note_needed(rotate({}, x_));
    std::vector<std::size_t> open = untried_rows();
    block_ = open.size() / 2;
    if (block_ > 1) rank_rows();
    for (; !open.empty() && state_.monitor.running(); open = untried_rows()) {
      std::vector<Trial> trials = next_trials(open);
      kernels::for_each_shard(trials.size(), [&](std::size_t lane) {
        run(trials[lane], {.threads = 1, .is_aside = lane > 0});
      });
      learn_from(trials);
    }
    found_.conflict.irreducible = std::ranges::all_of(
        found_.conflict.rows, [&](std::size_t row) { return fates_[row] == Fate::needed; });
    return std::move(found_);
  }

 private:
  enum class Fate : char { untried, needed, undecided };
  struct Trial {
    std::vector<std::size_t> deleted;
    std::optional<Refutation> refutation{};
    std::vector<double> x{};  // It satisfies the rest, if it is given.
    std::vector<std::size_t> needed{};
    double uncounted_work = 0;
  };

  void note_needed(std::span<const std::size_t> rows) {
    for (const std::size_t row : companions_.of(rows)) fates_[row] = Fate::needed;
  }

  // A group's first row stands for it. Trusted rows are tried last, so they tend to stay.
  std::vector<std::size_t> untried_rows() const {
    std::vector<std::size_t> rows = found_.conflict.rows;
    std::erase_if(rows, [&](std::size_t i) {
      return fates_[i] != Fate::untried || !companions_.is_first(i);
    });
    const auto is_trusted = [&](std::size_t i) { return state_.system().trusted[i]; };
    if (!std::ranges::all_of(rows, is_trusted)) std::erase_if(rows, is_trusted);
    return rows;
  }

  // The jump search seldom violates a row that the conflict can do without.
  void rank_rows() {
    Part core(state_, found_.conflict.rows, {.threads = 1}, x_);
    const std::vector<double> gains = jump(core.state, ranking.work(core.state));
    for (std::size_t k = 0; k < gains.size(); ++k) suspicion_[found_.conflict.rows[k]] = gains[k];
  }

  // The least suspected rows go first.
  std::vector<Trial> next_trials(std::vector<std::size_t> open) {
    sort_rising(open, [&](std::size_t i) { return suspicion_[i]; });
    block_ = std::clamp<std::size_t>(block_, 1, (open.size() + 1) / 2);
    std::vector<Trial> trials(std::min<std::size_t>(state_.threads, open.size() / block_));
    for (std::size_t lane = 0; lane < trials.size(); ++lane)
      trials[lane].deleted = companions_.of(std::span(open).subspan(lane * block_, block_));
    ++rounds_;
    return trials;
  }

  void run(Trial& trial, const Share& share) {
    std::vector<std::size_t> kept;
    std::ranges::set_difference(found_.conflict.rows, trial.deleted, std::back_inserter(kept));
    {
      Part part(state_, std::move(kept), share, x_);
      if (auto found = decide_small(part.state, trial_work_))
        trial.refutation = part.in_whole(std::move(*found));
      trial.uncounted_work =
          trial_set_up.work(part.state) + (share.is_aside ? part.state.work() : 0);
      if (trial.refutation) companions_.complete(trial.refutation->conflict);
      if (part.state.best.weight() > 0) return;
      trial.x = x_;
      part.scatter(trial.x);
    }
    trial.needed = rotate(share, trial.x);
    if (block_ == 1) trial.needed.push_back(trial.deleted[0]);
  }

  // Returns rows that are needed.
  std::vector<std::size_t> rotate(const Share& share, std::span<const double> x) {
    Part core(state_, found_.conflict.rows, share, x);
    std::vector<char> is_known;
    for (const std::size_t i : found_.conflict.rows) is_known.push_back(fates_[i] == Fate::needed);
    return core.in_whole(find_needed_rows(core.state, std::move(is_known), rounds_));
  }

  void learn_from(std::vector<Trial>& trials) {
    const std::size_t before = found_.conflict.rows.size();
    for (Trial& trial : trials) {
      state_.step_after(trial.uncounted_work, "reduction");
      note_needed(trial.needed);
      if (!trial.x.empty()) x_ = std::move(trial.x);
      if (trial.refutation) {
        if (trial.refutation->conflict.rows.size() < found_.conflict.rows.size())
          found_ = std::move(*trial.refutation);
      } else if (block_ == 1 && fates_[trial.deleted[0]] == Fate::untried) {
        fates_[trial.deleted[0]] = Fate::undecided;
      }
    }
    const bool all_refuted = std::ranges::all_of(
        trials, [](const Trial& trial) { return trial.refutation.has_value(); });
    if (all_refuted) block_ *= 2;
    if (found_.conflict.rows.size() == before) block_ /= 2;
    if (state_.smallest_conflict) state_.smallest_conflict = found_.conflict.rows.size();
  }

  State& state_;
  Companions companions_;
  Refutation found_;
  double trial_work_;
  std::vector<Fate> fates_;
  std::vector<double> suspicion_;
  std::vector<double> x_;  // The last point found.
  std::size_t block_ = 1;
  std::size_t rounds_ = 0;
};

// A conflict as a system in which each side of a range, and each bound of a continuous column, is a
// row of its own. So the same filter deletes those. Branching on an integer without bounds may
// never end, so the bounds of integers stay bounds. Equations stay whole.
class SidesAsRows {
 public:
  SidesAsRows(const LinearSystem& system, const Conflict& conflict)
      : system_(system), polyhedron{Csr(system.cols()), {}, system.bounds} {
    for (std::size_t k = 0; k < conflict.rows.size(); ++k)
      add_row(conflict.rows[k], conflict.sides[k]);
    for (std::size_t j = 0; j < system.cols(); ++j) {
      if (system.is_whole[j]) continue;
      polyhedron.bounds.lower[j] = -infinity;
      polyhedron.bounds.upper[j] = infinity;
    }
    for (const std::size_t j : conflict.lower_bounds) add_bound(j, Side::lower);
    for (const std::size_t j : conflict.upper_bounds) add_bound(j, Side::upper);
  }

  // Turns a conflict among its rows into one of the given system.
  Conflict restore(Conflict conflict) const {
    std::vector<std::size_t> rows;
    conflict.sides.clear();
    for (const std::size_t k : conflict.rows) {
      const auto [index, side, is_row] = origins_[k];
      if (!is_row) {
        (side == Side::lower ? conflict.lower_bounds : conflict.upper_bounds).push_back(index);
      } else if (!rows.empty() && rows.back() == index) {
        conflict.sides.back() = Side::both;
      } else {
        rows.push_back(index);
        conflict.sides.push_back(side);
      }
    }
    conflict.rows = std::move(rows);
    std::ranges::sort(conflict.lower_bounds);
    std::ranges::sort(conflict.upper_bounds);
    for (ProofCase& one : conflict.cases) {
      std::erase_if(one.rows, [&](std::size_t k) { return !origins_[k].is_row; });
      for (std::size_t& row : one.rows) row = origins_[row].index;
    }
    return conflict;
  }

 private:
  struct Origin {
    std::size_t index;
    Side side;
    bool is_row;
  };

  void end_row(const Bounds& bounds, const Origin& origin) {
    polyhedron.row_bounds.lower.push_back(origin.side == Side::upper ? -infinity
                                                                     : bounds.lower[origin.index]);
    polyhedron.row_bounds.upper.push_back(origin.side == Side::lower ? infinity
                                                                     : bounds.upper[origin.index]);
    origins_.push_back(origin);
    const bool is_grouped = origin.is_row && system_.is_grouped(origin.index);
    demands.groups.push_back(is_grouped ? system_.groups[origin.index] : no_group);
  }

  void add_row(std::size_t i, Side side) {
    if (side == Side::both && !system_.is_grouped(i) &&
        system_.row_bounds.lower[i] < system_.row_bounds.upper[i]) {
      for (const Side one : {Side::lower, Side::upper}) {
        polyhedron.a.append_row(system_.a, i, 1);
        end_row(system_.row_bounds, {i, one, true});
      }
      return;
    }
    needed.push_back(origins_.size());
    polyhedron.a.append_row(system_.a, i, 1);
    end_row(system_.row_bounds, {i, side, true});
  }

  void add_bound(std::size_t j, Side side) {
    if (system_.is_whole[j]) return;
    polyhedron.a.add(j, 1);
    polyhedron.a.end_row();
    end_row(system_.bounds, {j, side, false});
  }

  const LinearSystem& system_;
  std::vector<Origin> origins_;

 public:
  linear::Polyhedron polyhedron;
  Demands demands{.tolerance = system_.tolerance, .integer = system_.is_whole};
  std::vector<std::size_t> needed;  // The rows that were not split.
};

// Returns whether the rows conflict without the integers.
bool publish_relaxed(State& state, const std::vector<std::size_t>& rows) {
  const Part core(state, rows);
  const LinearSystem& system = core.state.system();
  Demands demands = system.demands();
  demands.integer.clear();
  State relaxation(state);
  relaxation.attach(
      {{system.a, system.row_bounds, system.unrounded}, std::move(demands), state.threads},
      core.state.best.copy());
  find_conflicts(relaxation, Wanted::one);
  for (const Refutation& found : relaxation.ledger.published())
    state.ledger.publish(core.in_whole(found));
  return relaxation.ledger.is_refuted();
}

Refutation delete_bounds(State& state, Refutation found, double trial_work) {
  const LinearSystem& system = state.system();
  SidesAsRows sides(system, found.conflict);
  if (sides.needed.size() == sides.polyhedron.rows()) return found;
  State expanded(state);
  expanded.attach({sides.polyhedron, sides.demands, 1}, state.best.copy());
  Refutation all{{.rows = expanded.system().hard_rows()}};
  all.conflict.sides.resize(all.conflict.rows.size(), Side::both);
  const Refutation reduced = DeletionFilter(expanded, all, sides.needed, trial_work).run();
  const bool is_irreducible = found.conflict.irreducible && reduced.conflict.irreducible;
  if (reduced.conflict.rows.size() < all.conflict.rows.size())
    found = {sides.restore(reduced.conflict), reduced.radius};
  found.conflict.irreducible = is_irreducible;
  return found;
}

// The proof must do with the conflict's own sides and bounds.
void seek_proof(State& state, Refutation& found, double work) {
  const LinearSystem& system = state.system();
  const SidesAsRows sides(system, found.conflict);
  State expanded(state);
  expanded.attach({sides.polyhedron, sides.demands, 1}, state.best.copy());
  std::optional<Refutation> proven = search_patiently(expanded, work);
  if (!proven) return;
  proven->conflict.irreducible = found.conflict.irreducible;
  found = {sides.restore(std::move(proven->conflict)), proven->radius};
}

}  // namespace

bool has_group(const LinearSystem& system, const Conflict& conflict) {
  return std::ranges::any_of(conflict.rows, [&](std::size_t i) { return system.is_grouped(i); });
}

void publish_reduced(State& state, Refutation found, Wanted wanted, double proof_work) {
  if (!has_group(state.system(), found.conflict) && publish_relaxed(state, found.conflict.rows))
    return;
  const double trial_work = std::max(least_trial_work, trial_to_proof * proof_work);
  const double before = state.work();
  found = DeletionFilter(state, std::move(found), {}, trial_work).run();
  if (wanted.is_for_reader) {
    // The rest works on the conflict's own columns.
    Part core(state, found.conflict.rows);
    Refutation own = core.in_part(std::move(found));
    own = delete_bounds(core.state, std::move(own), trial_work);
    if (!own.conflict.checked && state.runs("checked proof"))
      seek_proof(core.state, own, std::max(least_proof_work, state.work() - before));
    found = core.in_whole(std::move(own));
  }
  state.ledger.publish(std::move(found));
}

}  // namespace feasor::detail::diagnosis
