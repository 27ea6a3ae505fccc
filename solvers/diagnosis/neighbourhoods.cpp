#include "solvers/diagnosis/neighbourhoods.hpp"

#include <queue>

#include "lib/linear/integer/solver_decision.hpp"
#include "lib/linear/presolve.hpp"
#include "solvers/diagnosis/integer_methods.hpp"

namespace feasor::detail::diagnosis {
namespace {

// The first neighbourhood has this many columns beside those of the violated rows, and each is this
// many times the last, up to this share of all.
constexpr std::size_t first_neighbours = 100;
constexpr std::size_t neighbourhood_growth = 3;
constexpr double largest_neighbourhood = 0.5;

// The columns by rising distance from the violated rows, where crossing a row costs its length. So
// a column's own short rows come before those that couple it to everything.
std::vector<std::size_t> columns_by_distance(const LinearSystem& system,
                                             std::span<const std::size_t> violated) {
  using Reached = std::pair<std::size_t, std::size_t>;  // A distance, and a row.
  std::priority_queue<Reached, std::vector<Reached>, std::greater<>> frontier;
  std::vector<char> has_row(system.rows()), has_column(system.cols());
  for (const std::size_t i : violated) {
    frontier.emplace(0, i);
    has_row[i] = 1;
  }
  std::vector<std::size_t> columns;
  while (!frontier.empty()) {
    const Reached nearest = frontier.top();
    frontier.pop();
    system.a.for_each_in_row(nearest.second, [&](std::size_t j, double /*value*/) {
      if (std::exchange(has_column[j], 1) != 0) return;
      columns.push_back(j);
      system.by_columns.for_each_in_row(j, [&](std::size_t i, double /*value*/) {
        if (std::exchange(has_row[i], 1) == 0)
          frontier.emplace(nearest.first + system.a.row(i).size(), i);
      });
    });
  }
  return columns;
}

// Returns the work.
double solve_for(State& state, std::span<const std::size_t> free, double work) {
  const LinearSystem& system = state.system();
  std::vector<double> x = state.best.copy();
  std::vector<char> is_free(system.cols()), is_touched(system.rows());
  for (const std::size_t j : free) {
    is_free[j] = 1;
    system.by_columns.for_each_in_row(j, [&](std::size_t i, double) { is_touched[i] = 1; });
  }
  std::vector<std::size_t> columns;
  linear::Polyhedron program = linear::restrict_to(
      system, system.rows_where([&](std::size_t i) { return is_touched[i] != 0; }), columns);
  std::vector<bool> integer;
  for (std::size_t k = 0; k < columns.size(); ++k) {
    integer.push_back(system.is_whole[columns[k]]);
    if (is_free[columns[k]] == 0) program.bounds.lower[k] = program.bounds.upper[k] = x[columns[k]];
  }
  const linear::IntegerDecision decision = linear::decide_by_solver(
      std::move(program), integer, system.tolerance, 0, branching_limits(state, work));
  if (decision.satisfied) {
    for (std::size_t k = 0; k < columns.size(); ++k) x[columns[k]] = decision.x[k];
    complete(state, std::move(x));
  }
  return decision.work;
}

}  // namespace

void search_neighbourhoods(State& state, double work) {
  const LinearSystem& system = state.system();
  const std::vector<std::size_t> violated = state.best.violated_rows();
  const std::vector<std::size_t> columns = columns_by_distance(system, violated);
  std::size_t size = first_neighbours;
  for (const std::size_t i : violated) size += system.a.row(i).size();
  const double most = largest_neighbourhood * static_cast<double>(system.cols());
  for (; static_cast<double>(size) <= most && work > 0 && !state.finished();
       size *= neighbourhood_growth) {
    work -= solve_for(state, std::span(columns).first(std::min(size, columns.size())), work);
    if (size >= columns.size()) return;
  }
}

}  // namespace feasor::detail::diagnosis
