// Algorithm 3.1 of Pang: project onto the cuts g + sᵀd ≤ −εᵢ until no inequality is violated at
// all.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <feasor/project.hpp>

#include "kernels/vector.hpp"
#include "solvers/feasible/system.hpp"

namespace feasor::detail::feasible {
namespace {

// Values, and a subgradient for each.
struct Linearization {
  Csr normals;
  std::vector<double> values;

  void add(const Csr& from, std::size_t row, double sign, double value) {
    normals.append_row(from, row, sign);
    values.push_back(value);
  }
};

class FiniteMethod {
 public:
  FiniteMethod(System& system, std::span<const double> start, const FiniteOptions& options)
      : system_(system),
        sets_(system.sets),
        options_(options),
        x_(start.begin(), start.end()),
        move_(x_.size()) {
    if (sets_.has_operators())
      throw Error("finite needs matrices, not matrix-free operators", {{"method"}});
    for (std::size_t i = 0; i < sets_.blocks().back().rows.begin; ++i) {
      if (is_empty(i) || sets_.row_bounds().lower[i] < sets_.row_bounds().upper[i]) continue;
      throw Error(fmt::format("finite needs room inside each constraint, but row {} of the stacked "
                              "constraints is an equation; lpa takes those",
                              i),
                  {{"method"}});
    }
    sets_.clamp_to_bounds(x_);
  }

  void run() {
    const double first = system_.consider(x_, "finite");
    double least = first;
    double shrink = 1;
    int idle = 0;
    for (std::int64_t i = 0; !system_.solved() && system_.monitor.running() && shrink > 1e-14;
         ++i) {
      const double epsilon = shrink * (options_.epsilon ? options_.epsilon(i)
                                                        : first / 100 / static_cast<double>(i + 1));
      if (std::isnan(system_.evaluate(x_))) return;
      require_nonnegative("epsilon", epsilon);
      const Linearization cuts = choose(linearize(), options_.cuts, epsilon);
      if (system_.met_not_finite) return;
      // An empty polyhedron suggests that ε is deeper than the feasible set. One cut always has
      // room.
      if (!find_move(cuts, epsilon)) {
        shrink /= 4;
        if (!find_move(choose(cuts, Cuts::worst, epsilon), epsilon / 4)) shake();
      }
      kernels::add_scaled(1, move_, x_);
      sets_.clamp_to_bounds(x_);
      system_.step(x_, "finite", epsilon);
      const double violation = system_.evaluate(x_);
      idle = violation < 0.9 * least ? 0 : idle + 1;
      if (idle == 0) least = violation;
      if (idle > 0 && idle % (cuts.values.size() > 1 ? 10 : 50 + 5 * std::ssize(x_)) == 0)
        shrink /= 10;
    }
  }

 private:
  // Such a row needs no room: it holds everywhere or nowhere.
  bool is_empty(std::size_t row) const { return sets_.matrix().row(row).size() == 0; }

  // Each side of a box is an inequality, and any other set gives one by its distance.
  Linearization linearize() {
    Linearization all{system_.gradients(), system_.values};
    const Csr& a = sets_.matrix();
    for (const MappedSets::Block& block : sets_.blocks().first(sets_.blocks().size() - 1)) {
      if (block.set) add_distance(block, all);
      for (std::size_t i = block.rows.begin; i < block.rows.end && !block.set; ++i) {
        const double above = system_.image[i] - sets_.row_bounds().upper[i];
        const double below = sets_.row_bounds().lower[i] - system_.image[i];
        if (is_empty(i) && std::max(above, below) <= 0) continue;
        if (std::isfinite(above)) all.add(a, i, 1, above);
        if (std::isfinite(below)) all.add(a, i, -1, below);
      }
    }
    return all;
  }

  void add_distance(const MappedSets::Block& block, Linearization& all) const {
    std::vector<double> normal(block.rows.size());
    kernels::combine(1, block.rows.of(system_.image), -1, block.rows.of(system_.nearest), normal);
    const double distance = kernels::norm(normal);
    if (distance == 0) return;
    kernels::scale(1 / distance, normal);
    all.normals.append_combination(sets_.matrix(), block.rows.begin, normal);
    all.values.push_back(distance);
  }

  static Linearization choose(const Linearization& all, Cuts which, double epsilon) {
    const auto norm = [&](std::size_t i) {
      return kernels::norm(all.normals.row(i).of(all.normals.values));
    };
    const double worst = std::ranges::max(all.values);
    double reach = 0;
    for (std::size_t i = 0; i < all.values.size() && which == Cuts::all; ++i) {
      if (all.values[i] > 0 && norm(i) > 0)
        reach = std::max(reach, (all.values[i] + epsilon) / norm(i));
    }
    Linearization chosen{Csr(all.normals.cols), {}};
    for (std::size_t i = 0; i < all.values.size(); ++i) {
      const bool wanted =
          which == Cuts::worst ? all.values[i] == worst : all.values[i] > -reach * norm(i);
      if (wanted) chosen.add(all.normals, i, 1, all.values[i]);
    }
    return chosen;
  }

  // The shortest move onto the cuts, within the bounds. Returns false if there is none.
  bool find_move(const Linearization& cuts, double epsilon) {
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
    // A large projection need not be sharp: the next step corrects it.
    const bool large = std::min(count, x_.size()) > 500;
    ProjectResult result = feasor::project(
        {.a = cuts.normals.view(), .row_upper = limits, .lower = lower, .upper = upper},
        {.method = large ? ProjectMethod::accelerated : ProjectMethod::automatic,
         .tolerance = large ? 1e-3 : 1e-8,
         .time_limit = system_.monitor.time_left(),
         .max_iterations = large ? 150 : 100,
         .threads = sets_.threads()});
    move_ = std::move(result.x);
    return result.status == Status::solved ||
           (large && result.status != Status::infeasible && result.distance > 0);
  }

  // At a zero subgradient the method has no direction, so it takes a small random one.
  void shake() {
    system_.random.fill_normal(move_);
    kernels::scale(1e-2 * std::max(kernels::max_abs(x_), 1.0), move_);
  }

  System& system_;
  MappedSets& sets_;
  const FiniteOptions& options_;
  std::vector<double> x_, move_;
};

}  // namespace

void run_finite(System& system, std::span<const double> start, const FiniteOptions& options) {
  FiniteMethod(system, start, options).run();
}

}  // namespace feasor::detail::feasible
