// Algorithm 3.1 of Pang, "Finitely convergent algorithm for nonconvex inequality problems". With s
// a subgradient of g at x, each step is the shortest d that meets the cuts
//
//     g(x) + sᵀd ≤ −εᵢ.
//
// The steps converge superlinearly and εᵢ falls sublinearly, so they overshoot into the feasible
// set after finitely many, if it has an inside.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <feasor/project.hpp>

#include "kernels/grouping.hpp"
#include "kernels/vector.hpp"
#include "lib/optimize/stall.hpp"
#include "solvers/feasible/system.hpp"

namespace feasor::detail::feasible {
namespace {

// By default ε₀ is this share of the first violation.
constexpr double first_epsilon_share = 0.01;
// ε may be deeper than the feasible set. It shrinks by the first factor when the cuts conflict, and
// by the second when the violation has ceased to fall by the third's share. Below the last it is
// rounding.
constexpr double conflict_shrink = 4;
constexpr double stall_shrink = 10;
constexpr double least_fall = 0.1;
constexpr double least_shrink = 1e-14;
// That takes this many steps with all cuts. Single cuts zigzag, and get more, and more for each
// variable.
constexpr int patience_with_all = 10;
constexpr int patience_with_one = 50;
constexpr int patience_per_variable = 5;
// A trial starts with ε at this share, since conflicting cuts are slow to detect, and ends at the
// second conflict.
constexpr double trial_shrink = 0.1;
constexpr int patience_on_trial = 3;
// With this many cuts and variables a projection need not be sharp, since the next step corrects
// it. It gets first-order steps while they halve the violation every so often, and then a
// factorization.
constexpr std::size_t large_projection = 500;
constexpr double sharp_tolerance = 1e-8;
constexpr double rough_tolerance = 1e-3;
constexpr int first_order_patience = 20;
constexpr int first_order_patience_on_trial = 100;
constexpr std::int64_t most_rough_steps = 1000;
constexpr std::int64_t most_sharp_steps = 300;
// The cuts are taken to conflict once the projection's lower bound is this many times its distance.
// A proof would cost several projections, and only ε depends on it.
constexpr double conflicting_gap = 10;
// Without a direction, x moves at random by this share of its size.
constexpr double shake_share = 1e-2;

// An inequality g(x) ≤ 0 at x. Its subgradient is `sign` times a row of some matrix.
struct Cut {
  std::size_t row = 0;
  double sign = 1;
  double value = 0;
};

// The cuts of the sides of boxes, whose normals are rows of the sets' matrix, and the others.
struct Linearization {
  std::vector<Cut> sides{}, others{};
  Csr other_normals;
};

// Those that a step must meet.
struct ChosenCuts {
  Csr normals;
  std::vector<double> values;
};

class FiniteMethod {
 public:
  FiniteMethod(System& system, std::span<const double> start, const FiniteOptions& options,
               bool trial)
      : system_(system),
        sets_(system.sets),
        options_(options),
        trial_(trial),
        x_(start.begin(), start.end()),
        move_(x_.size()) {
    if (sets_.has_operators())
      throw Error("finite needs matrices, not matrix-free operators", {{"method"}});
    if (const auto row = find_equation(sets_)) {
      throw Error(fmt::format("finite needs room inside each constraint, but row {} of the stacked "
                              "constraints is an equation; lpa takes those",
                              *row),
                  {{"method"}});
    }
    if (system.has_curved_equations())
      throw Error(
          "finite needs room inside each constraint, and an equation has none; lpa takes those",
          {{"method"}});
    sets_.clamp_to_bounds(x_);
  }

  void run() {
    const double first = system_.consider(x_, "finite");
    StallDetector stall(patience_on_trial, least_fall);
    stall.observe(first);
    double shrink = trial_ ? trial_shrink : 1;
    for (std::int64_t i = 0;
         !system_.solved() && system_.monitor.running() && shrink > least_shrink; ++i) {
      const double epsilon =
          shrink * (options_.epsilon ? options_.epsilon(i)
                                     : first_epsilon_share * first / static_cast<double>(i + 1));
      if (std::isnan(system_.evaluate(x_))) return;
      require_nonnegative("epsilon", epsilon);
      const Linearization all = linearize();
      const ChosenCuts cuts = choose(all, options_.cuts, epsilon);
      if (system_.met_not_finite) return;
      // An empty polyhedron suggests that ε is deeper than the feasible set. One cut always has
      // room.
      if (!find_move(cuts, epsilon)) {
        if (trial_ && shrink < trial_shrink) return;
        shrink /= conflict_shrink;
        if (!find_move(choose(all, Cuts::worst, epsilon), epsilon / conflict_shrink)) shake();
      }
      kernels::add_scaled(1, move_, x_);
      sets_.clamp_to_bounds(x_);
      system_.step(x_, "finite", epsilon);
      stall.observe(system_.evaluate(x_));
      if (trial_ && stall.stalled()) return;
      const auto patience = cuts.values.size() > 1
                                ? patience_with_all
                                : patience_with_one + patience_per_variable * std::ssize(x_);
      if (stall.idle() > 0 && stall.idle() % patience == 0) shrink /= stall_shrink;
    }
  }

 private:
  // Such a row needs no room: it holds everywhere or nowhere.
  bool is_empty(std::size_t row) const { return sets_.matrix().row(row).size() == 0; }

  // Each side of a box is an inequality, and any other set gives one by its distance.
  Linearization linearize() {
    Linearization all{.other_normals = system_.gradients()};
    for (std::size_t i = 0; i < system_.values.size(); ++i) {
      const double above = system_.values[i] - system_.limits.upper[i];
      const double below = system_.limits.lower[i] - system_.values[i];
      if (std::isfinite(above)) all.others.push_back({i, 1, above});
      if (std::isfinite(below)) all.others.push_back({i, -1, below});
    }
    for (const MappedSets::Block& block : sets_.blocks()) {
      if (block.set) add_distance(block, all);
    }
    // The rows of other sets have no finite bounds.
    all.sides = kernels::collect<Cut>(
        sets_.blocks().back().rows.begin, 4, sets_.threads(), [&](std::size_t i, const auto& emit) {
          const double above = system_.image[i] - sets_.row_bounds().upper[i];
          const double below = sets_.row_bounds().lower[i] - system_.image[i];
          if (is_empty(i) && std::max(above, below) <= 0) return;
          if (std::isfinite(above)) emit({i, 1, above});
          if (std::isfinite(below)) emit({i, -1, below});
        });
    return all;
  }

  void add_distance(const MappedSets::Block& block, Linearization& all) const {
    std::vector<double> normal(block.rows.size());
    kernels::combine(1, block.rows.of(system_.image), -1, block.rows.of(system_.nearest), normal);
    const double distance = kernels::norm(normal);
    if (distance == 0) return;
    kernels::scale(1 / distance, normal);
    all.others.push_back({all.other_normals.rows(), 1, distance});
    all.other_normals.append_combination(sets_.matrix(), block.rows.begin, normal);
  }

  // The worst, or all that a move as long as the furthest cut could break.
  ChosenCuts choose(const Linearization& all, Cuts which, double epsilon) const {
    const std::array lists{std::pair(&all.others, &all.other_normals),
                           std::pair(&all.sides, &sets_.matrix())};
    const auto norm = [](const Csr& normals, const Cut& cut) {
      return kernels::norm(normals.row(cut.row).of(normals.values));
    };
    const int threads = sets_.threads();
    double worst = -infinity;
    double reach = 0;
    for (const auto& list : lists) {
      for (const Cut& cut : *list.first) worst = std::max(worst, cut.value);
      if (which != Cuts::all) continue;
      reach = std::max(
          reach,
          kernels::max_over_parts(
              list.first->size(), list.second->row_cost(), threads, [&](kernels::Range part) {
                double furthest = 0;
                for (const Cut& cut : part.of(*list.first)) {
                  const double size = cut.value > 0 ? norm(*list.second, cut) : 0;
                  if (size > 0) furthest = std::max(furthest, (cut.value + epsilon) / size);
                }
                return furthest;
              }));
    }
    ChosenCuts chosen{Csr(sets_.cols()), {}};
    for (const auto& list : lists) {
      const auto wanted = kernels::collect<Cut>(
          list.first->size(), list.second->row_cost(), threads,
          [&](std::size_t k, const auto& emit) {
            const Cut& cut = (*list.first)[k];
            if (which == Cuts::worst
                    ? cut.value == worst
                    : cut.value > 0 || cut.value > -reach * norm(*list.second, cut))
              emit(cut);
          });
      chosen.normals.append_selection(*list.second, wanted.size(), threads, [&](std::size_t k) {
        return std::pair(wanted[k].row, wanted[k].sign);
      });
      for (const Cut& cut : wanted) chosen.values.push_back(cut.value);
    }
    return chosen;
  }

  // The shortest move onto the cuts, within the bounds. Returns false if there is none.
  bool find_move(const ChosenCuts& cuts, double epsilon) {
    const std::size_t count = cuts.values.size();
    if (count == 1 && sets_.blocks().back().rows.size() == 0) {
      const double squares = kernels::dot(cuts.normals.values, cuts.normals.values);
      std::ranges::fill(move_, 0.0);
      cuts.normals.for_each_in_row(0, [&](std::size_t j, double s) {
        move_[j] = -(cuts.values[0] + epsilon) / squares * s;
      });
      return squares > 0 && std::isfinite(kernels::norm(move_));
    }
    std::vector<double> limits(count), lower(x_.size()), upper(x_.size());
    for (std::size_t i = 0; i < count; ++i) limits[i] = -cuts.values[i] - epsilon;
    kernels::combine(1, sets_.bounds().lower, -1, x_, lower);
    kernels::combine(1, sets_.bounds().upper, -1, x_, upper);
    const ProjectProblem problem{
        .a = cuts.normals.view(), .row_upper = limits, .lower = lower, .upper = upper};
    const bool large = std::min(count, x_.size()) > large_projection;
    const auto project_by = [&](ProjectMethod method, std::int64_t steps, Callback callback) {
      ProjectResult result =
          feasor::project(problem, {.method = method,
                                    .tolerance = large ? rough_tolerance : sharp_tolerance,
                                    .time_limit = system_.monitor.time_left(),
                                    .max_iterations = steps,
                                    .threads = sets_.threads(),
                                    .callback = std::move(callback),
                                    .should_stop = kernels::enclosing_stop()});
      move_ = std::move(result.x);
      return result.status;
    };
    StallDetector stall(trial_ ? first_order_patience_on_trial : first_order_patience, 0.5);
    const auto while_gaining = [&](const Progress& progress) {
      stall.observe(progress.violation);
      return stall.stalled() ? Action::stop : Action::proceed;
    };
    const auto until_conflict = [&](const Progress& progress) {
      return large && progress.merit > conflicting_gap ? Action::stop : Action::proceed;
    };
    Status status = Status::interrupted;
    if (large) status = project_by(ProjectMethod::accelerated, most_rough_steps, while_gaining);
    if (status != Status::solved && status != Status::infeasible && !(large && trial_))
      status = project_by(ProjectMethod::automatic, most_sharp_steps, until_conflict);
    return status == Status::solved;
  }

  // At a zero subgradient the method has no direction, so it takes a small random one.
  void shake() {
    system_.random.fill_normal(move_);
    kernels::scale(shake_share * std::max(kernels::max_abs(x_), 1.0), move_);
  }

  System& system_;
  MappedSets& sets_;
  const FiniteOptions& options_;
  bool trial_;
  std::vector<double> x_, move_;
};

}  // namespace

std::optional<std::size_t> find_equation(const MappedSets& sets) {
  for (std::size_t i = 0; i < sets.blocks().back().rows.begin; ++i) {
    if (sets.matrix().row(i).size() > 0 && sets.row_bounds().lower[i] == sets.row_bounds().upper[i])
      return i;
  }
  return std::nullopt;
}

void run_finite(System& system, std::span<const double> start, const FiniteOptions& options,
                bool trial) {
  FiniteMethod(system, start, options, trial).run();
}

}  // namespace feasor::detail::feasible
