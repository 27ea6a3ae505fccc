#include "solvers/maxfs/integer/integer.hpp"

#include <cmath>
#include <utility>

#include "lib/linear/branch_and_cut.hpp"
#include "lib/linear/integers.hpp"
#include "lib/linear/presolve.hpp"
#include "solvers/maxfs/integer/covering.hpp"
#include "solvers/maxfs/integer/dive.hpp"
#include "solvers/maxfs/integer/programs.hpp"
#include "solvers/maxfs/local_search/walks.hpp"
#include "solvers/maxfs/relaxation/least_violation.hpp"

namespace feasor::detail::maxfs {
namespace {

// The relaxation may take this share of a time limit.
constexpr double relaxation_time_share = 0.4;
// A dive may take a base of work, plus this many passes over the system.
constexpr double dive_passes = 2000;
constexpr double base_dive_work = 3e7;
// Dives end after this many in a row without a gain, or once those have cost a full dive's work.
constexpr int most_idle_dives = 20;
// Cbc's work on a set of rows, about two seconds, before the walks get their turn.
constexpr double brief_branching_work = 2e9;
// Its work in the last stage. Under a time limit it goes on until then instead.
constexpr double last_branching_work = 2e10;
// A conflict's trials each get this multiple of the work of its proof, and at least this much.
constexpr double trial_to_proof = 10;
constexpr double least_trial_work = 1e8;
// Conflicts are sought around this many rows, in neighbourhoods that grow from this size by this
// factor.
constexpr std::size_t most_neighbourhoods = 8;
constexpr std::size_t least_neighbourhood = 30;
constexpr std::size_t neighbourhood_growth = 4;
// A completion aims this far inside the tolerance, at whose edge Cbc leaves its points.
constexpr double completion_tolerance_share = 1e-2;
// A point that was not completed must gain this share, and not just lean on the tolerance.
constexpr double rounding_gain = 1e-4;
// A completion gives up the rows that its start misses by this many tolerances.
constexpr double clear_miss = 10;
// The last completion may choose other rows, in this many iterations.
constexpr std::int64_t last_completion_iterations = 100;
// The most rounds of outer approximation, each with the tangents at the last one's point.
constexpr int most_tangent_rounds = 50;
// Cbc's bound may be off by this share. Its costs are scaled so that the best point has this one,
// at which its absolute gap of 1e-5 is smaller still.
constexpr double branching_accuracy = 1e-7;
constexpr double scaled_best_cost = 1e3;

class IntegerPipeline {
 public:
  IntegerPipeline(Search& search, const MaxfsProblem& problem, const MaxfsOptions& options)
      : search_(search),
        monitor_(search.monitor),
        problem_(problem),
        options_(options),
        counts_(options.minimize == MaxfsGoal::count),
        system_(LinearSystem::of(search.model, options.tolerance, monitor_.threads())),
        bound_(counts_ ? search.lower_bound : search.total_violation_bound) {
    system_.integer = problem.integer;
    for (std::size_t j = 0; j < system_.cols(); ++j)
      has_continuous_ = has_continuous_ ||
                        (!system_.integer[j] && system_.bounds.lower[j] < system_.bounds.upper[j]);
  }

  void run() {
    search_.proof_tried = true;
    solve_relaxation();
    offer(relaxed_);
    if (options_.start.has_value())
      offer(expand_finite(options_.start, "start", search_.model.variables, 0));
    if (!finished()) dive();
    if (cost_ >= hard_cost()) refute_neighbourhoods();
    if (cost_ >= hard_cost()) decide_hard_rows(brief_branching_work);
    // With no soft rows, that has asked all there is to ask.
    if (counts_ && has_soft_rows() && !finished()) decide_kept_rows();
    if (counts_ && has_soft_rows()) cover(brief_branching_work);
    if (counts_ && !finished()) walk();
    if (cost_ >= hard_cost()) decide_hard_rows(last_work());
    if (cost_ < hard_cost() && !finished()) counts_ ? prove_count() : branch_on_violation();
    if (counts_ && has_continuous_ && cost_ > 0 && !search_.hard_conflict) complete_best();
  }

 private:
  double hard_cost() const { return counts_ ? system_.hard_weight : infinity; }
  bool has_soft_rows() const {
    return std::ranges::any_of(
        system_.weights, [&](double weight) { return weight > 0 && weight < system_.hard_weight; });
  }
  double last_work() const {
    return monitor_.seconds_left() < infinity ? infinity
                                              : options_.starts.value_or(1) * last_branching_work;
  }
  bool finished() {
    return search_.hard_conflict || cost_ == 0 ||
           (counts_ ? meets(cost_, bound_) : closes_gap(cost_, bound_)) || !monitor_.running();
  }
  bool step(std::string_view stage) {
    return monitor_.step(
        {.stage = stage, .objective = cost_, .merit = bound_, .x = search_.best.x});
  }
  linear::BranchingLimits limits(double most_work) {
    return {[this] { return step("branch and cut"); }, [this] { return monitor_.seconds_left(); }, most_work};
  }

  double cost_at(std::span<const double> x) const {
    std::vector<double> activities(system_.rows());
    system_.a.multiply(x, activities, monitor_.threads());
    const double weight = system_.violated_weight(activities);
    return counts_ || weight == 0 ? weight : total_violation(system_, options_.minimize, x);
  }

  // Rounds the point, and takes it unless it is worse.
  void offer(std::vector<double> x) {
    x.resize(system_.cols());
    round_integers(system_, x);
    const double cost = cost_at(x);
    if (cost > cost_) return;
    search_.best.violated_weight = cost_ = cost;
    search_.best.x = std::move(x);
  }

  // The problem in the continuous variables, with the integers fixed at those of x.
  MaxfsProblem with_integers_of(std::span<const double> x) const {
    Bounds fixed = system_.bounds;
    for (std::size_t j = 0; j < x.size(); ++j) {
      if (system_.integer[j]) fixed.lower[j] = fixed.upper[j] = x[j];
    }
    MaxfsProblem rest = problem_;
    rest.integer.clear();
    rest.lower = std::move(fixed.lower);
    rest.upper = std::move(fixed.upper);
    return rest;
  }

  void complete(std::vector<double> x) {
    x.resize(system_.cols());
    round_integers(system_, x);
    if (!has_continuous_) return offer(x);
    MaxfsProblem rest = with_integers_of(x);
    MaxfsOptions options = options_;
    options.start = x;
    if (counts_) {
      std::vector<double> weights(system_.rows());
      for (std::size_t i = 0; i < weights.size(); ++i) {
        const double miss = system_.violation(i, system_.a.row_times(i, x));
        weights[i] = miss > clear_miss * system_.tolerance ? 0 : system_.weights[i];
      }
      rest.weights = std::move(weights);
      options.tolerance *= completion_tolerance_share;
      options.max_iterations = last_completion_iterations;
    }
    offer(search_.solve_other(rest, options).x);
    if (cost_at(x) < (1 - rounding_gain) * cost_) offer(x);
  }

  // It also brings the dropped rows as near to holding as they can come.
  void complete_best() {
    MaxfsOptions options = options_;
    options.start = search_.best.x;
    options.max_iterations = last_completion_iterations;
    offer(search_.solve_other(with_integers_of(search_.best.x), options).x);
  }

  // A row that no integers satisfy is left out, and its weight is added to the bound.
  void solve_relaxation() {
    linear::Polyhedron rounded = system_;
    if (counts_) linear::round_rows(rounded, system_.integer, system_.tolerance, 0);
    Bounds& sides = rounded.row_bounds;
    for (std::size_t i = 0; i < system_.rows(); ++i) {
      if (sides.lower[i] <= sides.upper[i]) continue;
      sides.lower[i] = -infinity;
      sides.upper[i] = infinity;
      if (!system_.is_hard(i)) bound_ += system_.weights[i];
      if (system_.is_hard(i) && !search_.hard_conflict) report_conflict({i}, 0);
    }
    MaxfsResult found = search_.solve_other({.a = problem_.a,
                                             .row_lower = sides.lower,
                                             .row_upper = sides.upper,
                                             .lower = system_.bounds.lower,
                                             .upper = system_.bounds.upper,
                                             .weights = problem_.weights},
                                            options_, relaxation_time_share);
    bound_ += counts_ ? found.lower_bound : found.total_violation_bound;
    search_.proof_radius = found.proof_radius;
    relaxed_ = std::move(found.x);
    if (found.status != Status::infeasible || search_.hard_conflict) return;
    search_.hard_conflict = std::move(found.conflict);
    if (leans_on_rounding(*search_.hard_conflict, sides))
      report_conflict(search_.hard_conflict->rows, 0);
  }

  bool leans_on_rounding(const Conflict& conflict, const Bounds& sides) const {
    const auto any_differs = [](const auto& indices, const auto& used, VectorView given) {
      return std::ranges::any_of(indices, [&](std::size_t k) {
        return std::isfinite(used[k]) && used[k] != given.value_or(k, used[k]);
      });
    };
    return any_differs(conflict.rows, sides.lower, problem_.row_lower) ||
           any_differs(conflict.rows, sides.upper, problem_.row_upper) ||
           any_differs(conflict.lower_bounds, system_.bounds.lower, problem_.lower) ||
           any_differs(conflict.upper_bounds, system_.bounds.upper, problem_.upper);
  }

  void report_conflict(std::vector<std::size_t> rows, double proof_work) {
    search_.hard_conflict = linear::reduce_integer_conflict(
        system_, system_.integer, std::move(rows), system_.tolerance,
        limits(std::max(least_trial_work, trial_to_proof * proof_work)));
  }

  void dive() {
    Dive diver(system_, monitor_);
    const double most_work = base_dive_work + dive_passes * system_.pass_work();
    if (!counts_) return complete(diver.run(relaxed_, most_work, search_.random));
    double idle_work = 0;
    for (int idle = 0; idle < most_idle_dives && idle_work < most_work && !finished(); ++idle) {
      const double before = cost_;
      offer(diver.run(relaxed_, most_work, search_.random));
      idle_work += diver.work();
      if (cost_ < before) {
        idle = -1;
        idle_work = 0;
      }
      step("dive");
    }
  }

  template <class Chosen>
  std::vector<std::size_t> rows_where(Chosen chosen) const {
    std::vector<std::size_t> rows;
    for (std::size_t i = 0; i < system_.rows(); ++i) {
      if (system_.weights[i] > 0 && chosen(i)) rows.push_back(i);
    }
    return rows;
  }

  linear::IntegerDecision decide(std::span<const std::size_t> rows, double most_work) {
    return linear::decide_integers(system_, rows, system_.integer, system_.tolerance,
                                   limits(most_work));
  }

  // Most conflicts are local, and lie where the best point fails. Cbc refutes a neighbourhood far
  // sooner than the whole, and leaves less to delete.
  void refute_neighbourhoods() {
    const auto is_hard = [&](std::size_t i) { return system_.is_hard(i); };
    std::vector<std::size_t> failing = rows_where([&](std::size_t i) {
      return is_hard(i) && system_.violates(i, system_.a.row_times(i, search_.best.x));
    });
    search_.random.shuffle(std::span(failing));
    failing.resize(std::min(failing.size(), most_neighbourhoods));
    for (std::size_t size = least_neighbourhood; neighbourhood_growth * size <= system_.rows();
         size *= neighbourhood_growth) {
      for (const std::size_t row : failing) {
        if (finished()) return;
        std::vector<std::size_t> rows = linear::rows_around(system_, row, size, is_hard);
        const linear::IntegerDecision decision = decide(rows, least_trial_work);
        if (decision.refuted) return report_conflict(std::move(rows), decision.work);
        if (!decision.satisfied) return;
      }
    }
  }

  void decide_hard_rows(double most_work) {
    if (finished()) return;
    std::vector<std::size_t> rows = rows_where([&](std::size_t i) { return system_.is_hard(i); });
    linear::IntegerDecision decision = decide(rows, most_work);
    if (decision.satisfied) complete(std::move(decision.x));
    if (decision.refuted) report_conflict(std::move(rows), decision.work);
  }

  // Often the relaxation's choice of rows has an integer point too.
  void decide_kept_rows() {
    const auto is_kept = [&](std::size_t i) {
      return !system_.violates(i, system_.a.row_times(i, relaxed_));
    };
    linear::IntegerDecision decision = decide(rows_where(is_kept), brief_branching_work);
    if (decision.satisfied) complete(std::move(decision.x));
  }

  void cover(double most_work) {
    const double until = covering_.work() + most_work;
    while (!finished() && cost_ < hard_cost()) {
      std::vector<double> x = covering_.run_round(cost_, until - covering_.work());
      if (x.empty()) return;
      const double before = cost_;
      const std::size_t conflicts = covering_.conflicts();
      complete(std::move(x));
      if (cost_ == before && std::exchange(conflicts_before_, conflicts) == conflicts) return;
    }
  }

  void walk() {
    LinearSearch linear(system_, monitor_, search_.best.x, options_.seed);
    Walks walks(linear, options_.starts.value_or(1));
    while (walks.worth_a_round() && !finished()) {
      walks.run_round();
      offer({linear.best.x().begin(), linear.best.x().end()});
    }
  }

  // Raises the bound, and returns Cbc's point. Only points that cost less than `cutoff` count.
  std::vector<double> branch(linear::IntegerProgram program, double cutoff, double& work_left) {
    const double scale = counts_ && system_.whole_weights ? 1 : scaled_best_cost / cost_;
    for (double& cost : program.costs) cost *= scale;
    linear::BranchingLimits given = limits(work_left);
    given.cutoff = scale * cutoff;
    given.good_enough = scale * bound_ * (1 + branching_accuracy);
    linear::Branching found = linear::solve_integer_program(program, given);
    work_left -= found.work;
    if (!found.x.empty()) complete(found.x);
    double bound = found.bound / scale;
    if (counts_ && system_.whole_weights) bound = std::ceil(bound * (1 - branching_accuracy));
    if (found.bound == given.cutoff || bound >= cost_ * (1 - branching_accuracy)) bound = cost_;
    bound_ = std::max(bound_, bound);
    found.x.resize(found.x.empty() ? 0 : system_.cols());
    return std::move(found.x);
  }

  void prove_count() {
    std::optional<linear::IntegerProgram> program = count_program(system_);
    if (!program || !linear::can_branch()) return cover(last_work());
    double work_left = last_work();
    branch(std::move(*program),
           system_.whole_weights ? cost_ - 0.5 : cost_ * (1 - branching_accuracy), work_left);
  }

  void branch_on_violation() {
    if (!linear::can_branch()) return;
    std::vector<std::vector<double>> points{relaxed_, search_.best.x};
    const int rounds = options_.minimize == MaxfsGoal::squares ? most_tangent_rounds : 1;
    double work_left = last_work();
    for (int round = 0; round < rounds && work_left > 0 && !finished(); ++round) {
      const double before = cost_;
      points.push_back(branch(violation_program(system_, options_.minimize, points),
                              cost_ * (1 - branching_accuracy), work_left));
      if (points.back().empty()) return;
      if (cost_ < before) points.push_back(search_.best.x);
    }
  }

  Search& search_;
  Monitor& monitor_;
  const MaxfsProblem& problem_;
  const MaxfsOptions& options_;
  bool counts_;
  bool has_continuous_ = false;
  LinearSystem system_;
  IntegerCovering covering_{search_, system_, problem_};
  std::size_t conflicts_before_ = 0;
  std::vector<double> relaxed_;
  double cost_ = infinity;  // Of the best point.
  double& bound_;
};

}  // namespace

void run_integer(Search& search, const MaxfsProblem& problem, const MaxfsOptions& options) {
  IntegerPipeline(search, problem, options).run();
}

}  // namespace feasor::detail::maxfs
