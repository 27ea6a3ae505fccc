// One iteration of `LocalSimplex`. The leaving variable is written in the nonbasic ones,
//
//     leaving = Σₜ vₜ·(tight row t) + Σⱼ αⱼ·xⱼ,    α = a − Σₜ vₜ·aₜ,
//
// where a is the leaving row, or the unit vector of the leaving column, and v makes α vanish on the
// moving columns. A dual step θ adds θ·direction·α to each nonbasic variable's dual.
#include <cassert>
#include <utility>

#include "lib/dense/lapack.hpp"
#include "lib/linear/local_simplex.hpp"

namespace feasor::detail::linear {
namespace {

// A sum this small beside its terms has cancelled.
constexpr double cancelled_sum = 1e-14;
// Harris's tolerance on the duals, in scaled units: among near ties it prefers the large pivot.
constexpr double dual_tolerance = 1e-6;
// A range below this share of the tolerance is an equation that the point misses by rounding.
constexpr double negligible_range = 0.1;
// Refinement shrinks an entry that should be zero to less than this share.
constexpr double refined_away = 1e-3;
// Devex weights only ever grow, so they start again from here.
constexpr double largest_devex = 1e8;
// In multiply-adds: an entry that goes through a record, and a breakpoint with its sorting.
constexpr double entry_work = 3;
constexpr double breakpoint_work = 12;

}  // namespace

void LocalSimplex::clear_alphas() {
  for (const std::uint32_t id : with_alpha_) variables_[id].alpha = variables_[id].terms = 0;
  with_alpha_.clear();
}

void LocalSimplex::solve_pivot_row(std::uint32_t leaving) {
  const Variable& variable = variables_[leaving];
  sparse_.clear();
  if (variable.is_row) {
    system_.a.for_each_in_row(variable.index, [&](std::size_t j, double value) {
      if (id_of_column_[j] == none) return;
      const Variable& column = variables_[id_of_column_[j]];
      if (column.solve == solves_ && column.basic()) sparse_.push_back({column.place, value});
    });
  } else {
    sparse_.push_back({variable.place, 1});
  }
  inverse_.solve_transposed(sparse_, pivot_row_);
}

// Two steps of iterative refinement, with the residual in extended precision, bring v to the last
// bit and tell its zeros from its small entries.
void LocalSimplex::refine_pivot_row(std::uint32_t leaving) {
  const auto add_row = [&](std::size_t row, double factor) {
    system_.a.for_each_in_row(row, [&](std::size_t j, double value) {
      const Variable& column = variables_[touch(j, false)];
      if (column.basic()) residuals_[column.place].add(factor, value);
    });
    work_ += 3 * entry_work * static_cast<double>(system_.a.row(row).size());
  };
  for (int step = 0; step < 2; ++step) {
    residuals_.assign(moving_.size(), {});
    if (variables_[leaving].is_row) {
      add_row(variables_[leaving].index, 1);
    } else {
      residuals_[variables_[leaving].place].add(1, 1);
    }
    for (std::size_t t = 0; t < tight_.size(); ++t) {
      if (pivot_row_[t] != 0) add_row(variables_[tight_[t]].index, -pivot_row_[t]);
    }
    sparse_.clear();
    for (std::size_t m = 0; m < moving_.size(); ++m) {
      if (residuals_[m].value() != 0) sparse_.push_back({m, residuals_[m].value()});
    }
    inverse_.solve_transposed(sparse_, correction_);
    for (std::size_t t = 0; t < tight_.size(); ++t) {
      double& entry = pivot_row_[t];
      const double refined = entry + correction_[t];
      const bool zero =
          std::abs(refined) < refined_away * std::abs(entry) || (entry == 0 && step > 0);
      entry = zero ? 0 : refined;
    }
  }
}

// Forms α from v. Returns what is left on the moving columns, as a share of the largest term.
double LocalSimplex::form_pivot_row(std::uint32_t leaving) {
  clear_alphas();
  const auto add = [&](std::uint32_t id, double term) {
    Variable& variable = variables_[id];
    if (term == 0) return;
    if (variable.terms == 0) with_alpha_.push_back(id);
    variable.alpha += term;
    variable.terms += std::abs(term);
  };
  const auto add_row = [&](std::size_t row, double factor) {
    system_.a.for_each_in_row(
        row, [&](std::size_t j, double value) { add(touch(j, false), factor * value); });
    work_ += entry_work * static_cast<double>(system_.a.row(row).size());
  };
  if (variables_[leaving].is_row) {
    add_row(variables_[leaving].index, 1);
  } else {
    add(leaving, 1);
  }
  for (std::size_t t = 0; t < tight_.size(); ++t) {
    if (pivot_row_[t] == 0) continue;
    add(tight_[t], pivot_row_[t]);
    add_row(variables_[tight_[t]].index, -pivot_row_[t]);
  }
  double left = 0;
  double largest = 0;
  for (const std::uint32_t id : with_alpha_) {
    Variable& variable = variables_[id];
    largest = std::max(largest, variable.terms / variable.scale);
    if (variable.basic()) left = std::max(left, std::abs(variable.alpha) / variable.scale);
    if (variable.basic() || std::abs(variable.alpha) <= cancelled_sum * variable.terms)
      variable.alpha = 0;
  }
  return largest > 0 ? left / largest : 0;
}

// Inverts the scaled K, whose entries are alike, and scales the inverse back.
bool LocalSimplex::reinvert() {
  clear_alphas();
  const std::size_t size = tight_.size();
  std::vector<double> matrix(size * size);
  for (std::size_t t = 0; t < size; ++t) {
    const Variable& row = variables_[tight_[t]];
    system_.a.for_each_in_row(row.index, [&](std::size_t j, double value) {
      const Variable& column = variables_[id_of_column_[j]];
      if (column.basic()) matrix[column.place * size + t] = row.scale * value / column.scale;
    });
  }
  work_ += std::pow(static_cast<double>(size), 3) / flops_per_work;
  if (!dense_inverse(size, matrix)) return false;
  for (std::size_t m = 0; m < size; ++m) {
    for (std::size_t t = 0; t < size; ++t) {
      inverse_.row(m)[t] =
          matrix[t * size + m] * variables_[tight_[t]].scale / variables_[moving_[m]].scale;
    }
  }
  return true;
}

// The variable helps by moving in `direction`. Toward its base its cost falls, and beyond it rises,
// so it has up to two breakpoints.
void LocalSimplex::add_breakpoints(std::uint32_t id, double direction, double alpha) {
  const Variable& variable = variables_[id];
  double from = variable.basic() ? (direction > 0 ? variable.high : variable.low) : variable.value;
  const auto add = [&](double to, double slope) {
    const double length = direction * (to - from);
    if (!(length > 0)) return;
    const double reduced_cost = std::max(slope - direction * variable.dual, 0.0);
    breakpoints_.push_back({.order = (reduced_cost + dual_tolerance * variable.scale) / alpha,
                            .step = reduced_cost / alpha,
                            .gain = alpha * length,
                            .to = from = to,
                            .variable = id});
  };
  if (!variable.is_row) add(variable.base, -variable.cost);
  add(direction > 0 ? variable.upper : variable.lower, variable.cost);
}

// The long-step rule: variables pass from corner to corner for as long as the leaving one still
// misses. A leaving column that has crossed its base takes part itself, by staying where it is.
// Returns false if all of them together fall short.
bool LocalSimplex::ratio_test(Pivot& pivot, double least_pivot) {
  const Variable& leaving = variables_[pivot.leaving];
  pivot.direction = leaving.value < leaving.low ? 1 : -1;
  pivot.target = pivot.direction > 0 ? leaving.low : leaving.high;
  double largest = 0;
  for (const std::uint32_t id : with_alpha_)
    largest = std::max(largest, std::abs(variables_[id].alpha) / variables_[id].scale);
  breakpoints_.clear();
  for (const std::uint32_t id : with_alpha_) {
    const Variable& variable = variables_[id];
    const double alpha = std::abs(variable.alpha);
    const bool equation = variable.is_row && !request_.exact &&
                          variable.upper - variable.lower <= negligible_range * tolerance_;
    if (!equation && alpha > least_pivot * largest * variable.scale)
      add_breakpoints(id, variable.alpha > 0 ? pivot.direction : -pivot.direction, alpha);
  }
  if (!leaving.is_row) add_breakpoints(pivot.leaving, -pivot.direction, 1);
  work_ += breakpoint_work * static_cast<double>(with_alpha_.size());

  Variable helped = leaving;
  for (const Breakpoint& point : breakpoints_) helped.value += pivot.direction * point.gain;
  pivot.shortfall = pivot.direction * (pivot.target - helped.value);
  if (breakpoints_.empty() || (pivot.shortfall > 0 && miss(helped) > 0)) return false;

  const auto later = [](const Breakpoint& p, const Breakpoint& q) { return p.order > q.order; };
  std::ranges::make_heap(breakpoints_, later);
  flips_.clear();
  helped.value = leaving.value;
  for (;; breakpoints_.pop_back()) {
    std::ranges::pop_heap(breakpoints_, later);
    const Breakpoint& point = breakpoints_.back();
    helped.value += pivot.direction * point.gain;
    const bool reached = pivot.direction * (pivot.target - helped.value) <= 0 || miss(helped) == 0;
    if (reached || breakpoints_.size() == 1) break;
    flips_.push_back({point.variable, point.to});
  }
  pivot.entering = breakpoints_.back().variable;
  pivot.step = breakpoints_.back().step;
  return true;
}

// For given moves of nonbasic variables, finds those of the basic ones: u for the moving columns,
// and `alpha` for the rows.
void LocalSimplex::spread_moves(std::span<const Entry> moves) {
  clear_alphas();
  const auto add_column = [&](std::size_t column, double change) {
    system_.by_columns.for_each_in_row(column, [&](std::size_t i, double value) {
      const std::uint32_t id = touch(i, true);
      Variable& row = variables_[id];
      if (row.terms == 0) with_alpha_.push_back(id);
      row.alpha += value * change;
      row.terms = 1;
    });
    work_ += entry_work * static_cast<double>(system_.by_columns.row(column).size());
  };
  sparse_.clear();
  for (const auto& [id, change] : moves) {
    if (variables_[id].is_row) {
      sparse_.push_back({variables_[id].place, change});
    } else {
      add_column(variables_[id].index, change);
    }
  }
  for (const std::uint32_t id : with_alpha_) {
    if (!variables_[id].basic()) sparse_.push_back({variables_[id].place, -variables_[id].alpha});
  }
  inverse_.solve(sparse_, pivot_column_);
  for (std::size_t m = 0; m < moving_.size(); ++m) {
    if (pivot_column_[m] != 0) add_column(variables_[moving_[m]].index, pivot_column_[m]);
  }
  work_ += 2 * entry_work * static_cast<double>(with_alpha_.size());
}

// Takes nonbasic variables to new corners, and the basic ones along.
void LocalSimplex::move_nonbasics(std::span<const Entry> corners) {
  std::vector<Entry> moves;
  for (const auto& [id, to] : corners)
    moves.push_back({id, to - std::exchange(variables_[id].value, to)});
  spread_moves(moves);
  for (std::size_t m = 0; m < moving_.size(); ++m) {
    if (pivot_column_[m] != 0) shift(moving_[m], pivot_column_[m]);
  }
  for (const std::uint32_t id : with_alpha_) {
    if (variables_[id].basic()) shift(id, variables_[id].alpha);
  }
}

void LocalSimplex::exchange(const Pivot& pivot) {
  const double alpha = variables_[pivot.entering].alpha;
  const double corner = breakpoints_.back().to;
  for (const std::uint32_t id : with_alpha_)
    variables_[id].dual += pivot.step * pivot.direction * variables_[id].alpha;
  variables_[pivot.leaving].dual -= pivot.step * pivot.direction;
  double target = pivot.target;
  std::erase_if(flips_, [&](const Entry& flip) {
    if (flip.index == pivot.leaving) target = flip.value;
    return flip.index == pivot.leaving;
  });
  if (!flips_.empty()) move_nonbasics(flips_);

  // The entering variable gets the piece that it moves along.
  const auto enter_piece = [&](Variable& variable, double from) {
    variable.low = variable.is_row ? variable.lower : std::min(from, corner);
    variable.high = variable.is_row ? variable.upper : std::max(from, corner);
    variable.dual = variable.low >= variable.base ? variable.cost : -variable.cost;
  };
  if (pivot.entering == pivot.leaving) return enter_piece(variables_[pivot.leaving], target);
  enter_piece(variables_[pivot.entering], variables_[pivot.entering].value);

  spread_moves(std::array{Entry{pivot.entering, 1}});
  Variable& entering = variables_[pivot.entering];
  Variable& leaving = variables_[pivot.leaving];
  assert(alpha != 0 && leaving.basic() && !entering.basic());
  const double length = (target - leaving.value) / alpha;
  const double devex = leaving.devex > largest_devex ? 1 : leaving.devex;
  const double devex_per_rate = devex / std::pow(alpha * leaving.scale, 2);
  const auto follow = [&](std::uint32_t id, double rate) {
    Variable& variable = variables_[id];
    variable.devex = std::max(variable.devex, devex_per_rate * std::pow(rate * variable.scale, 2));
    shift(id, length * rate);
  };
  for (std::size_t m = 0; m < moving_.size(); ++m) {
    if (pivot_column_[m] != 0) follow(moving_[m], pivot_column_[m]);
  }
  for (const std::uint32_t id : with_alpha_) {
    if (variables_[id].basic()) follow(id, variables_[id].alpha);
  }
  leaving.value = target;

  // For an entering column, u = Z·c is the opposite of what the moving columns do.
  if (!entering.is_row) {
    for (double& entry : pivot_column_) entry = -entry;
  }
  if (leaving.is_row && entering.is_row) {
    inverse_.replace_row(entering.place, pivot_column_, pivot_row_);
    tight_[leaving.place = std::exchange(entering.place, none)] = pivot.leaving;
  } else if (leaving.is_row) {
    inverse_.grow(pivot_column_, pivot_row_, alpha);
    leaving.place = entering.place = static_cast<std::uint32_t>(tight_.size());
    tight_.push_back(pivot.leaving);
    moving_.push_back(pivot.entering);
  } else if (entering.is_row) {
    inverse_.shrink(leaving.place, entering.place, pivot_column_, pivot_row_);
    for (const auto& [list, gone] : {std::pair{&moving_, &leaving}, {&tight_, &entering}}) {
      variables_[(*list)[gone->place] = list->back()].place = gone->place;
      list->pop_back();
      gone->place = none;
    }
  } else {
    pivot_column_[leaving.place] = -alpha;
    inverse_.replace_column(leaving.place, pivot_column_, pivot_row_);
    moving_[entering.place = std::exchange(leaving.place, none)] = pivot.entering;
  }
  entering.devex = 1;
  follow(pivot.entering, 1);
  clear_alphas();
}

}  // namespace feasor::detail::linear
