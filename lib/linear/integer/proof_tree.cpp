#include "lib/linear/integer/proof_tree.hpp"

#include <cmath>

#include "lib/linear/integer/implied_bounds.hpp"
#include "lib/linear/integer/rounding.hpp"

namespace feasor::detail::linear {
namespace {

// A proof is told case by case only if it has no more than this many.
constexpr std::size_t most_told_cases = 6;
// Rounding that moves a bound by less than this beyond the tolerance only takes that away again.
constexpr double real_rounding = 1e-4;

// Which of the two bounds of a row or a column a proof leans on.
struct UsedSides {
  void add(double sign) { (sign > 0 ? upper : lower) = true; }

  bool lower = false, upper = false;
};

class Replay {
 public:
  Replay(const System& system, const std::vector<bool>& integer, double tolerance,
         const ProofTree& tree)
      : given_(system),
        system_(system),
        integer_(integer),
        tolerance_(tolerance),
        tree_(tree),
        checker_(system_, tolerance),
        rows_(system.rows()),
        columns_(system.cols()) {
    round_rows(system_, integer, tolerance, 0);
  }

  std::optional<Refutation> run() {
    for (std::vector<Visit> open{{tree_.root}}; !open.empty();) {
      const Visit visit = open.back();
      open.pop_back();
      undo_to(visit.depth);
      if (visit.sign != 0) tighten(visit.column, visit.sign, visit.bound, true);
      const ProofTree::Node& node = tree_.nodes[visit.node];
      if (node.is_leaf()) {
        if (!is_contradictory(node)) return std::nullopt;
        continue;
      }
      const double v = node.value;
      if (!integer_[node.column] || v != std::floor(v) || v + 1 == v ||
          std::max(node.below, node.above) >= visit.node)
        return std::nullopt;
      open.push_back({node.above, changes_.size(), node.column, -1, -(v + 1)});
      open.push_back({node.below, changes_.size(), node.column, 1, v});
    }
    return Refutation{conflict(), radius_};
  }

 private:
  // A node, with the bound  sign·x[column] ≤ bound  that leads to it.
  struct Visit {
    std::size_t node = 0, depth = 0, column = 0;
    double sign = 0, bound = 0;
  };
  struct Tightening {
    std::size_t column;
    double sign, old, value;
    bool is_assumed;  // A reader must be told of it.
  };

  double& bound_of(std::size_t j, double sign) {
    return (sign > 0 ? system_.bounds.upper : system_.bounds.lower)[j];
  }

  // Imposes  sign·xⱼ ≤ bound.
  void tighten(std::size_t j, double sign, double bound, bool is_assumed) {
    double& own = bound_of(j, sign);
    if (!(bound < sign * own)) return;
    changes_.push_back({j, sign, own, sign * bound + 0.0, is_assumed});
    own = changes_.back().value;
  }

  void undo_to(std::size_t depth) {
    for (; changes_.size() > depth; changes_.pop_back())
      bound_of(changes_.back().column, changes_.back().sign) = changes_.back().old;
  }

  void use_bound(std::size_t j, double sign) {
    if (bound_of(j, sign) == bound_met(given_.bounds, j, sign)) columns_[j].add(sign);
  }

  // cⱼxⱼ ≤ limit + τ − Σ min cₖxₖ,  rounded outward, and valid for data that differ in the last
  // bit.
  void derive(const ProofTree::Step& step) {
    const RowSide side(system_, step.row, step.sign);
    ExtendedSum room;
    room.add(1, side.limit);
    double own = 0;
    side.for_each_term([&](std::size_t k, double c) {
      if (k == step.column) return void(own = c);
      room.add(-c, bound_met(system_.bounds, k, -c));
      use_bound(k, -c);
    });
    if (own == 0 || !std::isfinite(room.size())) return;
    rows_[step.row].add(step.sign);
    room.add(1, tolerance_ + leftover_allowed * room.size());
    const double sign = own > 0 ? 1 : -1;
    const double bound = std::nextafter(room.value() / std::abs(own), infinity);
    if (!integer_[step.column]) return tighten(step.column, sign, bound, false);
    const double whole = std::floor(bound);
    const bool rounds = bound - whole > real_rounding + tolerance_ / std::abs(own);
    if (rounds) tell({step.row}, Tightening{step.column, -sign, 0, sign * (whole + 1) + 0.0, true});
    tighten(step.column, sign, whole, rounds);
  }

  bool is_contradictory(const ProofTree::Node& leaf) {
    for (const ProofTree::Step& step : leaf.steps.of(tree_.steps)) derive(step);
    const std::span<const Entry> multipliers = leaf.multipliers.of(tree_.multipliers);
    if (const std::size_t i = multipliers[0].index;
        system_.row_bounds.lower[i] > system_.row_bounds.upper[i]) {
      rows_[i] = {true, true};
      tell({i}, std::nullopt);
      return true;
    }
    const Certificate certificate = checker_.check({multipliers.begin(), multipliers.end()});
    if (!certificate.proven()) return false;
    radius_ = std::min(radius_, certificate.own_radius);
    std::vector<std::size_t> rows;
    for (const auto& [i, y] : certificate.multipliers) {
      rows_[i].add(y);
      rows.push_back(i);
    }
    for (const std::size_t j : certificate.lower_bounds) use_bound(j, -1);
    for (const std::size_t j : certificate.upper_bounds) use_bound(j, 1);
    tell(std::move(rows), std::nullopt);
    return true;
  }

  // Each column is named once, with the ends that assumptions have moved, or its one value.
  void tell(std::vector<std::size_t> rows, std::optional<Tightening> last) {
    if (cases_.size() > most_told_cases) return;
    std::vector<Assumption>& told =
        cases_.emplace_back(ProofCase{.rows = std::move(rows)}).assumptions;
    const auto add = [&](const Tightening& change) {
      const std::size_t j = change.column;
      auto own = std::ranges::find(told, j, &Assumption::col);
      if (own == told.end()) own = told.insert(own, {j});
      (change.sign > 0 ? own->upper : own->lower) = change.value;
      if (bound_met(given_.bounds, j, -change.sign) == change.value)
        *own = {j, change.value, change.value};
    };
    for (const Tightening& change : changes_) {
      if (change.is_assumed) add(change);
    }
    if (last) add(*last);
  }

  Conflict conflict() {
    Conflict found{.needs_integers = true, .checked = true};
    if (cases_.size() <= most_told_cases) found.cases = std::move(cases_);
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const auto [lower, upper] = rows_[i];
      if (!lower && !upper) continue;
      const bool is_equation = given_.row_bounds.lower[i] == given_.row_bounds.upper[i];
      found.rows.push_back(i);
      found.sides.push_back(is_equation || lower == upper ? Side::both
                            : lower                       ? Side::lower
                                                          : Side::upper);
    }
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      if (columns_[j].lower) found.lower_bounds.push_back(j);
      if (columns_[j].upper) found.upper_bounds.push_back(j);
    }
    return found;
  }

  const System& given_;
  System system_;  // With rounded rows, and the bounds of the current node.
  const std::vector<bool>& integer_;
  double tolerance_;
  const ProofTree& tree_;
  CertificateChecker checker_;
  std::vector<Tightening> changes_;
  std::vector<UsedSides> rows_, columns_;
  std::vector<ProofCase> cases_;
  double radius_ = infinity;
};

}  // namespace

std::optional<Refutation> check_proof(const System& system, const std::vector<bool>& integer,
                                      double tolerance, const ProofTree& tree) {
  return Replay(system, integer, tolerance, tree).run();
}

}  // namespace feasor::detail::linear
