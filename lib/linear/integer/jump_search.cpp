#include "lib/linear/integer/jump_search.hpp"

#include <cmath>
#include <utility>

namespace feasor::detail::linear {
namespace {

// A step looks at this many violated rows, and at this many columns of each that can help.
constexpr std::size_t sampled_rows = 3;
constexpr std::size_t sampled_columns = 200;
// A row that only comes nearer to holding, or goes further from it, counts for this share.
constexpr double partial_credit = 0.5;
// A column may not jump back for the first number of steps, and up to the second more.
constexpr std::size_t least_tenure = 3;
constexpr std::size_t tenure_spread = 10;
// A jump beyond this size would only follow a big M, or overflow.
constexpr double farthest_jump = 1e15;
// In multiply-adds: a step, a column that is considered, and an entry of that column.
constexpr double jump_step_work = 60;
constexpr double jump_column_work = 8;
constexpr double jump_entry_work = 4;

}  // namespace

JumpSearch::JumpSearch(const System& system, const std::vector<bool>& integer, double tolerance,
                       std::span<const double> costs, std::span<const double> x, Random random)
    : system_(system),
      integer_(integer),
      costs_(costs),
      random_(random),
      rows_(system.rows()),
      violated_(system.rows()),
      x_(x.begin(), x.end()),
      best_(x_),
      is_unsaved_(x.size()),
      tabu_(2 * x.size()) {
  for (std::size_t i = 0; i < rows_.size(); ++i) {
    Row& row = rows_[i];
    row.lower = system.row_bounds.lower[i] - tolerance;
    row.upper = system.row_bounds.upper[i] + tolerance;
    system.a.for_each_in_row(i, [&](std::size_t j, double value) { add(row, value * x[j]); });
    violated_.set(i, !(row.after(0) >= row.lower && row.after(0) <= row.upper));
    if (violated_.contains(i)) cost_ += costs[i];
  }
  note_point();
}

// Knuth's error-free sum.
void JumpSearch::add(Row& row, double change) {
  const double sum = row.high + change;
  const double taken = sum - row.high;
  row.low += (row.high - (sum - taken)) + (change - taken);
  row.high = sum;
}

double JumpSearch::score(std::size_t j, double shift) {
  double total = 0;
  system_.by_columns.for_each_in_row(j, [&](std::size_t i, double value) {
    const Row& row = rows_[i];
    const double from = row.after(0), to = row.after(value * shift);
    const double before = std::max(row.lower - from, from - row.upper);
    const double after = std::max(row.lower - to, to - row.upper);
    if (before <= 0 && after <= 0) return;
    const double share = before > 0 && after > 0 ? partial_credit : 1;
    total += (after < before ? share : -share) * row.weight;
  });
  work_ += jump_entry_work * static_cast<double>(system_.by_columns.row(j).size());
  return total;
}

void JumpSearch::consider_row(std::size_t row, Jump& best) {
  const double activity = rows_[row].after(0);
  const double wanted =
      std::clamp(activity, system_.row_bounds.lower[row], system_.row_bounds.upper[row]) - activity;
  const kernels::Range entries = system_.a.row(row);
  std::size_t at = entries.begin + random_.index(std::max<std::size_t>(entries.size(), 1));
  for (std::size_t k = 0, seen = 0; k < entries.size() && seen < sampled_columns; ++k) {
    if (++at == entries.end) at = entries.begin;
    work_ += jump_column_work;
    const std::size_t j = system_.a.indices[at];
    double shift = wanted / system_.a.values[at];
    if (integer_[j]) shift = std::copysign(std::ceil(std::abs(shift)), shift);
    const double to = std::clamp(x_[j] + shift, system_.bounds.lower[j], system_.bounds.upper[j]);
    if (to == x_[j] || !(std::abs(to) < farthest_jump) ||
        tabu_[2 * j + (shift > 0 ? 1 : 0)] > steps_)
      continue;
    ++seen;
    if (const double own = score(j, to - x_[j]); own > best.score) best = {j, to, own};
  }
}

void JumpSearch::apply(const Jump& jump) {
  const std::size_t j = jump.column;
  const double from = std::exchange(x_[j], jump.to);
  tabu_[2 * j + (jump.to > from ? 0 : 1)] = steps_ + least_tenure + random_.index(tenure_spread);
  if (std::exchange(is_unsaved_[j], 1) == 0) unsaved_.push_back(static_cast<std::uint32_t>(j));
  system_.by_columns.for_each_in_row(j, [&](std::size_t i, double value) {
    Row& row = rows_[i];
    add(row, -value * from);
    add(row, value * jump.to);
    const bool is_violated = !(row.after(0) >= row.lower && row.after(0) <= row.upper);
    if (is_violated != violated_.contains(i)) cost_ += is_violated ? costs_[i] : -costs_[i];
    violated_.set(i, is_violated);
  });
  work_ += 2 * jump_entry_work * static_cast<double>(system_.by_columns.row(j).size());
  note_point();
}

void JumpSearch::note_point() {
  const std::vector<std::uint32_t>& violated = violated_.list();
  if (violated.empty()) cost_ = 0;
  if (violated.size() == 1 && !std::exchange(rows_[violated[0]].was_sole, true))
    sole_violations_.push_back(violated[0]);
  if (cost_ >= best_cost_) return;
  best_cost_ = cost_;
  for (const std::uint32_t j : unsaved_) {
    best_[j] = x_[j];
    is_unsaved_[j] = 0;
  }
  unsaved_.clear();
}

double JumpSearch::run(double work) {
  const std::vector<std::uint32_t>& violated = violated_.list();
  for (work_ = 0; work_ < work && !violated.empty(); ++steps_) {
    work_ += jump_step_work;
    std::array<std::size_t, sampled_rows> rows{};
    const std::size_t count = std::min(sampled_rows, violated.size());
    const std::size_t first = random_.index(violated.size());
    Jump best;
    for (std::size_t k = 0; k < count; ++k) {
      rows[k] = violated[(first + k * violated.size() / count) % violated.size()];
      consider_row(rows[k], best);
    }
    if (best.score <= 0) {
      for (const std::size_t row : std::span(rows).first(count)) ++rows_[row].weight;
    }
    if (best.score > -infinity) apply(best);
  }
  return work_;
}

std::vector<double> JumpSearch::gained_weights() const {
  std::vector<double> gains;
  gains.reserve(rows_.size());
  for (const Row& row : rows_) gains.push_back(row.weight - 1);
  return gains;
}

}  // namespace feasor::detail::linear
