#include "solvers/maxfs/integer/total.hpp"

#include "lib/linear/integer/rounding.hpp"
#include "solvers/diagnosis/integer_methods.hpp"
#include "solvers/maxfs/integer/programs.hpp"
#include "solvers/maxfs/integer/rest.hpp"

namespace feasor::detail::maxfs {
namespace {

// From this share of the rows, a program of the whole system is no harder.
constexpr double most_moved_share = 0.5;
// Costs are scaled so that the least total is about this, at which the solver's absolute gap is a
// negligible share of it.
constexpr double scaled_total = 1e3;

// Solves the program of these rows, and moves their bounds to its point. Returns whether it could.
bool move_rows(State& state, std::span<const std::size_t> rows, Bounds& moved, double work) {
  std::vector<std::size_t> columns;
  const LinearSystem part = state.system().part(rows, columns, 1);
  linear::IntegerProgram program = violation_program(part, MaxfsGoal::violation, {});
  const double size = state.ledger.bound() > 0 ? state.ledger.bound() : part.typical_weight;
  for (double& cost : program.costs) cost *= scaled_total / size;
  linear::Branching found = linear::solve_integer_program(program, branching_limits(state, work));
  if (found.x.empty()) return false;
  state.ledger.raise({{Claim::Source::outside_solver,
                       {rows.begin(), rows.end()},
                       found.bound * size / scaled_total}});
  for (std::size_t k = 0; k < rows.size(); ++k) {
    if (part.is_hard(k)) continue;
    const double activity = part.a.row_times(k, found.x);
    moved.lower[rows[k]] = std::min(part.row_bounds.lower[k], activity);
    moved.upper[rows[k]] = std::max(part.row_bounds.upper[k], activity);
  }
  return true;
}

}  // namespace

std::optional<std::vector<double>> move_conflicts(State& state, double most_work) {
  const LinearSystem& system = state.system();
  const double until = state.work() + most_work;
  Bounds moved = system.row_bounds;
  // A row that no integers satisfy is a conflict by itself.
  linear::Polyhedron rounded = system;
  linear::round_rows(rounded, system.integer, system.tolerance, 0);
  std::vector<char> is_known(system.rows());
  for (std::size_t i = 0; i < system.rows(); ++i)
    is_known[i] = rounded.row_bounds.lower[i] > rounded.row_bounds.upper[i] ? 1 : 0;
  while (state.work() < until && !state.finished()) {
    const auto rows = system.rows_where([&](std::size_t i) { return is_known[i] != 0; });
    if (static_cast<double>(rows.size()) > most_moved_share * static_cast<double>(system.rows()) ||
        (!rows.empty() && !move_rows(state, rows, moved, until - state.work())) || state.finished())
      break;
    Rest rest =
        decide_rest(state, moved, Rounds::until_it_holds, {.most_work = until - state.work()});
    if (rest.conflicts.empty() && rest.holds) return std::move(rest.x);
    bool has_news = false;
    for (const diagnosis::Refutation& found : rest.conflicts) {
      for (const std::size_t i : found.conflict.rows)
        has_news = std::exchange(is_known[i], 1) == 0 || has_news;
    }
    if (!has_news) break;
  }
  return std::nullopt;
}

}  // namespace feasor::detail::maxfs
