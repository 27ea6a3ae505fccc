#include "lib/linear/integer/integer_program.hpp"

#include <cassert>
#include <cmath>
#include <numeric>
#include <utility>

#include "lib/linear/integer/big_m.hpp"
#include "lib/linear/integer/branch_and_cut.hpp"
#include "lib/linear/integer/implied_bounds.hpp"

namespace feasor::detail::linear {
namespace {

// A node costs about this many multiply-adds for each entry, row and column, and at least this
// many, beside the solver's pivots.
constexpr double node_work_per_item = 200;
constexpr double least_node_work = 1e6;
// The search for a first point, with every M capped, gets this share of the work, and at most this.
constexpr double capped_work_share = 0.5;
constexpr double most_capped_work = 2e10;
// A point must be this much cheaper than the best to be of interest. Solvers close their gap at
// the same figure.
constexpr double absolute_gap = 1e-5;

// Without entries, each column goes to the bound that its cost prefers.
Branching solve_without_entries(const IntegerProgram& program, double cutoff) {
  Branching found{.x = std::vector(program.cols(), 0.0), .bound = 0};
  program.clamp(found.x);
  for (std::size_t j = 0; j < program.cols(); ++j) {
    if (program.costs[j] != 0) found.x[j] = bound_met(program.bounds, j, -program.costs[j]);
    found.bound += program.costs[j] * found.x[j];
  }
  if (!std::isfinite(found.bound)) return {};
  return found.bound < cutoff ? found : Branching{.bound = cutoff};
}

// The depth-first search over the integers of wide rows.
class WideRowSearch {
 public:
  WideRowSearch(const IntegerProgram& program, const BranchingLimits& limits)
      : program_(program),
        limits_(limits),
        by_columns_(program.a.transposed()),
        units_(column_units(program)),
        cutoff_(limits.cutoff) {}

  Branching run() {
    open_.push_back({});
    for (bool is_root = true; !open_.empty() && (is_root || may_go_on()); is_root = false) {
      const Node node = std::move(open_.back());
      open_.pop_back();
      if (node.bound < cutoff_) explore(node);
    }
    for (const Node& node : open_) leave_at(node.bound);
    best_.bound = std::min({least_left_, best_cost_, limits_.cutoff});
    return std::move(best_);
  }

 private:
  struct Restriction {
    std::size_t column = 0;
    double lower = 0;
    double upper = 0;
  };
  struct Node {
    std::vector<Restriction> restrictions{};
    double bound = -infinity;
  };

  bool may_go_on() const {
    return best_cost_ > limits_.good_enough && best_.work < limits_.most_work && limits_.go_on();
  }

  // Ends a part of the tree in which nothing is cheaper than `bound`.
  void leave_at(double bound) {
    if (bound < cutoff_) least_left_ = std::min(least_left_, bound);
  }

  double cost_of(std::span<const double> x) const {
    return std::inner_product(x.begin(), x.end(), program_.costs.begin(), 0.0);
  }

  void take(std::vector<double> x) {
    if (x.empty() || cost_of(x) >= best_cost_) return;
    best_cost_ = cost_of(x);
    cutoff_ = std::min(cutoff_, best_cost_ - absolute_gap);
    best_.x = std::move(x);
  }

  // The point comes back within the bounds, and with whole integers.
  Branching ask_solver(const IntegerProgram& program, double most_work) {
    // Propagation has tested the rows that are empty.
    if (program.a.nonzeros() == 0) return solve_without_entries(program, cutoff_);
    Branching found = branch_and_cut(program, {limits_.go_on, limits_.seconds_left,
                                               std::min(most_work, limits_.most_work - best_.work),
                                               cutoff_, limits_.good_enough});
    best_.work += found.work;
    for (std::size_t j = 0; j < found.x.size(); ++j) {
      if (program.integer[j]) found.x[j] = std::round(found.x[j]);
    }
    program.clamp(found.x);
    return found;
  }

  void explore(const Node& node) {
    const auto items = program_.a.nonzeros() + program_.rows() + program_.cols();
    best_.work += least_node_work + node_work_per_item * static_cast<double>(items);
    Bounds given = program_.bounds;
    for (const Restriction& restriction : node.restrictions) {
      given.lower[restriction.column] = restriction.lower;
      given.upper[restriction.column] = restriction.upper;
    }
    const std::optional<Bounds> implied =
        implied_bounds(program_, by_columns_, program_.integer, std::move(given));
    if (!implied) return;
    const BigM rows(program_, *implied, units_);
    if (rows.any_wide() && node.restrictions.empty()) {
      const double work = std::min(capped_work_share * limits_.most_work, most_capped_work);
      std::vector<double> x = ask_solver(rows.restricted(), work).x;
      if (!x.empty() && !rows.worst_wide_term(x)) take(std::move(x));
      if (!may_go_on()) return leave_at(node.bound);
    }
    Branching found = ask_solver(rows.relaxed(), infinity);
    const double bound = std::max(node.bound, found.bound);
    const std::optional<Entry> term =
        found.x.empty() ? std::nullopt : rows.worst_wide_term(found.x);
    if (term) return split(node, bound, *term, found.x[term->index], *implied);
    take(std::move(found.x));
    leave_at(bound);
  }

  // The children hold the column below, at and above its value. The one that relieves the violated
  // row is explored first, and the one that burdens it last.
  void split(const Node& node, double bound, Entry term, double value, const Bounds& bounds) {
    const std::size_t j = term.index;
    assert(bounds.lower[j] < bounds.upper[j]);
    if (value + 1 == value || value - 1 == value) return leave_at(bound);
    const Restriction below{j, bounds.lower[j], value - 1};
    const Restriction above{j, value + 1, bounds.upper[j]};
    for (const Restriction& child :
         {term.value > 0 ? above : below, {j, value, value}, term.value > 0 ? below : above}) {
      if (child.lower > child.upper) continue;
      open_.push_back({node.restrictions, bound});
      open_.back().restrictions.push_back(child);
    }
  }

  const IntegerProgram& program_;
  const BranchingLimits& limits_;
  Csr by_columns_;
  std::vector<double> units_;
  std::vector<Node> open_;
  Branching best_;
  double best_cost_ = infinity;
  double cutoff_;
  double least_left_ = infinity;  // The least bound of the parts that were left undecided.
};

}  // namespace

std::size_t IntegerProgram::add_column(double lower, double upper, double cost, bool is_integer) {
  bounds.lower.push_back(lower);
  bounds.upper.push_back(upper);
  costs.push_back(cost);
  integer.push_back(is_integer);
  return a.cols++;
}

void IntegerProgram::end_row(double lower, double upper) {
  a.end_row();
  row_bounds.lower.push_back(lower);
  row_bounds.upper.push_back(upper);
}

Branching solve_integer_program(const IntegerProgram& program, const BranchingLimits& limits) {
  return WideRowSearch(program, limits).run();
}

}  // namespace feasor::detail::linear
