#include <map>
#include <set>

#include "lib/control/monitor.hpp"
#include "lib/optimize/ordering.hpp"
#include "lib/report/system.hpp"
#include "solvers/units/groups.hpp"
#include "solvers/units/units.hpp"

namespace feasor::detail::units {
namespace {

// The search ends after this many solves for each way that is wanted. If the first is not proven to
// be the lightest, no order can be promised, and fewer do.
constexpr int solves_per_way = 30;
constexpr int solves_per_unproven_way = 2;

class WaySearch {
 public:
  WaySearch(const MaxfsProblem& problem, const MaxfsOptions& options, const MaxfsResult& first)
      : problem_(problem),
        options_(options),
        rows_(first.rows),
        is_proven_(first.status == Status::optimal),
        labels_(summary::labels_of(problem.names, problem.a.rows(), first.x.size(), problem.logic,
                                   problem.constraints.size() + problem.sets.size())),
        units_(labels_.first, labels_.second, problem.groups),
        weights_(item_weights(problem, rows_, first.x.size(), units_)) {
    open_.emplace(first.violated_weight, Node{{}, way_of(first)});
  }

  std::vector<WayOut> run() {
    Monitor monitor(
        options_.time_limit,
        (is_proven_ ? solves_per_way : solves_per_unproven_way) * std::int64_t{options_.ways_out},
        options_.threads, {}, options_.should_stop);
    while (!open_.empty() && std::ssize(ways_) < options_.ways_out) {
      Node node = std::move(open_.extract(open_.begin()).mapped());
      if (node.way) {
        take(node.hard, std::move(*node.way));
      } else if (monitor.running()) {
        solve(std::move(node.hard), monitor.time_left());
        monitor.step({});
      }
    }
    monitor.rethrow_failure();
    std::vector<WayOut> found;
    for (Way& way : ways_) found.push_back(std::move(way.told));
    sort_rising(found, &WayOut::violated_weight);
    return found;
  }

 private:
  struct Way {
    std::vector<std::size_t> units;
    WayOut told;
  };
  // Until it is solved, it has the weight of its parent, which is a bound on its own.
  struct Node {
    std::set<std::size_t> hard;
    std::optional<Way> way{};
  };

  Way way_of(const MaxfsResult& result) const {
    Way way{{}, {.violated_weight = result.violated_weight}};
    for (const ViolatedRow& row : result.violated) way.told.rows.push_back(row.row);
    std::vector<std::size_t> items = way.told.rows;
    for (const ViolatedBound& bound : result.violated_bounds) {
      way.told.bounds.push_back(bound.col);
      items.push_back(rows_ + bound.col);
    }
    way.units = units_.of_items(items);
    way.told.names = way.told.groups = units_.names_of(way.units);
    for (const std::size_t item : items) {
      if (units_.is_group(units_.of_item(item))) continue;
      way.told.names.push_back(item < rows_ ? labels_.first[item] : labels_.second[item - rows_]);
    }
    return way;
  }

  // A heuristic answer may hold a later one, which then takes its place.
  void take(const std::set<std::size_t>& hard, Way way) {
    for (const std::size_t unit : way.units) {
      std::set<std::size_t> more = hard;
      more.insert(unit);
      if (seen_.insert(more).second) open_.emplace(way.told.violated_weight, Node{std::move(more)});
    }
    const auto lies_within = [&](const Way& other) {
      return std::ranges::includes(way.units, other.units);
    };
    if (way.units.empty() || std::ranges::any_of(ways_, lies_within)) return;
    std::erase_if(ways_,
                  [&](const Way& other) { return std::ranges::includes(other.units, way.units); });
    ways_.push_back(std::move(way));
  }

  void solve(std::set<std::size_t> hard, Seconds time_left) {
    std::vector<double> weights = weights_;
    for (const std::size_t unit : hard) {
      for (const std::size_t item : units_.members(unit)) weights[item] = infinity;
    }
    MaxfsProblem problem = problem_;
    problem.weights = std::span(weights).first(rows_);
    if (problem.bound_weights.has_value() || !problem.groups.empty())
      problem.bound_weights = std::span(weights).subspan(rows_);
    MaxfsOptions options = options_;
    options.time_limit = time_left / static_cast<double>(options_.ways_out - std::ssize(ways_));
    options.callback = nullptr;
    options.suspects = false;
    options.ways_out = 0;
    const MaxfsResult result = feasor::maxfs(problem, options);
    if (result.violated_weight == infinity) return;
    // It goes before the unsolved nodes of its weight.
    open_.emplace_hint(open_.lower_bound(result.violated_weight), result.violated_weight,
                       Node{std::move(hard), way_of(result)});
  }

  const MaxfsProblem& problem_;
  const MaxfsOptions& options_;
  std::size_t rows_;
  bool is_proven_;
  std::pair<summary::Labels, summary::Labels> labels_;
  Units units_;
  std::vector<double> weights_;
  std::multimap<double, Node> open_;
  std::set<std::set<std::size_t>> seen_;
  std::vector<Way> ways_;
};

}  // namespace

std::vector<WayOut> find_ways_out(const MaxfsProblem& problem, const MaxfsOptions& options,
                                  const MaxfsResult& first) {
  if (first.violated_weight == infinity) return {};
  return WaySearch(problem, options, first).run();
}

}  // namespace feasor::detail::units
