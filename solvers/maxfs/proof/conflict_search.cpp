#include "solvers/maxfs/proof/conflict_search.hpp"

#include <map>
#include <numeric>

#include "lib/control/quantile.hpp"
#include "lib/optimize/ordering.hpp"

namespace feasor::detail::maxfs {
namespace {

using Verdict = TrialRunner::Verdict;

// The work of one trial at each level. Starting over wastes at most an eighth of it.
constexpr std::array level_work{1e5, 1e6, 1e7, 8e7, 6e8};
// From this level on, a trial goes to the LP of the whole system unless that costs so many
// times as much. It always decides, and at these sizes a local LP often does not.
constexpr std::size_t first_costly_level = 2;
constexpr double large_basis_cost = 4;
// Beyond the local levels: the LP of the whole system, and never again.
constexpr std::size_t whole_level = level_work.size();
constexpr std::size_t hopeless_level = whole_level + 1;
// A batch takes about this much work on each thread, so that limits and the callback are heeded.
constexpr double batch_work = 2e7;
constexpr std::size_t largest_batch = 256;
// A level is passed over once this many of its trials in a row are undecided.
constexpr std::size_t most_consecutive_undecided = 24;
// However it gains, a brief run ends at this many times its work. An LP would be quicker by then.
constexpr double most_extensions = 10;
// It gets this much more for each dropped row, which covers a review and a trial where they are
// small.
constexpr double work_per_dropped_row = 1e4;
// A gain counts from this share of the violated weight, or of the gap.
constexpr double least_weight_gain = 2e-3;
constexpr double least_bound_gain = 5e-2;
// A rise of the bound counts only if the bound could reach this share of the weight.
constexpr double promising_share = 0.5;
// Branching gets this share of the work so far in each review, with a floor.
constexpr double branching_share = 0.03;
constexpr double least_branching_work = 1e5;
// An exchange waits for a later round if each of its rows is already in this many.
constexpr std::size_t exchanges_per_row = 2;
// A cover dive inserts up to this many rows. Such dives are added until they outweigh the review's
// work.
constexpr std::size_t cover_dive_length = 4;
constexpr std::size_t most_cover_dives = 400;
// So many go to the LP of the whole system in a round, without the rows whose z is this or more.
constexpr std::size_t cover_dives_on_whole = 2;
constexpr double least_released_z = 1e-4;

std::uint64_t hash_of(const Trial& trial) {
  std::uint64_t hash = mix_hash(trial.insert.size(), static_cast<std::uint64_t>(trial.kind));
  for (const std::size_t row : trial.insert) hash = mix_hash(hash, row);
  for (const std::size_t row : trial.release) hash = mix_hash(hash, row);
  return hash;
}

}  // namespace

ConflictSearch::ConflictSearch(State& state, TrialRunner& runner, ElasticSolver& solver)
    : state_(state),
      runner_(runner),
      solver_(solver),
      weight_gain_(least_weight_gain, -state.best.weight()),
      bound_gain_(least_bound_gain, 0) {}

// Taking 1/s of every row covers all conflicts of s rows or more, so the LP cannot exceed that.
bool ConflictSearch::bound_is_promising() const {
  std::vector<double> sizes;
  for (const ConflictPool::Conflict& conflict : state_.ledger.pool().conflicts())
    sizes.push_back(static_cast<double>(conflict.members.size()));
  const std::vector<double>& weights = state_.system().weights;
  const double most = std::accumulate(weights.begin(), weights.end(), 0.0) / quantile(sizes, 0.5);
  return most >= promising_share * state_.best.weight();
}

bool ConflictSearch::gained() {
  const double weight = state_.best.weight();
  const bool lighter = weight_gain_.counts(-weight, weight);
  const double bound = state_.ledger.bound();
  return (bound_gain_.counts(bound, weight - bound) && bound_is_promising()) || lighter;
}

void ConflictSearch::review() {
  const std::pair state(state_.best.weight(), state_.ledger.pool().added());
  if (std::exchange(reviewed_, state) == state && removals_seen_ == state_.ledger.pool().removals())
    return;
  const double before = state_.ledger.pool().work();
  const double branching_work =
      least_branching_work +
      branching_share * work() / static_cast<double>(std::max<std::size_t>(open_.size(), 1));
  open_ = state_.ledger.review(state_.best, branching_work, state_.threads,
                               [this] { return state_.has_time(); });
  removals_seen_ = state_.ledger.pool().removals();
  review_work_ = state_.ledger.pool().work() - before;
  fractional_.assign(open_.empty() ? 0 : state_.system().rows(), 0.0);
  for (const OpenCluster& cluster : open_) {
    for (const auto& [row, z] : cluster.fractional) fractional_[row] = z;
  }
}

// Marks what the conflicts from `first` on say about the rows. The packing is greedy, smallest
// first. Returns whether all of them joined it.
bool ConflictSearch::note_conflicts(std::size_t first) {
  std::vector<const ConflictPool::Conflict*> conflicts;
  for (const auto& conflict : state_.ledger.pool().conflicts().subspan(first))
    conflicts.push_back(&conflict);
  sort_rising(conflicts, [](auto* conflict) { return conflict->members.size(); });
  bool disjoint = true;
  for (const ConflictPool::Conflict* conflict : conflicts) {
    if (const auto row = ConflictPool::sole_violated(*conflict, state_.best)) kept_out_[*row] = 1;
    const auto packed = [&](const ConflictPool::Member& member) {
      return packed_[member.row] != 0;
    };
    if (std::ranges::any_of(conflict->members, packed)) {
      disjoint = false;
      continue;
    }
    for (const ConflictPool::Member& member : conflict->members)
      packed_[member.row] = state_.system().is_hard(member.row) ? 0 : 1;
  }
  return disjoint;
}

// Returns whether the trial is still worth running.
bool ConflictSearch::propose(Trial trial) {
  const auto known = levels_.find(hash_of(trial));
  const std::size_t level =
      known == levels_.end() || trial.kind == Trial::Kind::cover_dive ? 0 : known->second;
  if (level == hopeless_level || trial.insert.empty()) return false;
  pending_.push_back({std::move(trial), level});
  return true;
}

// The nearest misses go first, as the likeliest to fit. A row's one packing trial serves as its
// put-back too, unless it fits only at the cost of the ignored rows.
void ConflictSearch::propose_put_backs() {
  const LinearSystem& system = state_.system();
  std::vector<std::pair<double, std::size_t>> misses;
  for (const std::size_t row : state_.best.violated_rows()) {
    const double miss = system.violation(row, state_.best.activities()[row]);
    misses.emplace_back(miss * system.row_scale[row] / system.weights[row], row);
  }
  std::ranges::sort(misses);
  for (const auto& [miss, row] : misses) {
    const bool packs = packed_[row] == 0 && propose({{row}, {}, Trial::Kind::packing});
    if (!packs && kept_out_[row] == 0) propose({.insert = {row}});
  }
}

// Releasing a row frees each violated row that is kept out only by conflicts which hold it.
void ConflictSearch::propose_exchanges(const OpenCluster& cluster) {
  const LinearSystem& system = state_.system();
  std::map<std::size_t, std::vector<ConflictPool::Member>> common;
  for (const std::size_t k : cluster.conflicts) {
    const ConflictPool::Conflict& conflict = state_.ledger.pool().conflicts()[k];
    const auto row = ConflictPool::sole_violated(conflict, state_.best);
    if (!row) continue;
    const auto [at, first] = common.try_emplace(*row, conflict.members);
    if (first) continue;
    std::erase_if(at->second, [&](const ConflictPool::Member& member) {
      return !std::ranges::binary_search(conflict.members, member.row, {},
                                         &ConflictPool::Member::row);
    });
  }
  struct Exchange {
    std::size_t release = 0;
    std::vector<std::size_t> insert{};
    double gain = 0;
    double tie_break = 0;
  };
  std::map<std::size_t, Exchange> by_row;
  for (const auto& [row, members] : common) {
    for (const auto& [other, relative_multiplier] : members) {
      if (other == row) continue;
      Exchange& exchange =
          by_row.try_emplace(other, Exchange{.release = other, .gain = -system.weights[other]})
              .first->second;
      exchange.insert.push_back(row);
      exchange.gain += system.weights[row];
      exchange.tie_break += relative_multiplier;
    }
  }
  std::vector<Exchange> exchanges;
  for (auto& [row, exchange] : by_row) {
    if (exchange.gain > 0) exchanges.push_back(std::move(exchange));
  }
  sort_falling(exchanges, &Exchange::tie_break);
  sort_falling(exchanges, &Exchange::gain);
  // One success makes the others for the same rows needless, so few are tried at once.
  std::map<std::size_t, std::size_t> uses;
  for (Exchange& exchange : exchanges) {
    const auto fresh = [&](std::size_t row) { return uses[row] < exchanges_per_row; };
    if (std::ranges::none_of(exchange.insert, fresh)) continue;
    if (!propose({.insert = exchange.insert, .release = {exchange.release}})) continue;
    for (const std::size_t row : exchange.insert) ++uses[row];
  }
}

void ConflictSearch::propose_hitting_set(const OpenCluster& cluster) {
  Trial trial;
  for (const std::size_t row : cluster.lighter) {
    if (!state_.best.violates(row)) trial.release.push_back(row);
  }
  for (const std::size_t row : cluster.violated) {
    if (std::ranges::count(cluster.lighter, row) == 0) trial.insert.push_back(row);
  }
  // With fewer releases it is among the put-backs and the exchanges.
  if (trial.release.size() > 1) propose(std::move(trial));
}

// A row that the LP takes whole is in no uncovered conflict.
void ConflictSearch::propose_cover_dives(const OpenCluster& cluster, std::size_t count) {
  constexpr double whole = 0.99;
  std::vector<std::size_t> rows = cluster.violated;
  std::erase_if(rows, [&](std::size_t row) { return fractional_[row] > whole; });
  if (cluster.fractional.empty() || rows.empty()) return;
  const std::size_t length = count > rows.size() ? std::min(cover_dive_length, rows.size()) : 1;
  for (std::size_t k = 0, next = rows.size(); k < count; ++k, next += length) {
    if (next + length > rows.size()) {
      state_.random.shuffle(std::span(rows));
      next = 0;
    }
    const std::span chosen = std::span(rows).subspan(next, length);
    propose({.insert = {chosen.begin(), chosen.end()}, .kind = Trial::Kind::cover_dive});
  }
}

// Whether the moves since it was proposed have left it its purpose.
bool ConflictSearch::is_current(const Trial& trial) const {
  const auto violated = [&](std::size_t row) { return state_.best.violates(row); };
  return std::ranges::all_of(trial.insert, violated) &&
         std::ranges::none_of(trial.release, violated);
}

// The next trials of a level. Packing trials of one batch do not see each other's conflicts, so
// once those overlap they come one for each thread.
std::vector<ConflictSearch::Pending*> ConflictSearch::next_batch(std::size_t level,
                                                                 std::size_t& cursor) {
  const auto threads = static_cast<std::size_t>(state_.threads);
  const auto fitting = static_cast<std::size_t>(batch_work / level_work[level]) * threads;
  std::size_t size =
      std::max(threads, std::min(fitting, decides_ ? largest_batch : most_consecutive_undecided));
  std::vector<Pending*> batch;
  for (; cursor < pending_.size() && batch.size() < size; ++cursor) {
    Pending& pending = pending_[cursor];
    if (pending.level != level || !is_current(pending.trial)) continue;
    if (pending.trial.kind == Trial::Kind::packing) size = std::min(size, threads * packing_lanes_);
    batch.push_back(&pending);
  }
  return batch;
}

void ConflictSearch::run_level(std::size_t level, double until) {
  std::size_t cursor = 0;
  for (std::size_t consecutive_undecided = 0; consecutive_undecided < most_consecutive_undecided;) {
    const double share = (until - work()) / state_.threads;
    if (share <= (level > 0 ? level_work[level - 1] : 0)) return;
    const double most_work = std::clamp(share, level_work[0], level_work[level]);
    const std::vector<Pending*> batch = next_batch(level, cursor);
    if (batch.empty()) return;
    std::vector<Trial> trials;
    for (const Pending* pending : batch) trials.push_back(pending->trial);
    const std::size_t known = state_.ledger.pool().conflicts().size();
    const std::vector<Verdict> verdicts = runner_.run(trials, most_work, {fractional_, packed_});
    trial_work_ += runner_.last_work();
    packing_lanes_ = note_conflicts(known) ? std::min(2 * packing_lanes_, largest_batch) : 1;
    for (std::size_t k = 0; k < batch.size(); ++k) {
      const bool undecided = verdicts[k] == Verdict::undecided;
      consecutive_undecided = undecided ? consecutive_undecided + 1 : 0;
      decides_ = decides_ || !undecided;
      batch[k]->level = undecided ? level + 1 : hopeless_level;
      const bool lasting =
          undecided ? most_work == level_work[level] && trials[k].kind != Trial::Kind::cover_dive
                    : trials[k].kind == Trial::Kind::packing;
      if (lasting) levels_[hash_of(trials[k])] = batch[k]->level;
    }
    if (!state_.step_after(runner_.last_work(), "conflicts")) return;
  }
  pass_over(level);
}

void ConflictSearch::pass_over(std::size_t level) {
  for (Pending& pending : pending_) pending.level += pending.level == level ? 1 : 0;
}

// The whole LP cannot release rows as it goes, so it gets a cover dive with all rows of some z
// released. If few rows are violated, it may then take them all.
Trial ConflictSearch::as_exchange(const Trial& cover_dive) const {
  Trial trial{.insert = {cover_dive.insert.front()}};
  for (const OpenCluster& cluster : open_) {
    if (std::ranges::count(cluster.violated, trial.insert[0]) == 0) continue;
    if (cluster.violated.size() <= cover_dive_length) trial.insert = cluster.violated;
    for (const auto& [row, z] : cluster.fractional) {
      if (z > least_released_z && !state_.best.violates(row)) trial.release.push_back(row);
    }
  }
  return trial;
}

// Put-backs go first, since each settles a row. Then come a few cover dives, each of which may
// settle all exchanges at once.
void ConflictSearch::run_on_whole(double until) {
  sort_rising(pending_,
              [](const Pending& next) { return next.trial.kind == Trial::Kind::cover_dive; });
  sort_rising(pending_, [](const Pending& next) { return !next.trial.release.empty(); });
  std::size_t cover_dives = 0;
  for (const auto& [proposed, level] : pending_) {
    if (work() >= until || state_.finished()) return;
    if (level != whole_level || !is_current(proposed)) continue;
    const bool is_cover_dive = proposed.kind == Trial::Kind::cover_dive;
    if (proposed.kind == Trial::Kind::packing && kept_out_[proposed.insert[0]] != 0) continue;
    const Trial trial = is_cover_dive ? as_exchange(proposed) : proposed;
    const std::uint64_t hash = hash_of(trial);
    if (is_cover_dive && (trial.release.empty() || cover_dives == cover_dives_on_whole ||
                          levels_[hash] == hopeless_level))
      continue;
    cover_dives += is_cover_dive ? 1 : 0;
    const double before = solver_.work();
    if (!run_on_whole_system(state_, solver_, trial)) levels_[hash] = hopeless_level;
    trial_work_ += solver_.work() - before;
    review();
  }
}

bool ConflictSearch::run_round(double work_allowed, Reach reach) {
  const double until = work() + work_allowed;
  review();
  if (state_.finished()) return false;
  pending_.clear();
  packed_.assign(state_.system().rows(), 0);
  kept_out_.assign(state_.system().rows(), 0);
  note_conflicts(0);
  propose_put_backs();
  for (const OpenCluster& cluster : open_) {
    propose_exchanges(cluster);
    propose_hitting_set(cluster);
  }
  const double cover_dives = std::min<double>(review_work_ / level_work[1], most_cover_dives);
  for (const OpenCluster& cluster : open_) {
    propose_cover_dives(cluster, std::max(cluster.violated.size(),
                                          static_cast<std::size_t>(cover_dives) / open_.size()));
  }
  const double before = trial_work_;
  // A trial starts near its solution, and takes about half as long as a first LP.
  const double whole_work = solver_.solve_work() > 0 ? solver_.solve_work() / 2 : infinity;
  for (std::size_t level = 0; level < whole_level && !state_.finished(); ++level) {
    if (level < first_costly_level || large_basis_cost * level_work[level] < whole_work) {
      run_level(level, until);
    } else {
      pass_over(level);
    }
    // News changes what is worth trying, so it is heard before the costlier levels.
    const bool news = reviewed_ != std::pair(state_.best.weight(), state_.ledger.pool().added());
    if (news && level + 1 < whole_level && level_work[level + 1] > work()) break;
  }
  if (reach == Reach::whole) run_on_whole(until);
  state_.best.refresh();
  trial_work_ += state_.system().pass_work();
  review();
  return state_.step("conflicts") && trial_work_ > before + state_.system().pass_work();
}

void ConflictSearch::run_briefly(double work_allowed) {
  work_allowed += work_per_dropped_row * static_cast<double>(state_.best.violated_rows().size());
  Patience patience(work_allowed);
  gained();
  for (bool going = true;
       going && patience.left() > 0 && patience.spent() < most_extensions * work_allowed;) {
    const double before = work();
    going = run_round(patience.left(), Reach::local);
    patience.spend(work() - before);
    if (gained()) patience.note_gain();
  }
}

}  // namespace feasor::detail::maxfs
