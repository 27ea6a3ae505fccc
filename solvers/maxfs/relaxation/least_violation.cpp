#include "solvers/maxfs/relaxation/least_violation.hpp"

#include <array>
#include <cmath>

#include "lib/linear/certificate.hpp"
#include "lib/linear/elastic_program.hpp"
#include "solvers/maxfs/relaxation/elastic_simplex.hpp"
#include "solvers/maxfs/relaxation/violation_descent.hpp"

namespace feasor::detail::maxfs {
namespace {

// A hard row's price starts at this multiple of the dearest soft one, and rises by it each time
// that one gives way. A larger factor would cost the soft rows their accuracy.
constexpr double hard_price_factor = 100;
// Each solve starts from the last one's point, and so removes its rounding errors.
constexpr int most_total_solves = 8;
// Where many points are optimal, the method ends amid them and violates every row that any of them
// does. Prices that are disturbed by these shares, tried in turn, single out a vertex.
constexpr std::array vertex_noises{1e-2, 1e-5};
// Within this share of a certificate's radius, its leftovers cannot touch the bound's sixth digit.
constexpr double radius_share = 1e-7;
// Rows at the edge of being violated settle only as the root of the gap, so it must be tiny.
constexpr double final_gap = 1e-13;
// The simplex method reports after this many pivots.
constexpr std::int64_t pivots_between_steps = 1000;
// Rows are solved to this share of the tolerance.
constexpr double total_precision_share = 1e-3;
// From this work in a pass, the first iteration may be long in coming. Descent then takes a few
// steps before the analysis, and goes on for the work of one iteration of the interior-point
// method. It gets all the time if that has none for its usual number. A step costs about so many
// passes.
constexpr double least_pass_for_descent = 1e5;
constexpr double first_descent_steps = 20;
constexpr double most_descent_steps = 1e4;
constexpr double usual_path_iterations = 30;
constexpr double passes_per_descent_step = 6;
constexpr int descent_steps_between_reports = 10;

class LeastViolation {
 public:
  LeastViolation(Search& search, const MaxfsOptions& options)
      : search_(search),
        goal_(options.minimize),
        threads_(search.monitor.threads()),
        system_(LinearSystem::of(search.model, options.tolerance, threads_)),
        prices_(system_.rows()),
        squared_(system_.rows()),
        is_constant_(system_.rows()),
        total_(total_violation(system_, goal_, search.best.x)) {
    double dearest = 0;
    for (std::size_t i = 0; i < system_.rows(); ++i) {
      if (system_.is_hard(i) || set_aside_if_constant(i)) continue;
      squared_[i] = goal_ == MaxfsGoal::squares ? 1 : 0;
      prices_[i] = system_.weights[i] / std::pow(system_.row_scale[i], 1 + squared_[i]);
      dearest = std::max(dearest, prices_[i]);
    }
    for (std::size_t i = 0; i < system_.rows(); ++i) {
      if (system_.is_hard(i)) prices_[i] = hard_price_factor * dearest;
    }
  }

  void run() {
    search_.total_violation_bound = constant_cost_;
    if (total_ == 0 || is_proven()) return;
    std::optional<ViolationDescent> descent;
    if (system_.pass_work() > least_pass_for_descent)
      descend(descent.emplace(system_, goal_, search_.best.x, threads_), first_descent_steps);
    if (is_done()) return;
    const double work = program_.emplace(system_, threads_).iteration_work();
    const bool lacks_time = usual_path_iterations * work >
                            linear::work_within(search_.monitor.seconds_left(), threads_);
    if (descent) {
      const double steps = work / (passes_per_descent_step * system_.pass_work());
      descend(*descent, lacks_time ? infinity : std::min(steps, most_descent_steps));
    }
    if (work < infinity) solve_by_interior_point();
    if (goal_ == MaxfsGoal::violation && !is_done()) solve_by_simplex();
  }

 private:
  using Solution = linear::ElasticProgram::Solution;

  // A row of fixed columns costs the same at every point, and no multiplier is needed to prove
  // that.
  bool set_aside_if_constant(std::size_t row) {
    const auto is_fixed = [&](std::size_t j) {
      return system_.bounds.lower[j] == system_.bounds.upper[j];
    };
    if (!std::ranges::all_of(system_.a.row(row).of(system_.a.indices), is_fixed)) return false;
    const double violation = system_.violation(row, system_.a.row_times(row, system_.bounds.lower));
    constant_cost_ += cost_of_excess(goal_, system_.weights[row], std::max(violation, 0.0));
    is_constant_[row] = 1;
    return true;
  }

  void descend(ViolationDescent& descent, double steps) {
    for (bool descends = true; descends && steps >= 1 && !is_done();) {
      for (int k = 0; k < descent_steps_between_reports && descends; ++k, --steps)
        descends = descent.step() && search_.monitor.running();
      take_if(descent.x(), total_);
      search_.monitor.step({.stage = "descent",
                            .objective = total_,
                            .merit = search_.total_violation_bound,
                            .x = search_.best.x});
    }
  }

  void solve_by_interior_point() {
    std::vector<double> centre = search_.best.x;
    for (int round = 0; round < most_total_solves && !is_done(); ++round) {
      Solution solution = solve(centre, prices_, true);
      is_feasible_ = solution.feasible && take_if(solution.x, infinity);
      if (is_feasible_) return;
      take_if(solution.x, total_);
      raise_bound(solution.multipliers);
      if (!is_done()) raise_bound(solution.inner_multipliers);
      if (!is_done() && goal_ == MaxfsGoal::squares) raise_bound(weighted_excesses());
      raise_hard_prices(solution);
      centre = std::move(solution.x);
    }
    if (goal_ == MaxfsGoal::violation && is_proven()) move_to_vertex();
  }

  void solve_by_simplex() {
    std::int64_t pivots = 0;
    ElasticSimplex lp(system_, [&] {
      if (++pivots % pivots_between_steps != 0) return search_.monitor.running();
      return search_.monitor.step({.stage = "simplex",
                                   .objective = total_,
                                   .merit = search_.total_violation_bound,
                                   .x = search_.best.x});
    });
    if (!lp.available()) return;
    for (std::size_t i = 0; i < system_.rows(); ++i) {
      lp.set_role(i, ElasticSimplex::Role::kept);
      if (!system_.is_hard(i)) lp.set_price(i, system_.weights[i] / system_.typical_weight);
    }
    if (!lp.solve()) return;
    std::vector<double> x(lp.x().begin(), lp.x().end());
    system_.clamp(x);
    take_if(x, total_);
    raise_bound(lp.multipliers());
  }

  // The gradient of the squares, which is the multipliers where no hard row is tight.
  std::vector<Entry> weighted_excesses() const {
    std::vector<Entry> excesses;
    for (std::size_t i = 0; i < system_.rows(); ++i) {
      const double activity = system_.a.row_times(i, search_.best.x);
      if (system_.is_hard(i) || !system_.violates(i, activity)) continue;
      const double nearest =
          std::clamp(activity, system_.row_bounds.lower[i], system_.row_bounds.upper[i]);
      excesses.push_back({i, system_.weights[i] * (activity - nearest)});
    }
    return excesses;
  }

  bool is_proven() const {
    return is_feasible_ || closes_gap(total_, search_.total_violation_bound);
  }
  bool is_done() { return is_proven() || !search_.monitor.running(); }

  Solution solve(std::span<const double> centre, std::span<const double> prices, bool with_proof) {
    const auto watch = [&](std::span<const double> x, std::span<const double> activities) {
      double worst = 0;
      for (std::size_t i = 0; i < system_.rows(); ++i)
        worst = std::max(worst, system_.violation(i, activities[i]));
      return search_.monitor.step(
          {.stage = "least violation",
           .objective = std::min(total_, total_violation(system_, goal_, x)),
           .violation = worst,
           .merit = search_.total_violation_bound,
           .x = x});
    };
    return program_->solve({.centre = centre,
                            .prices = prices,
                            .precision = total_precision_share * system_.tolerance,
                            .with_multipliers = with_proof,
                            .squared = squared_,
                            .gap = final_gap},
                           watch);
  }

  bool take_if(std::span<const double> x, double below) {
    const double total = total_violation(system_, goal_, x);
    if (!(total < below)) return false;
    total_ = total;
    search_.best.x.assign(x.begin(), x.end());
    return true;
  }

  void raise_hard_prices(const Solution& solution) {
    const auto is_hard = [&](const Entry& row) { return system_.is_hard(row.index); };
    if (std::ranges::none_of(solution.violated, is_hard)) return;
    for (std::size_t i = 0; i < system_.rows(); ++i)
      prices_[i] *= system_.is_hard(i) ? hard_price_factor : 1;
  }

  void raise_bound(std::vector<Entry> multipliers) {
    std::erase_if(multipliers, [&](const Entry& y) { return is_constant_[y.index] != 0; });
    linear::CertificateChecker checker(system_, 0);
    const linear::Certificate certificate = checker.refine(
        multipliers,
        {.threads = threads_, .go_on = [&] { return search_.monitor.seconds_left() > 0; }});
    double largest = 0;
    double squares = 0;
    for (const auto& [i, y] : certificate.multipliers) {
      if (system_.is_hard(i)) continue;
      largest = std::max(largest, std::abs(y) / system_.weights[i]);
      squares += y * y / system_.weights[i];
    }
    if (!certificate.proven() || largest == 0) return;
    const double margin = certificate.margin;
    const double bound = constant_cost_ + (goal_ == MaxfsGoal::squares ? margin * margin / squares
                                                                       : margin / largest);
    if (bound <= search_.total_violation_bound) return;
    search_.total_violation_bound = bound;
    search_.proof_radius = radius_share * certificate.radius;
  }

  std::size_t count_violated(std::span<const double> x) const {
    std::size_t count = 0;
    for (std::size_t i = 0; i < system_.rows(); ++i)
      count += system_.violates(i, system_.a.row_times(i, x)) ? 1 : 0;
    return count;
  }

  void move_to_vertex() {
    for (const double noise : vertex_noises) {
      const std::size_t violated = count_violated(search_.best.x);
      if (violated <= 1 || !search_.monitor.running()) return;
      std::vector<double> prices = prices_;
      for (double& price : prices) price *= 1 + noise * search_.random.uniform();
      const std::vector<double> x = solve(search_.best.x, prices, false).x;
      const double total = total_violation(system_, goal_, x);
      if (total > total_ && !closes_gap(total, search_.total_violation_bound)) continue;
      if (count_violated(x) < violated) take_if(x, infinity);
      return;
    }
  }

  Search& search_;
  MaxfsGoal goal_;
  int threads_;
  LinearSystem system_;
  std::optional<linear::ElasticProgram> program_;
  std::vector<double> prices_;
  std::vector<char> squared_, is_constant_;
  double constant_cost_ = 0;
  double total_;
  bool is_feasible_ = false;
};

}  // namespace

double total_violation(const LinearSystem& system, MaxfsGoal goal, std::span<const double> x) {
  double total = 0;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    const double activity = system.a.row_times(i, x);
    if (!system.is_hard(i)) {
      total +=
          cost_of_excess(goal, system.weights[i], std::max(system.violation(i, activity), 0.0));
    } else if (system.violates(i, activity)) {
      return infinity;
    }
  }
  return total;
}

bool keep_hard_rows(Search& search, MaxfsProblem problem, MaxfsOptions options) {
  std::vector<double> weights(search.model.rows());
  for (std::size_t i = 0; i < weights.size(); ++i)
    weights[i] = search.model.is_hard(i) ? infinity : 0;
  problem.weights = weights;
  options.minimize = MaxfsGoal::count;
  if (!options.start.has_value()) options.start = 0.0;
  MaxfsResult found = search.solve_other(problem, options);
  search.best.x = std::move(found.x);
  if (found.status == Status::infeasible) {
    search.hard_conflict = std::move(found.conflict);
    search.proof_radius = found.proof_radius;
  }
  return found.violated_weight < infinity;
}

void run_least_violation(Search& search, const MaxfsProblem& problem, const MaxfsOptions& options) {
  search.proof_tried = true;
  if (keep_hard_rows(search, problem, options)) LeastViolation(search, options).run();
}

}  // namespace feasor::detail::maxfs
