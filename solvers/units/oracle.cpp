#include "solvers/units/oracle.hpp"

#include <array>
#include <cmath>
#include <map>
#include <numeric>

#include <feasor/project.hpp>

#include "kernels/vector.hpp"
#include "lib/linear/integer/logic_rows.hpp"
#include "lib/optimize/ordering.hpp"

namespace feasor::detail::units {
namespace {

// Without integers, the first projection nearly always decides. With them each round excludes a
// choice.
constexpr int most_cut_rounds = 8;
constexpr int most_integer_cut_rounds = 300;
constexpr std::size_t most_cuts_of_a_row = 300;
// The projection's errors are relative, so it gets this share of the tolerance, and no less than
// this.
constexpr double projection_share = 1e-3;
constexpr double finest_projection = 1e-12;
constexpr std::int64_t most_projection_steps = 20'000;

bool has_integers(const ModelCopy& model) {
  return std::ranges::count(model.integer, true) > 0 || !model.logic.empty();
}

// Returns the factor by which it was divided.
double rescale_last_column(std::span<Csr> maps) {
  std::array<double, 2> sums{}, counts{};
  for (const Csr& map : maps) {
    for (std::size_t k = 0; k < map.nonzeros(); ++k) {
      const std::size_t is_last = map.indices[k] + 1 == map.cols ? 1 : 0;
      sums[is_last] += std::log(std::abs(map.values[k]) + std::numeric_limits<double>::min());
      ++counts[is_last];
    }
  }
  if (counts[0] == 0 || counts[1] == 0) return 1;
  const double factor = std::exp(sums[1] / counts[1] - sums[0] / counts[0]);
  for (Csr& map : maps) {
    for (std::size_t k = 0; k < map.nonzeros(); ++k)
      map.values[k] /= map.indices[k] + 1 == map.cols ? factor : 1;
  }
  return factor;
}

}  // namespace

Oracle::Oracle(const ModelCopy& model, Monitor& monitor, double tolerance, std::uint64_t seed)
    : model_(model),
      monitor_(monitor),
      tolerance_(tolerance),
      seed_(seed),
      curved_(model, tolerance),
      cuts_(curved_.all().size()) {
  // This checks the logic.
  if (!model.logic.empty()) excesses(std::vector(model.polyhedron.cols(), 0.0));
}

std::vector<double> Oracle::excesses(std::span<const double> x) const {
  std::vector<double> found = linear::LogicRows(model_.polyhedron, model_.integer, model_.logic,
                                                tolerance_, MaxfsGoal::count)
                                  .excesses(x);
  found.resize(model_.rows());
  for (const CurvedRow& row : curved_.all()) found[row.row] += curved_.excess(row, x);
  return found;
}

Oracle::Outer Oracle::outer_of(std::span<const char> kept) const {
  const linear::Polyhedron& whole = model_.polyhedron;
  Outer outer{{Csr(whole.cols()), {}, whole.bounds}};
  linear::Polyhedron& part = outer.polyhedron;
  const auto note_row = [&](std::size_t origin, double lower, double upper) {
    outer.origins.push_back(origin);
    part.row_bounds.lower.push_back(lower);
    part.row_bounds.upper.push_back(upper);
  };
  for (std::size_t i = 0; i < whole.rows(); ++i) {
    if (kept[i] == 0) continue;
    part.a.append_row(whole.a, i, 1);
    note_row(i, whole.row_bounds.lower[i], whole.row_bounds.upper[i]);
  }
  for (std::size_t j = 0; j < whole.cols(); ++j) {
    if (kept[model_.item_of_column(j)] != 0) continue;
    part.bounds.lower[j] = -infinity;
    part.bounds.upper[j] = infinity;
  }
  for (Indicator indicator : model_.logic.indicators) {
    if (kept[indicator.row] == 0) continue;
    indicator.row = static_cast<std::size_t>(
        std::ranges::lower_bound(outer.origins, indicator.row) - outer.origins.begin());
    outer.logic.indicators.push_back(indicator);
    part.bounds.lower[indicator.col] = std::max(part.bounds.lower[indicator.col], 0.0);
    part.bounds.upper[indicator.col] = std::min(part.bounds.upper[indicator.col], 1.0);
  }
  outer.first_cut = part.rows();
  for (std::size_t k = 0; k < cuts_.size(); ++k) {
    if (kept[curved_.all()[k].row] == 0) continue;
    for (const Cut& cut : cuts_[k]) {
      for (const auto& [j, value] : cut.entries) part.a.add(j, value);
      part.a.end_row();
      note_row(curved_.all()[k].row, -infinity, cut.upper);
    }
  }
  std::size_t row = whole.rows();
  const auto keep_further = [&](const auto& given, auto& own) {
    for (const auto& one : given) {
      if (kept[row++] == 0) continue;
      own.push_back(one);
      outer.origins.push_back(row - 1);
    }
  };
  keep_further(model_.logic.semicontinuous, outer.logic.semicontinuous);
  keep_further(model_.logic.ordered_sets, outer.logic.ordered_sets);
  return outer;
}

bool Oracle::has_curved_row(const Conflict& conflict) const {
  return std::ranges::any_of(conflict.rows, [&](std::size_t i) {
    return std::ranges::binary_search(curved_.all(), i, {}, &CurvedRow::row);
  });
}

// Multipliers and cases speak of cuts, which the caller does not have.
void Oracle::restore(const Outer& outer, Conflict& conflict) const {
  std::map<std::size_t, Side> sides;
  for (std::size_t k = 0; k < conflict.rows.size(); ++k) {
    const std::size_t i = outer.origins[conflict.rows[k]];
    const auto curved = std::ranges::find(curved_.all(), i, &CurvedRow::row);
    sides[i] = curved != curved_.all().end() ? curved->side : conflict.sides[k];
  }
  conflict.rows.clear();
  conflict.sides.clear();
  for (const auto& [row, side] : sides) {
    conflict.rows.push_back(row);
    conflict.sides.push_back(side);
  }
  for (ProofCase& one : conflict.cases) {
    for (std::size_t& row : one.rows) row = outer.origins[row];
  }
  if (!has_curved_row(conflict)) return;
  conflict.multipliers.clear();
  conflict.cases.clear();
  conflict.margin = 0;
}

Verdict Oracle::decide_linear(const Outer& outer, std::span<const double> start, bool all) {
  const linear::Polyhedron& part = outer.polyhedron;
  std::vector<bool> hard;
  for (const std::size_t i : outer.origins) hard.push_back(model_.hard[i]);
  ConflictResult found =
      conflict({part.a.view(), part.row_bounds.lower, part.row_bounds.upper, part.bounds.lower,
                part.bounds.upper, model_.integer, std::move(hard), outer.logic},
               {.all = all,
                .tolerance = tolerance_,
                .time_limit = monitor_.time_left(),
                .threads = monitor_.threads(),
                .seed = seed_,
                .start = start,
                .should_stop = [this] { return monitor_.seconds_left() <= 0; }});
  for (Conflict& one : found.conflicts) {
    restore(outer, one);
    for (const CurvedRow& row : curved_.all()) {
      if (std::ranges::binary_search(one.rows, row.row))
        found.proof_radius = std::min(found.proof_radius, row.radius);
    }
  }
  const bool holds = found.status == Status::solved;
  monitor_.step({.stage = "subsystems", .x = found.x});
  return {std::move(found.conflicts), std::move(found.x), holds, found.proof_radius};
}

// The cuts of an approximate certificate leave a free column a little uncancelled, so they conflict
// only within a box. Its sides are no bounds of the caller's: they are the proof's radius.
Verdict Oracle::decide_within(Outer outer, double radius, std::span<const double> start) {
  const Bounds given = outer.polyhedron.bounds;
  Bounds& boxed = outer.polyhedron.bounds;
  for (std::size_t j = 0; j < given.lower.size(); ++j) {
    if (std::isinf(given.lower[j])) boxed.lower[j] = std::min(-radius, given.upper[j]);
    if (std::isinf(given.upper[j])) boxed.upper[j] = std::max(radius, given.lower[j]);
  }
  Verdict verdict = decide_linear(outer, start, false);
  // A conflict of linear rows alone would only say that their points lie outside the box.
  std::erase_if(verdict.conflicts, [&](const Conflict& one) { return !has_curved_row(one); });
  for (Conflict& one : verdict.conflicts) {
    std::erase_if(one.lower_bounds, [&](std::size_t j) { return std::isinf(given.lower[j]); });
    std::erase_if(one.upper_bounds, [&](std::size_t j) { return std::isinf(given.upper[j]); });
  }
  verdict.radius = std::min(verdict.radius, radius);
  return verdict;
}

void Oracle::add_cut(std::size_t curved, std::vector<double> w) {
  std::optional<Cut> cut = CurvedRows::cut_at(curved_.all()[curved], std::move(w));
  if (!cut) return;
  if (cuts_[curved].size() == most_cuts_of_a_row) cuts_[curved].erase(cuts_[curved].begin());
  cuts_[curved].push_back(std::move(*cut));
}

// Adds the cuts along the multipliers, and moves x to the projection. If there is none, it returns
// the size of x up to which the certificate holds.
std::optional<double> Oracle::project_point(const Outer& outer, std::span<const std::size_t> curved,
                                            bool fixes_integers, std::vector<double>& x) {
  linear::Polyhedron rows = outer.polyhedron;
  rows.a.keep_rows(outer.first_cut);
  rows.row_bounds.lower.resize(outer.first_cut);
  rows.row_bounds.upper.resize(outer.first_cut);
  for (std::size_t j = 0; j < model_.integer.size() && fixes_integers; ++j) {
    if (model_.integer[j]) rows.bounds.lower[j] = rows.bounds.upper[j] = x[j];
  }
  // The constant terms stand on a last, fixed column, in a unit that makes them like the others.
  std::vector<Csr> maps;
  for (const std::size_t k : curved) maps.push_back(curved_.all()[k].map);
  const double one = rescale_last_column(maps);
  std::vector<double> point = x;
  for (auto* values : {&point, &rows.bounds.lower, &rows.bounds.upper}) values->push_back(one);
  ++rows.a.cols;
  ProjectProblem problem{point,
                         rows.a.view(),
                         rows.row_bounds.lower,
                         rows.row_bounds.upper,
                         rows.bounds.lower,
                         rows.bounds.upper};
  for (std::size_t k = 0; k < curved.size(); ++k)
    problem.constraints.push_back({maps[k].view(), curved_.all()[curved[k]].set});
  const ProjectResult found =
      project(problem, {.tolerance = std::max(projection_share * tolerance_, finest_projection),
                        .time_limit = monitor_.time_left(),
                        .max_iterations = most_projection_steps,
                        .threads = monitor_.threads(),
                        .should_stop = [this] { return monitor_.seconds_left() <= 0; }});
  std::size_t first = rows.rows();
  for (const std::size_t k : curved) {
    const std::size_t size = curved_.all()[k].map.rows();
    const auto y = std::span(found.multipliers).subspan(first, size);
    const auto z = std::span(found.contacts).subspan(std::exchange(first, first + size), size);
    std::vector<double> w(z.begin(), z.end());
    if (kernels::norm(y) == 0) continue;
    kernels::add_scaled((1 + kernels::norm(z)) / kernels::norm(y), y, w);
    add_cut(k, std::move(w));
  }
  if (found.status == Status::infeasible)
    return (found.lower_bound / 2 - kernels::norm(x)) / std::sqrt(static_cast<double>(x.size()));
  x.assign(found.x.begin(), found.x.end() - 1);
  return std::nullopt;
}

Verdict Oracle::decide(std::span<const char> kept, std::span<const double> start, bool all) {
  std::vector<std::size_t> curved(cuts_.size());
  std::iota(curved.begin(), curved.end(), 0);
  std::erase_if(curved, [&](std::size_t k) { return kept[curved_.all()[k].row] == 0; });
  const int rounds = has_integers(model_) ? most_integer_cut_rounds : most_cut_rounds;
  std::vector<double> x(start.begin(), start.end());
  for (int round = 0;; ++round) {
    const Outer outer = outer_of(kept);
    Verdict verdict = decide_linear(outer, x, all);
    const auto is_missed = [&](std::size_t k) {
      return !(std::abs(curved_.excess(curved_.all()[k], verdict.x)) <= tolerance_);
    };
    if (!verdict.holds || std::ranges::none_of(curved, is_missed)) return verdict;
    verdict.holds = false;
    if (round == rounds || !monitor_.running()) return verdict;
    x = verdict.x;
    for (const std::size_t k : curved) add_cut(k, curved_.all()[k].image(x));
    const bool fixes_integers = round > 0 && has_integers(model_);
    const std::optional<double> radius = project_point(outer, curved, fixes_integers, x);
    if (!radius || fixes_integers || *radius <= kernels::max_abs(x)) continue;
    // Where the columns have bounds, the proof needs no box.
    if (verdict = decide_linear(outer_of(kept), x, false); !verdict.conflicts.empty())
      return verdict;
    if (verdict = decide_within(outer_of(kept), *radius, x); !verdict.conflicts.empty())
      return verdict;
  }
}

double Oracle::reduce(Conflict& conflict, const Units& units, std::span<const char> fixed,
                      std::span<const char> available, std::span<const double> start) {
  const auto units_of = [&](const Conflict& own) {
    std::vector<std::size_t> items = model_.items_of(own);
    std::erase_if(items, [&](std::size_t item) { return fixed[item] != 0; });
    return units.of_items(items);
  };
  std::vector<std::size_t> open = units_of(conflict);
  const auto is_whole = [&](std::size_t unit) { return units.members(unit).size() == 1; };
  if (std::ranges::all_of(open, is_whole) && !has_curved_row(conflict)) return infinity;
  // Trusted rows are tried last, so they tend to stay.
  sort_rising(open, [&](std::size_t unit) {
    const std::size_t item = units.members(unit)[0];
    return item < model_.rows() && model_.hard[item];
  });
  double radius = infinity;
  bool is_decided = true;
  for (const std::size_t unit : open) {
    std::vector<std::size_t> others = units_of(conflict);
    if (std::erase(others, unit) == 0) continue;
    std::vector<char> kept(fixed.begin(), fixed.end());
    for (const std::size_t other : others) {
      for (const std::size_t item : units.members(other)) kept[item] = available[item];
    }
    Verdict verdict = monitor_.running() ? decide(kept, start) : Verdict();
    is_decided = is_decided && (verdict.holds || !verdict.conflicts.empty());
    if (verdict.conflicts.empty()) continue;
    conflict = std::move(verdict.conflicts[0]);
    radius = verdict.radius;
  }
  conflict.irreducible = conflict.irreducible && is_decided;
  return radius;
}

}  // namespace feasor::detail::units
