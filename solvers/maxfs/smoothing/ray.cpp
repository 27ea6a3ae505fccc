#include "solvers/maxfs/smoothing/ray.hpp"

#include <algorithm>

#include "kernels/vector.hpp"

namespace feasor::detail::maxfs {
namespace {

// Processes share their breakpoints on a geometric grid of this many points, from this start.
constexpr std::size_t grid_points = 2048;
constexpr double grid_start = 1e-12;
// The point goes this factor beyond the start of the best interval, so that no row hangs on the
// tolerance.
constexpr double inside_factor = 1.25;
// A pull that gains no row must shrink the point to this share. Less would only cost rows their
// room.
constexpr double worthwhile_pull = 0.5;

struct Interval {
  double low = 0;
  double high = 0;
};

struct Event {
  double at = 0;
  double gain = 0;
};

// The t in [0, 1] with lower ≤ from + t·(to − from) ≤ upper. Empty if low > high.
Interval solve_range(double from, double to, double lower, double upper) {
  const double slope = to - from;
  if (slope == 0) return from >= lower && from <= upper ? Interval{0, 1} : Interval{1, 0};
  const double first = (lower - from) / slope;
  const double second = (upper - from) / slope;
  return {std::max(std::min(first, second), 0.0), std::min(std::max(first, second), 1.0)};
}

// Where each row begins and ceases to hold on the segment between two points.
std::vector<Event> crossings(const Search& search, const RowSets& rows,
                             std::span<const double> from, std::span<const double> to) {
  std::vector<std::vector<double>> products;
  for (const RowSets::Piece& piece : rows.pieces()) {
    for (const auto end : {from, to}) piece.a.multiply(end, products.emplace_back(rows.rows()));
  }
  const double slack = search.objective.tolerance();
  std::vector<Event> events;
  std::vector<Interval> holds;
  for (std::size_t i = 0; i < rows.rows(); ++i) {
    holds.clear();
    for (std::size_t k = 0; k < rows.pieces().size(); ++k) {
      const Bounds& bounds = rows.pieces()[k].bounds;
      const Interval interval = solve_range(products[2 * k][i], products[2 * k + 1][i],
                                            bounds.lower[i] - slack, bounds.upper[i] + slack);
      if (interval.low < interval.high) holds.push_back(interval);
    }
    std::ranges::sort(holds, {}, &Interval::low);
    double covered = 0;
    for (const Interval& interval : holds) {
      if (interval.high <= covered) continue;
      events.push_back({std::max(interval.low, covered), search.model.weights[i]});
      events.push_back({interval.high, -search.model.weights[i]});
      covered = interval.high;
    }
  }
  std::ranges::sort(events, {}, &Event::at);
  return events;
}

// All processes' events on one geometric grid. Each interval shrinks to the grid points inside it.
std::vector<Event> merged(std::span<const Event> events, Team& team) {
  std::vector<double> grid(grid_points), gains(grid_points);
  for (std::size_t k = 1; k < grid_points; ++k) {
    grid[k] = std::pow(grid_start, static_cast<double>(grid_points - 1 - k) / (grid_points - 2));
  }
  for (const Event& event : events) {
    const auto at = event.gain > 0 ? std::ranges::lower_bound(grid, event.at)
                                   : std::ranges::upper_bound(grid, event.at) - 1;
    gains[static_cast<std::size_t>(at - grid.begin())] += event.gain;
  }
  team.sum(gains);
  std::vector<Event> all;
  for (std::size_t k = 0; k < grid_points; ++k) {
    if (gains[k] != 0) all.push_back({grid[k], gains[k]});
  }
  return all;
}

// The first of the intervals on which most weight holds.
Interval heaviest(std::span<const Event> events) {
  Interval best{1, 1};
  double most = 0;
  double weight = 0;
  for (std::size_t k = 0; k + 1 < events.size(); ++k) {
    weight += events[k].gain;
    if (events[k + 1].at > events[k].at && !meets(weight, most)) {
      most = weight;
      best = {events[k].at, events[k + 1].at};
    }
  }
  return best;
}

}  // namespace

void pull_in(Search& search, std::span<double> z) {
  search.visit(z);
  if (!search.model.row_sets) return;
  const double before = search.objective.totals().violated_weight;
  const Bounds& bounds = search.model.bounds;
  std::vector<double> x(z.size());
  for (std::size_t j = 0; j < x.size(); ++j)
    x[j] = std::clamp(0.0, bounds.lower[j], bounds.upper[j]);
  const std::span<const double> far = search.objective.x();
  const std::vector<Event> events = crossings(search, *search.model.row_sets, x, far);
  const Interval best =
      search.team.alone() ? heaviest(events) : heaviest(merged(events, search.team));
  const double t = std::min(inside_factor * best.low, (best.low + best.high) / 2);
  kernels::combine(1 - t, x, t, far, x);
  std::vector<double> pulled = search.objective.to_scaled(x);
  search.objective.project(pulled);
  search.visit(pulled);
  const double after = search.objective.totals().violated_weight;
  if (after < before || (after == before && t < worthwhile_pull)) {
    std::ranges::copy(pulled, z.begin());
  } else {
    search.visit(z);
  }
}

void pull_in_best(Search& search) {
  std::vector<double> z = search.objective.to_scaled(search.best.x());
  pull_in(search, z);
  search.best.consider(search.objective.x(), search.objective.totals().violated_weight,
                       Incumbent::Accept::no_heavier);
}

}  // namespace feasor::detail::maxfs
