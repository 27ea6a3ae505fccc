#include "solvers/maxfs/presolve/components.hpp"

#include <atomic>
#include <numeric>
#include <utility>

#include "lib/linear/presolve.hpp"
#include "lib/optimize/ordering.hpp"

namespace feasor::detail::maxfs {
namespace {

// A lone component with this share of the entries is not worth a copy.
constexpr double most_of_system = 0.5;

// A part gets all threads if it is this many times one thread's share of what is left.
constexpr double large_part = 1.5;
// What an iteration of a part counts for, in deciding when to report the whole.
constexpr double reporting_work = 2e5;

struct Part {
  linear::Component component;
  std::vector<std::size_t> columns{};
  MaxfsResult result{};

  double size() const { return static_cast<double>(component.nonzeros + 1); }
};

// Reviews the conflicts, and shares their bound out among the rows.
std::vector<double> bound_by_row(LinearSearch& linear) {
  linear.review_quickly();
  std::vector<double> bounds(linear.system.rows());
  for (const ConflictPool::Conflict& conflict : linear.conflicts.conflicts())
    bounds[conflict.members.front().row] += conflict.bound;
  return bounds;
}

double take_bound(const linear::Component& component, std::vector<double>& bounds) {
  double sum = 0;
  for (const std::size_t row : component.rows) sum += std::exchange(bounds[row], 0);
  return sum;
}

// The components with a gap, the largest first.
std::vector<Part> find_open_parts(LinearSearch& linear) {
  const LinearSystem& system = linear.system;
  std::vector<double> bounds = bound_by_row(linear);
  std::vector<Part> parts;
  for (linear::Component& component :
       linear::find_components(system, linear.best.violated_rows())) {
    double weight = 0;
    for (const std::size_t row : component.rows)
      weight += linear.best.violates(row) ? system.weights[row] : 0;
    if (!meets(weight, take_bound(component, bounds))) parts.push_back({std::move(component)});
  }
  sort_falling(parts, &Part::size);
  return parts;
}

void solve_part(const LinearSearch& linear, Part& part, MaxfsOptions options) {
  const LinearSystem& system = linear.system;
  const linear::Polyhedron polyhedron = linear::extract(system, part.component, part.columns);
  std::vector<double> weights, start;
  for (const std::size_t row : part.component.rows)
    weights.push_back(system.is_hard(row) ? infinity : system.weights[row]);
  for (const std::size_t j : part.columns) start.push_back(linear.best.x()[j]);
  options.start = start;
  part.result = feasor::maxfs({.a = polyhedron.a.view(),
                               .row_lower = polyhedron.row_bounds.lower,
                               .row_upper = polyhedron.row_bounds.upper,
                               .lower = polyhedron.bounds.lower,
                               .upper = polyhedron.bounds.upper,
                               .weights = weights},
                              options);
}

// Solves a wave of parts side by side, one on each thread. The first runs on the caller's thread,
// so it does the reporting, and a stop there stops the others. Each part gets its share of the time
// that is left.
void solve_wave(LinearSearch& linear, std::span<Part* const> wave, double size_left,
                MaxfsOptions options) {
  Monitor& monitor = linear.monitor;
  double size = 0;
  for (const Part* part : wave) size += part->size();
  options.time_limit = monitor.time_left() * std::min(size / size_left, 1.0);
  options.threads = wave.size() == 1 ? linear.threads : 1;
  options.max_iterations -= monitor.iterations();
  options.should_stop = kernels::enclosing_stop();
  std::atomic<bool> interrupted = false;
  kernels::for_each_shard(wave.size(), [&](std::size_t lane) {
    MaxfsOptions own = options;
    own.callback = [&](const Progress& progress) {
      if (lane != 0) return interrupted ? Action::stop : Action::proceed;
      try {
        const bool going =
            linear.step_after(wave.size() == 1 ? infinity : reporting_work, progress.stage);
        interrupted = monitor.wish() == Status::interrupted;
        return going ? Action::proceed : Action::stop;
      } catch (...) {
        interrupted = true;
        throw;
      }
    };
    solve_part(linear, *wave[lane], own);
  });
}

void take_points(LinearSearch& linear, std::span<Part* const> wave) {
  for (const Part* part : wave) {
    std::vector<Change> changes;
    for (std::size_t k = 0; k < part->result.x.size(); ++k)
      changes.push_back({part->columns[k], linear.best.x()[part->columns[k]], part->result.x[k]});
    linear.best.consider(changes, Incumbent::Accept::no_heavier);
  }
}

// Parts that ran out of their share get a second turn, with the time that the others have left.
void solve_parts(LinearSearch& linear, std::vector<Part>& parts, const MaxfsOptions& options) {
  std::vector<Part*> waiting;
  for (Part& part : parts) waiting.push_back(&part);
  for (int turn = 0; turn < 2; ++turn) {
    double size_left = 0;
    for (const Part* part : waiting) size_left += part->size();
    for (std::span rest(waiting); !rest.empty() && linear.monitor.running();) {
      const bool large = rest[0]->size() * linear.threads >= large_part * size_left;
      const std::span wave =
          rest.first(large ? 1 : std::min<std::size_t>(rest.size(), linear.threads));
      solve_wave(linear, wave, size_left, options);
      take_points(linear, wave);
      for (const Part* part : wave) size_left -= part->size();
      rest = rest.subspan(wave.size());
      linear.step_after(reporting_work, "components");
    }
    std::erase_if(waiting,
                  [](const Part* part) { return part->result.status != Status::time_limit; });
  }
}

Conflict in_whole(const Part& part) {
  Conflict conflict = part.result.conflict;
  for (std::size_t& row : conflict.rows) row = part.component.rows[row];
  for (auto* columns : {&conflict.lower_bounds, &conflict.upper_bounds}) {
    for (std::size_t& column : *columns) column = part.columns[column];
  }
  return conflict;
}

}  // namespace

bool solve_components(LinearSearch& linear, Search& search, const MaxfsOptions& options) {
  const LinearSystem& system = linear.system;
  std::vector<Part> parts = find_open_parts(linear);
  if (parts.size() == 1 && static_cast<double>(parts[0].component.nonzeros) >=
                               most_of_system * static_cast<double>(system.a.nonzeros()))
    return false;
  solve_parts(linear, parts, options);

  // The review withdraws any conflict that a part's point has refuted.
  linear.best.refresh();
  std::vector<double> bounds = bound_by_row(linear);
  search.lower_bound = 0;
  search.proof_radius = linear.conflicts.radius();
  for (const Part& part : parts) {
    const MaxfsResult& result = part.result;
    search.lower_bound += std::max(take_bound(part.component, bounds), result.lower_bound);
    search.proof_radius = std::min(search.proof_radius, result.proof_radius);
    if (result.status == Status::infeasible) search.hard_conflict = in_whole(part);
    if (result.status == Status::time_limit || result.status == Status::iteration_limit)
      linear.monitor.stop(result.status);
    std::vector<std::size_t>& slight = linear.slight_conflicts.emplace_back();
    for (const ViolatedRow& row : result.borderline) slight.push_back(part.component.rows[row.row]);
  }
  search.lower_bound += std::accumulate(bounds.begin(), bounds.end(), 0.0);
  return true;
}

}  // namespace feasor::detail::maxfs
