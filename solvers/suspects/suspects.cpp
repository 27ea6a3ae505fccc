#include "solvers/suspects/suspects.hpp"

#include <set>

#include "lib/optimize/ordering.hpp"
#include "solvers/suspects/siblings.hpp"
#include "solvers/units/oracle.hpp"

namespace feasor::detail::suspects {
namespace {

// So many odd numbers are tried on their conflicts, and so many on the whole model.
constexpr std::size_t most_tried = 60;
constexpr std::size_t most_suspects = 10;
// A trial gets this share of the time that is left.
constexpr double trial_time_share = 0.3;

// Returns false if two bounds then cross.
bool put_in(ModelCopy& model, const Suspect& number, double value) {
  linear::Polyhedron& polyhedron = model.polyhedron;
  if (number.row && number.col) {
    const kernels::Range row = polyhedron.a.row(*number.row);
    const std::span indices = row.of(polyhedron.a.indices);
    row.of(polyhedron.a.values)[std::ranges::lower_bound(indices, *number.col) - indices.begin()] =
        value;
    return true;
  }
  const auto set = [&](double& lower, double& upper) {
    if (number.side != Side::upper) lower = value;
    if (number.side != Side::lower) upper = value;
    return lower <= upper;
  };
  if (number.col)
    return set(polyhedron.bounds.lower[*number.col], polyhedron.bounds.upper[*number.col]);
  const std::size_t i = number.row.value_or(0);
  for (Indicator& own : model.logic.indicators) {
    if (own.row == i) return set(own.lower, own.upper);
  }
  for (QuadraticRow& own : model.quadratic_rows) {
    if (own.row == i) return set(own.lower, own.upper);
  }
  return set(polyhedron.row_bounds.lower[i], polyhedron.row_bounds.upper[i]);
}

class Trials {
 public:
  Trials(const ModelCopy& model, std::span<const Conflict> conflicts, std::span<const double> x,
         double tolerance, Monitor& monitor)
      : model_(model), conflicts_(conflicts), x_(x), tolerance_(tolerance), monitor_(monitor) {}

  // Whether some conflict that has the first of the numbers holds, once all have its typical value.
  bool resolves(std::span<const Suspect> numbers) const {
    const Suspect& first = numbers[0];
    const std::size_t item = first.row.value_or(model_.item_of_column(first.col.value_or(0)));
    return std::ranges::any_of(conflicts_, [&](const Conflict& conflict) {
      if (std::ranges::count(model_.items_of(conflict), item) == 0) return false;
      std::vector<char> kept(model_.rows());
      kept.resize(model_.items(), 1);
      for (const std::size_t i : conflict.rows) kept[i] = 1;
      return holds(numbers, kept);
    });
  }

  bool mends(std::span<const Suspect> numbers) const {
    return holds(numbers, std::vector<char>(model_.items(), 1));
  }

 private:
  bool holds(std::span<const Suspect> numbers, std::span<const char> kept) const {
    ModelCopy changed = model_;
    const auto is_put_in = [&](const Suspect& number) {
      return put_in(changed, number, numbers[0].typical);
    };
    const auto is_on_binary = [&](const Indicator& indicator) {
      const Bounds& bounds = changed.polyhedron.bounds;
      return bounds.lower[indicator.col] >= 0 && bounds.upper[indicator.col] <= 1;
    };
    if (!std::ranges::all_of(numbers, is_put_in) ||
        !std::ranges::all_of(changed.logic.indicators, is_on_binary))
      return false;
    Monitor trial(trial_time_share * monitor_.time_left(), no_iteration_limit, monitor_.threads(),
                  {}, [this] { return monitor_.seconds_left() <= 0; });
    return units::Oracle(changed, trial, tolerance_, 0).decide(kept, x_).holds;
  }

  const ModelCopy& model_;
  std::span<const Conflict> conflicts_;
  std::span<const double> x_;
  double tolerance_;
  Monitor& monitor_;
};

}  // namespace

std::vector<Suspect> find_suspects(const ModelCopy& model, std::span<const Conflict> conflicts,
                                   std::span<const double> x, double tolerance, Monitor& monitor) {
  std::set<std::size_t> rows, columns;
  for (const Conflict& conflict : conflicts) {
    rows.insert(conflict.rows.begin(), conflict.rows.end());
    columns.insert(conflict.lower_bounds.begin(), conflict.lower_bounds.end());
    columns.insert(conflict.upper_bounds.begin(), conflict.upper_bounds.end());
  }
  const Siblings siblings(model, std::vector(rows.begin(), rows.end()),
                          std::vector(columns.begin(), columns.end()));
  const Trials trials(model, conflicts, x, tolerance, monitor);
  std::vector<std::pair<Suspect, bool>> found;  // And whether it is doubtful.
  // A number stands for its copies.
  std::set<std::pair<std::uint64_t, double>> tried;
  for (const Siblings::Oddity& oddity : siblings.oddities()) {
    if (tried.size() == most_tried || found.size() == most_suspects || !monitor.running()) break;
    if (!tried.emplace(oddity.role, oddity.suspect.value).second) continue;
    std::vector<Suspect> numbers = siblings.copies_of(oddity);
    numbers.insert(numbers.begin(), oddity.suspect);
    const bool resolves_alone = trials.resolves(std::span(numbers).first(1));
    if (!resolves_alone && (numbers.size() == 1 || !trials.resolves(numbers))) continue;
    Suspect suspect = oddity.suspect;
    suspect.mends = resolves_alone && trials.mends(std::span(numbers).first(1));
    if (!suspect.mends && numbers.size() > 1) {
      suspect.mends = trials.mends(numbers);
      if (suspect.mends || !resolves_alone) suspect.copies = numbers.size() - 1;
    }
    // One slip is likelier than a wrong rule.
    found.emplace_back(suspect, oddity.is_rule_somewhere);
  }
  monitor.rethrow_failure();
  sort_rising(found, [](const auto& one) { return one.second; });
  sort_rising(found, [](const auto& one) { return !one.first.mends; });
  std::vector<Suspect> suspects;
  for (const auto& [suspect, is_doubtful] : found) suspects.push_back(suspect);
  return suspects;
}

}  // namespace feasor::detail::suspects
