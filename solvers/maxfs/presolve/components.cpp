#include "solvers/maxfs/presolve/components.hpp"

#include <atomic>

#include "lib/linear/presolve.hpp"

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
  double weight = 0;
  double bound = 0;
  std::vector<std::size_t> columns{};
  MaxfsResult result{};
};

// The components with a gap, the largest first. Returns the bound on the others.
double find_open_parts(const LinearSearch& linear, std::vector<Part>& parts) {
  const LinearSystem& system = linear.system;
  std::vector<double> bound_at(system.rows());
  for (const ConflictPool::Conflict& conflict : linear.conflicts.conflicts())
    bound_at[conflict.members.front().row] += conflict.bound;
  double closed_bound = 0;
  for (linear::Component& component :
       linear::find_components(system, linear.best.violated_rows())) {
    Part part{std::move(component)};
    for (const std::size_t row : part.component.rows) {
      part.weight += linear.best.violates(row) ? system.weights[row] : 0;
      part.bound += bound_at[row];
    }
    if (meets(part.weight, part.bound)) {
      closed_bound += part.bound;
    } else {
      parts.push_back(std::move(part));
    }
  }
  std::ranges::stable_sort(parts, std::greater(),
                           [](const Part& part) { return part.component.nonzeros; });
  return closed_bound;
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

// Solves the parts of each lane in turn, and the lanes side by side. Each part gets its share of
// the time that is left. The first lane runs on the caller's thread, so it does the reporting.
void solve_lanes(LinearSearch& linear, const std::vector<std::vector<Part*>>& lanes,
                 double later_size, MaxfsOptions options) {
  Monitor& monitor = linear.monitor;
  const auto size_of = [](const Part* part) {
    return static_cast<double>(part->component.nonzeros + 1);
  };
  options.threads = lanes.size() == 1 ? linear.threads : 1;
  options.max_iterations = std::max<std::int64_t>(options.max_iterations - monitor.iterations(), 0);
  std::atomic<bool> interrupted = false;
  kernels::for_each_shard(lanes.size(), [&](std::size_t lane) {
    double size_left = later_size;
    for (const Part* part : lanes[lane]) size_left += size_of(part);
    MaxfsOptions own = options;
    own.callback = [&](const Progress& progress) {
      if (lane != 0) return interrupted ? Action::stop : Action::proceed;
      try {
        const bool going =
            linear.step_after(lanes.size() == 1 ? infinity : reporting_work, progress.stage);
        interrupted = monitor.wish() == Status::interrupted;
        return going ? Action::proceed : Action::stop;
      } catch (...) {
        interrupted = true;
        throw;
      }
    };
    for (Part* part : lanes[lane]) {
      if (interrupted || !linear.has_time() || (lane == 0 && !monitor.running())) return;
      own.time_limit = monitor.time_left() * (size_of(part) / size_left);
      size_left -= size_of(part);
      solve_part(linear, *part, own);
    }
  });
}

void solve_parts(LinearSearch& linear, std::vector<Part>& parts, const MaxfsOptions& options) {
  double size_left = 0;
  for (const Part& part : parts) size_left += static_cast<double>(part.component.nonzeros + 1);
  auto next = parts.begin();
  for (; next != parts.end(); ++next) {
    const auto size = static_cast<double>(next->component.nonzeros + 1);
    if (size * linear.threads < large_part * size_left) break;
    solve_lanes(linear, {{&*next}}, size_left -= size, options);
  }
  std::vector<std::vector<Part*>> lanes(std::min<std::size_t>(parts.end() - next, linear.threads));
  for (std::size_t k = 0; next != parts.end(); ++next) lanes[k++ % lanes.size()].push_back(&*next);
  solve_lanes(linear, lanes, 0, options);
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
  std::vector<Part> parts;
  const double closed_bound = find_open_parts(linear, parts);
  if (parts.size() == 1 && static_cast<double>(parts[0].component.nonzeros) >=
                               most_of_system * static_cast<double>(system.a.nonzeros()))
    return false;
  solve_parts(linear, parts, options);

  search.lower_bound = closed_bound;
  search.proof_radius = linear.conflicts.radius();
  for (const Part& part : parts) {
    const MaxfsResult& result = part.result;
    std::vector<Change> changes;
    for (std::size_t k = 0; k < result.x.size(); ++k)
      changes.push_back({part.columns[k], linear.best.x()[part.columns[k]], result.x[k]});
    linear.best.consider(changes, Incumbent::Accept::no_heavier);
    const bool refuted = !result.x.empty() && !meets(part.bound, result.violated_weight);
    search.lower_bound += std::max(refuted ? 0 : part.bound, result.lower_bound);
    search.proof_radius = std::min(search.proof_radius, result.proof_radius);
    if (result.status == Status::infeasible) search.hard_conflict = in_whole(part);
    if (result.status == Status::time_limit || result.status == Status::iteration_limit)
      linear.monitor.stop(result.status);
    std::vector<std::size_t>& slight = linear.slight_conflicts.emplace_back();
    for (const ViolatedRow& row : result.borderline) slight.push_back(part.component.rows[row.row]);
  }
  linear.best.refresh();
  linear.step("components");
  return true;
}

}  // namespace feasor::detail::maxfs
