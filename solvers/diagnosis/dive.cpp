#include "solvers/diagnosis/dive.hpp"

#include <cmath>
#include <numeric>

#include "lib/linear/local_simplex.hpp"
#include "lib/optimize/ordering.hpp"

namespace feasor::detail::diagnosis {
namespace {

// A value this near to a whole number needs no repair.
constexpr double negligible_fraction = 1e-10;
// Repairs make other variables fractional. After this many passes, those that are whole are fixed
// too, which ends the dive.
constexpr int most_open_passes = 10;
// One variable may cost this many rows, and this share of the dive's work.
constexpr int most_rows_given_up = 20;
constexpr double insertion_share = 0.05;

std::vector<std::size_t> integer_columns(const LinearSystem& system) {
  std::vector<std::size_t> columns;
  for (std::size_t j = 0; j < system.cols(); ++j) {
    if (system.integer[j]) columns.push_back(j);
  }
  return columns;
}

linear::Polyhedron with_unit_rows(linear::Polyhedron polyhedron,
                                  std::span<const std::size_t> columns) {
  for (const std::size_t j : columns) {
    polyhedron.a.add(j, 1);
    polyhedron.a.end_row();
  }
  polyhedron.row_bounds.lower.resize(polyhedron.rows(), -infinity);
  polyhedron.row_bounds.upper.resize(polyhedron.rows(), infinity);
  return polyhedron;
}

double fraction(double value) { return std::abs(value - std::round(value)); }

}  // namespace

class Dive::Run {
 public:
  Run(Dive& dive, std::span<const double> x, double most_work, Random& random)
      : dive_(dive),
        system_(dive.system_),
        most_work_(most_work),
        random_(random),
        activities_(system_.rows()),
        simplex_(system_, dive.given_.tolerance,
                 [&dive] { return dive.monitor_.seconds_left() > 0; }) {
    system_.bounds = dive.given_.bounds;
    system_.a.multiply(x, activities_, dive.monitor_.threads());
    simplex_.begin(x, activities_, random.index(~std::size_t{0}));
  }

  linear::LocalSimplex& fix_all() {
    std::vector<std::size_t> open(dive_.columns_.size());
    std::iota(open.begin(), open.end(), 0);
    const auto fraction_of = [&](std::size_t k) {
      return fraction(simplex_.value(dive_.columns_[k]));
    };
    for (int pass = 0; !open.empty(); ++pass) {
      random_.shuffle(std::span(open));
      if (dive_.is_first_) sort_rising(open, fraction_of);
      const std::size_t fixed = std::erase_if(open, [&](std::size_t k) {
        if (pass < most_open_passes && fraction_of(k) <= negligible_fraction) return false;
        fix(k);
        return true;
      });
      if (fixed == 0) break;
    }
    return simplex_;
  }

 private:
  using Outcome = linear::LocalSimplex::Outcome;

  Outcome move_to(std::size_t k, double target) {
    const std::size_t row = dive_.given_.rows() + k;
    system_.row_bounds.lower[row] = system_.row_bounds.upper[row] = target;
    const Outcome outcome =
        simplex_.insert({.row = row, .most_work = insertion_share * most_work_});
    system_.row_bounds.lower[row] = -infinity;
    system_.row_bounds.upper[row] = infinity;
    return outcome;
  }

  // Among equally light rows, the one with the largest scaled multiplier is the likeliest culprit.
  std::optional<std::size_t> lightest_row(const linear::Certificate& conflict) const {
    const LinearSystem& given = dive_.given_;
    std::optional<std::size_t> lightest;
    std::pair best(given.hard_weight, -infinity);
    for (const auto& [i, y] : conflict.multipliers) {
      if (i >= given.rows()) continue;
      const std::pair rank(given.weights[i], -std::abs(y) / system_.row_scale[i]);
      if (rank >= best) continue;
      best = rank;
      lightest = i;
    }
    return lightest;
  }

  void fix(std::size_t k) {
    const std::size_t j = dive_.columns_[k];
    const double value = simplex_.value(j);
    const double threshold = dive_.is_first_ ? 0.5 : random_.uniform();
    const bool up_first = value - std::floor(value) > threshold;
    for (int given_up = 0; fraction(value) > negligible_fraction && given_up <= most_rows_given_up;
         ++given_up) {
      if (simplex_.work() > most_work_ || !dive_.monitor_.running()) return;
      std::optional<std::size_t> victim;
      bool moved = false;
      for (const bool up : {up_first, !up_first}) {
        const Outcome outcome = move_to(k, up ? std::ceil(value) : std::floor(value));
        if ((moved = outcome == Outcome::repaired)) break;
        const auto row =
            outcome == Outcome::conflict ? lightest_row(simplex_.certificate()) : std::nullopt;
        if (row && (!victim || dive_.given_.weights[*row] < dive_.given_.weights[*victim]))
          victim = row;
      }
      if (moved || !victim) break;
      simplex_.release(*victim);
    }
    system_.bounds.lower[j] = system_.bounds.upper[j] = simplex_.value(j);
  }

  Dive& dive_;
  linear::System& system_;
  double most_work_;
  Random& random_;
  std::vector<double> activities_;
  linear::LocalSimplex simplex_;
};

Dive::Dive(const LinearSystem& system, Monitor& monitor)
    : given_(system),
      monitor_(monitor),
      columns_(integer_columns(system)),
      system_(with_unit_rows(system, columns_), monitor.threads()) {}

std::vector<double> Dive::run(std::vector<double> x, double most_work, Random& random) {
  Run run(*this, x, most_work, random);
  const linear::LocalSimplex& simplex = run.fix_all();
  for (const auto& [j, value] : simplex.moved_columns()) x[j] = value;
  work_ = simplex.work() + system_.pass_work();
  is_first_ = false;
  given_.round(x);
  return x;
}

}  // namespace feasor::detail::diagnosis
