// Can some of a model's items hold together? `conflict` decides the linear ones. Curved rows join
// them by their cuts: Duran and Grossmann, "An outer-approximation algorithm for a class of
// mixed-integer nonlinear programs". Where the point misses a curved row, `project` gives a nearest
// one that does not, or a certificate. The cuts along that certificate's multipliers then conflict
// with the linear rows, so every conflict is a linear one, and is checked as such.
#pragma once

#include "lib/control/monitor.hpp"
#include "solvers/units/curved.hpp"
#include "solvers/units/groups.hpp"

namespace feasor::detail::units {

/// With neither a conflict nor `holds`, the question is open.
struct Verdict {
  std::vector<Conflict> conflicts{};
  std::vector<double> x{};
  bool holds = false;
  double radius = infinity;
};

class Oracle {
 public:
  Oracle(const ModelCopy& model, Monitor& monitor, double tolerance, std::uint64_t seed);

  /// `kept` marks items. With `all`, it may give several disjoint conflicts.
  Verdict decide(std::span<const char> kept, std::span<const double> start, bool all = false);

  /// Makes the conflict irreducible in its units, by the deletion filter. `fixed` marks the items
  /// that are there in every trial, and `available` those that a unit brings along. Returns its
  /// radius.
  double reduce(Conflict& conflict, const Units& units, std::span<const char> fixed,
                std::span<const char> available, std::span<const double> start);

  /// For each row, as a `ViolatedRow` says it.
  std::vector<double> excesses(std::span<const double> x) const;
  const CurvedRows& curved() const { return curved_; }

 private:
  // The kept linear items and the cuts, as a problem.
  struct Outer {
    linear::Polyhedron polyhedron;
    Logic logic{};
    std::vector<std::size_t> origins{};  // For each of its rows, the further ones too.
    std::size_t first_cut = 0;
  };

  Outer outer_of(std::span<const char> kept) const;
  Verdict decide_linear(const Outer& outer, std::span<const double> start, bool all);
  Verdict decide_within(Outer outer, double radius, std::span<const double> start);
  void restore(const Outer& outer, Conflict& conflict) const;
  std::optional<double> project_point(const Outer& outer, std::span<const std::size_t> curved,
                                      bool fixes_integers, std::vector<double>& x);
  void add_cut(std::size_t curved, std::vector<double> w);
  bool has_curved_row(const Conflict& conflict) const;

  const ModelCopy& model_;
  Monitor& monitor_;
  double tolerance_;
  std::uint64_t seed_;
  CurvedRows curved_;
  std::vector<std::vector<Cut>> cuts_;  // For each curved row.
};

}  // namespace feasor::detail::units
