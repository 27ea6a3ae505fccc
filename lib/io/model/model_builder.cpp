#include "lib/io/model/model_builder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include <feasor/control.hpp>

#include "lib/io/text.hpp"
#include "lib/optimize/ordering.hpp"

namespace feasor::detail {
namespace {

constexpr double least_infinite_bound = 1e20;
constexpr std::size_t most_warnings_of_a_kind = 5;

}  // namespace

double as_bound(double value) {
  return std::abs(value) >= least_infinite_bound ? std::copysign(infinity, value) : value;
}

void ModelBuilder::add_column() {
  model.integer.push_back(false);
  kernels::push_huge(model.lower, 0);
  kernels::push_huge(model.upper, infinity);
  kernels::push_huge(stated, {});
}

void ModelBuilder::set_bounds(std::size_t j, std::optional<double> lower,
                              std::optional<double> upper, std::size_t line) {
  Stated& said = stated[j];
  if ((lower && said.lower) || (upper && said.upper)) {
    warn("repeated bounds", line,
         fmt::format("the {} bound of {} is given again; the last one counts",
                     lower && said.lower ? "lower" : "upper", quote(columns_[j])));
  }
  if (lower) model.lower[j] = as_bound(*lower);
  if (upper) model.upper[j] = as_bound(*upper);
  said.lower = said.lower || lower;
  said.upper = said.upper || upper;
  said.line = line;
}

// In ½xᵀQx a diagonal entry counts half, and one below the diagonal counts with its mirror image.
void ModelBuilder::add_product(std::optional<std::size_t> row, std::size_t i, std::size_t j,
                               double coefficient) {
  const Triplet place = triplet(std::max(i, j), std::min(i, j), 0);
  if (row) return void(row_products_[*row][{place.col, place.row}] += coefficient);
  quadratic_[{place.row, place.col}] += i == j ? 2 * coefficient : coefficient;
}

void ModelBuilder::require_reachable(double lower, double upper, std::size_t line,
                                     std::string_view what, std::string_view name) const {
  if (lower < infinity && upper > -infinity) return;
  fail(line, fmt::format("the {} {} has a bound that no number meets: it lies from {} to {}", what,
                         quote(name), lower, upper));
}

void ModelBuilder::fail(std::size_t line, std::string_view cause) const {
  throw Error(fmt::format("{}:{}: {}", file_, std::max<std::size_t>(line, 1), cause));
}

void ModelBuilder::warn(std::string_view kind, std::size_t line, std::string_view text) {
  if (++warning_counts_[std::string(kind)] <= most_warnings_of_a_kind)
    model.warnings.push_back(fmt::format("{}:{}: {}", file_, line, text));
}

void ModelBuilder::warn_of(std::size_t count, std::string_view what) {
  if (count > 0) model.warnings.push_back(fmt::format("{}: {} ({})", file_, what, count));
}

void ModelBuilder::finish_columns() {
  kernels::reserve_huge(model.column_names, stated.size());
  for (std::size_t j = 0; j < stated.size(); ++j) {
    model.column_names.push_back(to_utf8(columns_[j]));
    double& lower = model.lower[j];
    double& upper = model.upper[j];
    require_reachable(lower, upper, stated[j].line, "column", columns_[j]);
    if (stated[j].semicontinuous) {
      model.semicontinuous.push_back({j, lower, upper});
      lower = std::min(lower, 0.0);
      upper = std::max(upper, 0.0);
    }
    if (lower > upper) {
      warn("crossed bounds", stated[j].line,
           fmt::format("the column {} has crossed bounds: at least {}{}, and at most {}",
                       quote(columns_[j]), lower, stated[j].lower ? "" : " by default", upper));
    }
  }
}

void ModelBuilder::rank_objectives() {
  if (ranks.empty()) return;
  std::multimap<double, MpsObjective, std::greater<>> by_priority;
  for (std::size_t k = 0; k < model.objectives.size(); ++k) {
    MpsObjective& objective = model.objectives[k];
    for (double& coefficient : objective.coefficients) coefficient *= ranks[k].weight;
    objective.constant *= ranks[k].weight;
    by_priority.emplace(ranks[k].priority, std::move(objective));
  }
  model.objectives.clear();
  for (auto& [priority, objective] : by_priority) model.objectives.push_back(std::move(objective));
  warn_of(ranks.size(),
          "the objectives are weighted and put in order of priority, and a written model has only "
          "the first as its goal");
}

void ModelBuilder::finish_objective() {
  if (model.objectives.empty() && !quadratic_.empty())
    throw Error(file_ + ": there are quadratic terms, but no objective");
  for (const auto& [place, value] : quadratic_) {
    if (value != 0) model.objectives[0].quadratic.push_back({place.first, place.second, value});
  }
}

void ModelBuilder::relax_indicators() {
  sort_rising(model.indicators, &Indicator::row);
  const auto twice = std::ranges::adjacent_find(model.indicators, {}, &Indicator::row);
  if (twice != model.indicators.end()) {
    throw Error(fmt::format("{}: the row {} has two indicators", file_,
                            quote(model.row_names[twice->row])));
  }
  for (Indicator& indicator : model.indicators) {
    indicator.lower = std::exchange(model.row_lower[indicator.row], -infinity);
    indicator.upper = std::exchange(model.row_upper[indicator.row], infinity);
  }
}

void ModelBuilder::relax_quadratic_rows() {
  for (const auto& [i, products] : row_products_) {
    if (std::ranges::binary_search(model.indicators, i, {}, &Indicator::row))
      throw Error(fmt::format("{}: the row {} is quadratic, and has an indicator", file_,
                              quote(model.row_names[i])));
    QuadraticRow row{i};
    for (const auto& [place, value] : products) {
      if (!std::isfinite(value))
        throw Error(file_ + ": some terms add up to more than a double can hold");
      if (value != 0) row.products.push_back({place.first, place.second, value});
    }
    if (row.products.empty()) continue;
    row.lower = std::exchange(model.row_lower[i], -infinity);
    row.upper = std::exchange(model.row_upper[i], infinity);
    model.quadratic_rows.push_back(std::move(row));
  }
}

MpsModel ModelBuilder::finish() {
  finish_columns();
  rank_objectives();
  finish_objective();
  relax_indicators();
  relax_quadratic_rows();
  model.a = Matrix::from_triplets(model.row_names.size(), stated.size(), entries);
  const auto is_finite = [](double value) { return std::isfinite(value); };
  bool finite = std::ranges::all_of(model.a.view().values(), is_finite);
  for (const MpsObjective& objective : model.objectives) {
    finite = finite && std::ranges::all_of(objective.coefficients, is_finite) &&
             std::ranges::all_of(objective.quadratic, is_finite, &Triplet::value) &&
             is_finite(objective.constant);
  }
  if (!finite) throw Error(file_ + ": some terms add up to more than a double can hold");
  for (const auto& [kind, count] : warning_counts_)
    warn_of(count - std::min(count, most_warnings_of_a_kind), "there are more " + kind);
  warn_of(model.quadratic_rows.size(), "quadratic rows are relaxed");
  warn_of(model.semicontinuous.size(), "semicontinuous columns are relaxed to ranges that hold 0");
  warn_of(model.ordered_sets.size(), "special ordered sets are relaxed");
  warn_of(model.indicators.size(), "indicator rows are relaxed");
  // This one comes last, for a caller that keeps the integers to drop.
  warn_of(std::ranges::count(model.integer, true), "integer columns are relaxed");
  return std::move(model);
}

}  // namespace feasor::detail
