#include "lib/linear/local_simplex.hpp"

#include <cassert>
#include <utility>

namespace feasor::detail::linear {
namespace {

// The inverse takes 8·this² bytes, and up to this² multiply-adds a pivot.
constexpr std::size_t largest_basis = 2000;
// A row is repaired to this share of the tolerance, so that many repairs do not add up to it.
constexpr double precision_share = 1e-3;
// A column may pass a corner by this many scaled units. It is clamped in the end.
constexpr double column_precision = 1e-12;
// The rounding error of a value, as a share of the largest change that it has had.
constexpr double rounding = 1e-15;
// Entries of the pivot row below this share of the largest are no pivots unless nothing else is.
constexpr double smallest_pivot = 1e-9;
// The pivot row should vanish on the moving columns. Past this share, the inverse is formed anew.
constexpr double most_drift = 1e-8;
// How often the values may be recomputed, only to show a new miss, before the point is taken.
constexpr int most_restarts = 3;
// A fully reluctant row is chosen only if its miss is this many times the others'.
constexpr double reluctance_weight = 1e3;
// A move disturbs every row of its column. So from this length on, its cost grows in proportion.
constexpr double long_column = 200;
// The clock is read after this much work.
constexpr double work_between_questions = 1e6;
// In multiply-adds: the fixed cost of a pivot, and that of a record with its cache misses.
constexpr double pivot_work = 200;
constexpr double record_work = 40;

// In [1, 2), from Steele, Lea and Flood's SplitMix64.
double random_cost(std::uint64_t seed, std::size_t column) {
  std::uint64_t bits = seed * 0xD1342543DE82EF95ULL + column * 0x9E3779B97F4A7C15ULL;
  bits = (bits ^ (bits >> 30U)) * 0xBF58476D1CE4E5B9ULL;
  bits = (bits ^ (bits >> 27U)) * 0x94D049BB133111EBULL;
  return 1 + static_cast<double>(bits >> 11U) * 0x1p-53;
}

}  // namespace

LocalSimplex::LocalSimplex(const System& system, double tolerance, std::function<bool()> go_on)
    : system_(system),
      tolerance_(tolerance),
      go_on_(std::move(go_on)),
      id_of_row_(system.rows(), none),
      id_of_column_(system.cols(), none),
      checker_(system, tolerance) {}

void LocalSimplex::begin(std::span<const double> x, std::span<const double> activities,
                         std::uint64_t seed) {
  assert(x.size() == system_.cols() && activities.size() == system_.rows());
  x_ = x;
  activities_ = activities;
  seed_ = seed;
  for (const Variable& old : variables_)
    (old.is_row ? id_of_row_ : id_of_column_)[old.index] = none;
  variables_.clear();
  solves_ = 0;
  work_ = 0;
  inverse_.reset_work();
  checker_.reset_work();
}

std::uint32_t LocalSimplex::record(std::size_t index, bool is_row) {
  std::uint32_t& id = (is_row ? id_of_row_ : id_of_column_)[index];
  if (id == none) {
    id = static_cast<std::uint32_t>(variables_.size());
    variables_.push_back(
        {.index = index, .is_row = is_row, .base = (is_row ? activities_ : x_)[index]});
  }
  return id;
}

std::uint32_t LocalSimplex::first_touch(std::size_t index, bool is_row) {
  const std::uint32_t id = record(index, is_row);
  prepare(variables_[id]);
  touched_.push_back(id);
  variables_[id].rank = static_cast<double>(touched_.size());
  work_ += record_work;
  return id;
}

void LocalSimplex::prepare(Variable& variable) const {
  const std::size_t k = variable.index;
  variable.solve = solves_;
  variable.place = none;
  variable.listed = false;
  variable.value = variable.base;
  variable.dual = variable.alpha = variable.terms = 0;
  variable.devex = 1;
  variable.noise = rounding * std::abs(variable.base);
  if (!variable.is_row) {
    variable.lower = system_.bounds.lower[k];
    variable.upper = system_.bounds.upper[k];
    variable.scale = 1 / system_.column_scale[k];
    const auto length = static_cast<double>(system_.by_columns.row(k).size());
    variable.cost = variable.scale * random_cost(seed_, k) * std::max(1.0, length / long_column);
    return;
  }
  variable.scale = system_.row_scale[k];
  const double slack =
      std::max(request_.slack, variable.slack) + (k == request_.row ? request_.allowance : 0);
  variable.lower = system_.row_bounds.lower[k] - slack;
  variable.upper = system_.row_bounds.upper[k] + slack;
  if (k != request_.row) {
    // A kept row may stay as far out as it is, and any other may go anywhere.
    const bool ignored = !request_.ignored.empty() && request_.ignored[k] != 0;
    const bool kept = !variable.released && !ignored && (variable.held || is_satisfied(variable));
    variable.lower = kept ? std::min(variable.lower, variable.base) : -infinity;
    variable.upper = kept ? std::max(variable.upper, variable.base) : infinity;
  }
  variable.low = variable.lower;
  variable.high = variable.upper;
}

bool LocalSimplex::is_satisfied(const Variable& row) const {
  return system_.violation(row.index, row.base) <= tolerance_;
}

void LocalSimplex::release(std::size_t row) { variables_[record(row, true)].released = true; }

void LocalSimplex::hold(std::size_t row) {
  Variable& variable = variables_[record(row, true)];
  variable.held = true;
  variable.released = false;
}

void LocalSimplex::widen(std::size_t row, double slack) {
  variables_[record(row, true)].slack = slack;
}

bool LocalSimplex::satisfied(std::size_t row) {
  return is_satisfied(variables_[record(row, true)]);
}

// How far a basic variable lies outside its piece, or 0 if that is negligible.
double LocalSimplex::miss(const Variable& variable) const {
  const double outside = std::max(variable.low - variable.value, variable.value - variable.high);
  const double precision =
      variable.is_row ? precision_share * tolerance_ : column_precision / variable.scale;
  return outside > variable.noise + (request_.exact ? 0 : precision) ? outside : 0;
}

void LocalSimplex::shift(std::uint32_t id, double change) {
  Variable& variable = variables_[id];
  variable.value += change;
  variable.noise = std::max(variable.noise, rounding * std::abs(change));
  if (!variable.listed && variable.basic() && miss(variable) > 0) {
    variable.listed = true;
    suspects_.push_back(id);
  }
}

std::uint32_t LocalSimplex::choose_leaving() {
  std::uint32_t chosen = none;
  double best = -1;
  work_ += 4 * static_cast<double>(suspects_.size());
  std::erase_if(suspects_, [&](std::uint32_t id) {
    Variable& variable = variables_[id];
    double distance = variable.basic() ? miss(variable) * variable.scale : 0;
    variable.listed = distance > 0;
    if (!variable.listed) return true;
    if (variable.is_row && !request_.reluctance.empty())
      distance /= 1 + reluctance_weight * request_.reluctance[variable.index];
    // A short row brings in few columns, which keeps the inverse sparse and the conflict small.
    if (variable.is_row) distance /= static_cast<double>(system_.a.row(variable.index).size() + 1);
    // What was reached early lies near the new row. Without this, the search chases growing misses
    // along a chain, past the conflict at its start.
    distance /= variable.rank * variable.rank;
    if (distance * distance > best * variable.devex) {
      best = distance * distance / variable.devex;
      chosen = id;
    }
    return false;
  });
  return chosen;
}

// Updates gather rounding errors. This sums each row's change afresh, and corrects the moving
// columns for what the tight rows then miss.
void LocalSimplex::recompute_values() {
  constexpr int corrections = 2;
  for (int pass = 0; pass <= corrections; ++pass) {
    for (const std::uint32_t id : touched_) variables_[id].alpha = variables_[id].terms = 0;
    // A copy, since touching a row adds to the list.
    for (const std::uint32_t id : std::vector(touched_)) {
      const Variable column = variables_[id];
      if (column.is_row || column.value == column.base) continue;
      system_.by_columns.for_each_in_row(column.index, [&](std::size_t i, double value) {
        Variable& row = variables_[touch(i, true)];
        row.alpha += value * (column.value - column.base);
        row.terms += std::abs(value) * (std::abs(column.value) + std::abs(column.base));
      });
      work_ += 3 * static_cast<double>(system_.by_columns.row(column.index).size());
    }
    sparse_.clear();
    for (std::size_t t = 0; t < tight_.size(); ++t) {
      const Variable& row = variables_[tight_[t]];
      const double residual = (row.value - row.base) - row.alpha;
      if (std::abs(residual) > rounding / 4 * row.terms) sparse_.push_back({t, residual});
    }
    if (sparse_.empty() || pass == corrections) break;
    inverse_.solve(sparse_, correction_);
    for (std::size_t m = 0; m < moving_.size(); ++m) variables_[moving_[m]].value += correction_[m];
  }
  for (const std::uint32_t id : touched_) {
    Variable& variable = variables_[id];
    if (variable.is_row && variable.basic()) variable.value = variable.base + variable.alpha;
    variable.noise = rounding * (std::abs(variable.value) + variable.terms);
    variable.alpha = variable.terms = 0;
    shift(id, 0);
  }
}

void LocalSimplex::commit() {
  for (const std::uint32_t id : touched_) {
    Variable& variable = variables_[id];
    variable.base = variable.is_row ? variable.value
                                    : std::clamp(variable.value, variable.lower, variable.upper);
  }
  variables_[id_of_row_[request_.row]].released = false;
}

// The leaving variable equals Σ vₜ·(tight row t) plus nonbasic columns, all at their limits.
void LocalSimplex::certify(const Pivot& pivot) {
  std::vector<Entry> multipliers;
  const Variable& leaving = variables_[pivot.leaving];
  if (leaving.is_row) multipliers.push_back({leaving.index, -pivot.direction});
  for (std::size_t t = 0; t < tight_.size(); ++t) {
    if (pivot_row_[t] != 0)
      multipliers.push_back({variables_[tight_[t]].index, pivot.direction * pivot_row_[t]});
  }
  certificate_ = checker_.check(std::move(multipliers));
  certificate_.irreducible = true;
  const Variable& inserted = variables_[id_of_row_[request_.row]];
  const double rate = &inserted == &leaving ? 1 : inserted.basic() ? 0 : pivot_row_[inserted.place];
  shortfall_ = pivot.shortfall / std::abs(rate);
}

LocalSimplex::Outcome LocalSimplex::solve() {
  const double until = work() + request_.most_work;
  double next_question = work() + work_between_questions;
  int restarts = 0;
  bool fresh = false;  // No pivot has come since the values were recomputed.
  while (work() < until && tight_.size() < largest_basis) {
    work_ += pivot_work;
    if (work() > next_question) {
      if (!go_on_()) break;
      next_question = work() + work_between_questions;
    }
    Pivot pivot{.leaving = choose_leaving()};
    if (pivot.leaving == none) {
      if (fresh || restarts++ == most_restarts) return Outcome::repaired;
      recompute_values();
      fresh = true;
      continue;
    }
    solve_pivot_row(pivot.leaving);
    if (form_pivot_row(pivot.leaving) > most_drift) {
      if (!reinvert()) break;
      recompute_values();
      if (miss(variables_[pivot.leaving]) == 0) continue;
      solve_pivot_row(pivot.leaving);
      form_pivot_row(pivot.leaving);
    }
    if (!ratio_test(pivot, smallest_pivot)) {
      refine_pivot_row(pivot.leaving);
      certify(pivot);
      if (certificate_.verdict != Certificate::Verdict::nothing) return Outcome::conflict;
      // Either the miss is rounding, or a tiny entry of the refined row is real.
      if (!fresh) {
        clear_alphas();
        recompute_values();
        fresh = true;
        continue;
      }
      form_pivot_row(pivot.leaving);
      if (!ratio_test(pivot, 0)) return Outcome::conflict;
    }
    exchange(pivot);
    fresh = false;
  }
  return Outcome::gave_up;
}

LocalSimplex::Outcome LocalSimplex::insert(const Request& request) {
  request_ = request;
  ++solves_;
  for (auto* list : {&touched_, &suspects_, &tight_, &moving_, &with_alpha_}) list->clear();
  inverse_.clear();
  shift(touch(request.row, true), 0);
  const Outcome outcome = solve();
  if (outcome == Outcome::repaired) commit();
  return outcome;
}

std::vector<Entry> LocalSimplex::moved_columns() const {
  std::vector<Entry> moved;
  for (const Variable& variable : variables_) {
    if (!variable.is_row && variable.base != x_[variable.index])
      moved.push_back({variable.index, variable.base});
  }
  return moved;
}

}  // namespace feasor::detail::linear
