#include "lib/linear/integer/domain.hpp"

#include <cmath>
#include <numeric>
#include <utility>

namespace feasor::detail::linear {
namespace {

// What plain sums may have lost, as a share of their terms. It exceeds what the replay allows for.
constexpr double sum_error = 4 * leftover_allowed;
// Around a cycle, bounds creep for ever. So one propagation moves a bound this often at most, and a
// continuous one only by this share of its range or size. LPs find what is missed.
constexpr std::uint32_t most_changes_of_a_bound = 12;
constexpr double least_continuous_gain = 1e-5;
// A long row may be visited once for each link of a chain, so there is a limit on passes too.
constexpr double most_propagation_passes = 100;
// From this size a bound says nothing useful, and from that one doubles skip whole numbers.
constexpr double useless_bound = 1e20;
constexpr double useless_whole_bound = 1e15;
// An explanation leaves this many tolerances and this share of a margin unused, since the replay
// grants the tolerance to every row on the way.
constexpr double reserved_tolerances = 1000;
constexpr double reserved_share = 1e-3;
// In multiply-adds: an entry that is read with its bounds, and the fixed cost of a row or a change.
constexpr double domain_entry_work = 3;
constexpr double domain_item_work = 15;

}  // namespace

Domain::Domain(System& system, const std::vector<bool>& integer, double allowance, double tolerance)
    : system_(system),
      integer_(integer),
      allowance_(allowance),
      tolerance_(tolerance),
      slots_(2 * system.cols()),
      queue_(system.rows()),
      queued_(system.rows(), 1) {
  std::iota(queue_.begin(), queue_.end(), 0);
}

// Only a side whose least sum has risen can give anything new.
void Domain::push(Change change) {
  change.old = std::exchange(bound_of(change.column, change.sign), change.value);
  change.replaced = std::exchange(slot(change.column, change.sign).latest,
                                  static_cast<std::uint32_t>(trail_.size()));
  trail_.push_back(change);
  system_.by_columns.for_each_in_row(change.column, [&](std::uint32_t i, double value) {
    if (queued_[i] != 0 || std::isinf(bound_met(system_.row_bounds, i, -change.sign * value)))
      return;
    queued_[i] = 1;
    queue_.push_back(i);
  });
  work_ += domain_item_work +
           domain_entry_work * static_cast<double>(system_.by_columns.row(change.column).size());
}

void Domain::assume(const ColumnBound& bound, std::uint32_t level) {
  push({.column = static_cast<std::uint32_t>(bound.column),
        .level = level,
        .sign = static_cast<float>(bound.sign),
        .value = bound.sign * bound.limit + 0.0});
}

void Domain::undo_to(std::size_t changes) {
  for (; trail_.size() > changes; trail_.pop_back()) {
    const Change& change = trail_.back();
    bound_of(change.column, change.sign) = change.old;
    slot(change.column, change.sign).latest = change.replaced;
  }
  for (; !queue_.empty(); queue_.pop_back()) queued_[queue_.back()] = 0;
}

// Imposes  c·xⱼ ≤ room.
void Domain::tighten(std::size_t row, double row_sign, std::size_t j, double c, double room) {
  const double sign = c > 0 ? 1 : -1;
  const double exact = room / std::abs(c);
  const double limit = std::max(integer_[j] ? std::floor(exact) : exact, sign * bound_of(j, -sign));
  const double gain = sign * bound_of(j, sign) - limit;
  if (!(gain > 0) || std::abs(limit) >= (integer_[j] ? useless_whole_bound : useless_bound)) return;
  const double range = system_.bounds.upper[j] - system_.bounds.lower[j];
  const double least_gain =
      least_continuous_gain * std::min(range, std::abs(limit)) + 2 * allowance_ / std::abs(c);
  if (!integer_[j] && gain <= least_gain) return;
  Slot& own = slot(j, sign);
  if (std::exchange(own.call, calls_) != calls_) own.changes_in_call = 0;
  if (++own.changes_in_call > most_changes_of_a_bound) return;
  push({.column = static_cast<std::uint32_t>(j),
        .row = static_cast<std::uint32_t>(row),
        .sign = static_cast<float>(sign),
        .row_sign = static_cast<float>(row_sign),
        .value = sign * limit + 0.0,
        .spare = integer_[j] ? std::abs(c) * (limit + 1) - room : 0});
}

// Returns by how much the side is contradicted, if that is positive. The largest term is kept out
// of the sum, so that a big M does not swallow the rest when its own column is bounded.
double Domain::derive_from(std::size_t row, double sign) {
  const double limit = sign * bound_met(system_.row_bounds, row, sign);
  if (std::isinf(limit)) return 0;
  const Bounds& bounds = system_.bounds;
  Entry largest{system_.cols(), 0};
  double rest = 0, size = std::abs(limit), widest = 0;
  system_.a.for_each_in_row(row, [&](std::size_t j, double value) {
    const double c = sign * value;
    double term = c * bound_met(bounds, j, -c);
    widest = std::max(widest, std::abs(c) * (bounds.upper[j] - bounds.lower[j]));
    if (std::abs(term) > std::abs(largest.value)) {
      largest.index = j;
      std::swap(term, largest.value);
    }
    rest += term;
    size += std::abs(term);
  });
  const double length_work = domain_entry_work * static_cast<double>(system_.a.row(row).size());
  work_ += domain_item_work + length_work;
  if (!std::isfinite(size)) return 0;
  const double room_of_largest = limit - rest + allowance_ + sum_error * size;
  const double room = room_of_largest - largest.value + sum_error * std::abs(largest.value);
  if (room < 0) return -room;
  if (room >= widest && room < infinity) return 0;
  system_.a.for_each_in_row(row, [&](std::size_t j, double value) {
    const double c = sign * value;
    if (j == largest.index) return tighten(row, sign, j, c, room_of_largest);
    if (std::abs(c) * (bounds.upper[j] - bounds.lower[j]) > room)
      tighten(row, sign, j, c, room + c * bound_met(bounds, j, -c));
  });
  work_ += length_work;
  return 0;
}

std::optional<Contradiction> Domain::propagate() {
  const double until = work_ + most_propagation_passes * system_.pass_work();
  for (++calls_; !queue_.empty() && work_ < until;) {
    const std::size_t row = queue_.front();
    queue_.pop_front();
    queued_[row] = 0;
    if (system_.row_bounds.lower[row] > system_.row_bounds.upper[row])
      return Contradiction{{{row, 1}}, {}};
    for (const double sign : {1, -1}) {
      const double margin = derive_from(row, sign);
      if (margin == 0) continue;
      Contradiction found{{{row, sign}}, {}, margin};
      system_.a.for_each_in_row(row, [&](std::size_t j, double value) {
        found.terms.push_back({j, sign * value});
      });
      return found;
    }
  }
  return std::nullopt;
}

double Domain::usable(double spare) const {
  return (1 - reserved_share) * spare - reserved_tolerances * tolerance_;
}

// The term c·xⱼ takes the oldest of its bounds that the spare can pay for.
void Domain::need_bound(std::size_t j, double c, std::uint32_t before, double& spare) {
  std::uint32_t at = slot(j, -c).latest;
  while (at != none && at >= before) at = trail_[at].replaced;
  for (; at != none && !trail_[at].is_needed; at = trail_[at].replaced) {
    const double price = std::abs(c * (trail_[at].old - trail_[at].value));
    if (price > spare) {
      trail_[at].is_needed = true;
      return needed_.push_back(at);
    }
    spare -= price;
  }
}

std::vector<std::uint32_t> Domain::explain(const Contradiction& contradiction, ProofTree& tree) {
  needed_.clear();
  double spare = usable(contradiction.margin);
  for (const auto& [j, c] : contradiction.terms) need_bound(j, c, none, spare);
  auto entries = static_cast<double>(contradiction.terms.size());
  // The list grows as it is read.
  for (std::size_t next = 0; next < needed_.size();) {
    const std::uint32_t at = needed_[next++];
    const Change& change = trail_[at];
    if (change.row == none) continue;
    spare = usable(change.spare);
    system_.a.for_each_in_row(change.row, [&](std::size_t j, double value) {
      if (j != change.column) need_bound(j, change.row_sign * value, at, spare);
    });
    entries += static_cast<double>(system_.a.row(change.row).size());
  }
  work_ += domain_entry_work * entries + domain_item_work * static_cast<double>(needed_.size() + 1);

  std::ranges::sort(needed_);
  std::vector<std::uint32_t> levels;
  const std::size_t first_step = tree.steps.size(), first_multiplier = tree.multipliers.size();
  for (const std::uint32_t at : needed_) {
    Change& change = trail_[at];
    change.is_needed = false;
    change.row == none ? levels.push_back(change.level)
                       : tree.steps.push_back({change.row, change.column, change.row_sign});
  }
  for (const Entry& y : contradiction.multipliers) tree.multipliers.push_back(y);
  tree.nodes.push_back(
      {{first_step, tree.steps.size()}, {first_multiplier, tree.multipliers.size()}});
  return levels;
}

}  // namespace feasor::detail::linear
