#include "solvers/units/groups.hpp"

#include <map>

namespace feasor::detail::units {
namespace {

constexpr std::size_t no_unit = ~std::size_t{0};
// As for the weights of any row.
constexpr double least_hard_weight = 1e308;

// If the name matches, returns the pattern with the text in place of each {}. Each wildcard takes
// as little as it can. Only the latest need ever take more, as in any matcher of shell patterns.
std::optional<std::string> group_name(std::string_view pattern, std::string_view name) {
  struct Wildcard {
    std::size_t at, length;  // In the pattern.
    std::size_t from, to;    // In the name.
  };
  std::vector<Wildcard> wildcards;
  for (std::size_t p = 0, n = 0; p < pattern.size() || n < name.size();) {
    const std::string_view rest = pattern.substr(p);
    if (rest.starts_with('*') || rest.starts_with("{}")) {
      p += wildcards.emplace_back(Wildcard{p, rest.starts_with('*') ? 1U : 2U, n, n}).length;
    } else if (!rest.empty() && n < name.size() && (rest[0] == '?' || rest[0] == name[n])) {
      ++p;
      ++n;
    } else if (wildcards.empty() || wildcards.back().to == name.size()) {
      return std::nullopt;
    } else {
      p = wildcards.back().at + wildcards.back().length;
      n = ++wildcards.back().to;
    }
  }
  std::string filled(pattern);
  for (; !wildcards.empty(); wildcards.pop_back()) {
    const auto [at, length, from, to] = wildcards.back();
    if (length == 2) filled.replace(at, length, name.substr(from, to - from));
  }
  return filled;
}

}  // namespace

Units::Units(const summary::Labels& rows, const summary::Labels& columns,
             std::span<const std::string> patterns)
    : of_item_(rows.size() + columns.size(), no_unit) {
  for (const std::string& pattern : patterns) {
    if (add_groups(pattern, rows, 0) || add_groups(pattern, columns, rows.size())) continue;
    throw Error("groups: no row or column matches '" + pattern +
                "'; a pattern must match a whole name, as in 'demand_{}_*'");
  }
  for (std::size_t item = 0; item < of_item_.size(); ++item) {
    if (of_item_[item] != no_unit) continue;
    of_item_[item] = members_.size();
    members_.push_back({item});
  }
}

// Returns whether any name matches.
bool Units::add_groups(const std::string& pattern, const summary::Labels& labels,
                       std::size_t first_item) {
  std::map<std::string, std::size_t> known;
  bool matches = false;
  for (std::size_t k = 0; k < labels.size(); ++k) {
    const std::optional<std::string> name = group_name(pattern, labels[k]);
    matches = matches || name;
    if (!name || of_item_[first_item + k] != no_unit) continue;
    const auto [group, is_new] = known.try_emplace(*name, names_.size());
    if (is_new) names_.push_back(*name);
    members_.resize(names_.size());
    members_[group->second].push_back(first_item + k);
    of_item_[first_item + k] = group->second;
  }
  return matches;
}

std::vector<std::size_t> Units::of_items(std::span<const std::size_t> items) const {
  std::vector<std::size_t> units;
  for (const std::size_t item : items) units.push_back(of_item_[item]);
  std::ranges::sort(units);
  units.erase(std::unique(units.begin(), units.end()), units.end());
  return units;
}

std::vector<std::string> Units::names_of(std::span<const std::size_t> units) const {
  std::vector<std::string> names;
  for (const std::size_t unit : units) {
    if (is_group(unit)) names.push_back(names_[unit]);
  }
  return names;
}

std::vector<double> item_weights(const MaxfsProblem& problem, std::size_t rows, std::size_t cols,
                                 const Units& units) {
  const std::size_t given = problem.weights.size() == problem.a.rows() ? problem.a.rows() : rows;
  std::vector<double> weights =
      expand(problem.weights, "weights", {given, "the problem", "rows"}, 1);
  weights.resize(rows, 1);
  std::ranges::copy(
      expand(problem.bound_weights, "bound_weights", {cols, "a", "columns"}, infinity),
      std::back_inserter(weights));
  for (std::size_t item = 0; item < weights.size(); ++item) {
    const bool is_row = item < rows;
    if (weights[item] < 0)
      refuse_entry(is_row ? "weights" : "bound_weights", is_row ? item : item - rows, weights[item],
                   "at least 0");
    if (weights[item] >= least_hard_weight) weights[item] = infinity;
    if (!is_row && !problem.bound_weights.has_value() && units.is_group(units.of_item(item)))
      weights[item] = 1;
  }
  return weights;
}

}  // namespace feasor::detail::units
