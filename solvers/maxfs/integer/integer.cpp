#include "solvers/maxfs/integer/integer.hpp"

#include <cmath>

#include "lib/linear/integer/branch_and_cut.hpp"
#include "lib/linear/integer/rounding.hpp"
#include "solvers/diagnosis/integer_methods.hpp"
#include "solvers/diagnosis/integers.hpp"
#include "solvers/diagnosis/stages.hpp"
#include "solvers/maxfs/integer/covering.hpp"
#include "solvers/maxfs/integer/programs.hpp"
#include "solvers/maxfs/integer/rest.hpp"
#include "solvers/maxfs/integer/total.hpp"
#include "solvers/maxfs/local_search/walks.hpp"

namespace feasor::detail::maxfs {
namespace {

// The decision and the relaxation may take these shares of the time that is left.
constexpr double decision_time_share = 0.9;
constexpr double relaxation_time_share = 0.4;
// Conflicts that need integers are covered before the relaxation, which cannot see them, is solved.
constexpr diagnosis::Budget first_covering{3e8, 1e4};
// The work of an early stage of branching, about two seconds, and that of a last one.
constexpr diagnosis::Budget brief_branching{2e9, 0};
constexpr diagnosis::Budget last_branching{2e10, 0};
// A point that was not completed must gain this share, and not just lean on the tolerance.
constexpr double rounding_gain = 1e-4;
// The most rounds of outer approximation, each with the tangents at the last one's point.
constexpr int most_tangent_rounds = 50;
// The solver's bound may be off by this share. Its costs are scaled so that the best point has this
// one, at which its absolute gap of 1e-5 is smaller still.
constexpr double branching_accuracy = 1e-7;
constexpr double scaled_best_cost = 1e3;

class IntegerPipeline {
 public:
  IntegerPipeline(State& state, int effort, ContinuousSolver solve_continuous)
      : state_(state),
        system_(state.system()),
        effort_(effort),
        solve_continuous_(solve_continuous) {}

  void run() {
    using P = IntegerPipeline;
    static constexpr std::array<diagnosis::Stage<P>, 12> stages{{
        {"decision", nullptr, {}, &P::decide},
        {"jumps by weight", &P::counts, {4e6, 100}, &P::run_jumps},
        {"hard rows", &P::violates_hard_rows, {}, &P::settle_hard_rows},
        {"moved conflicts", &P::may_move, brief_branching, &P::move},
        {"first hitting sets", &P::has_integer_conflict, first_covering, &P::cover},
        {"rounded relaxation", nullptr, {}, &P::relax},
        {"dives", nullptr, {3e7, 2000}, &P::dive},
        {"hitting sets", &P::may_cover, brief_branching, &P::cover},
        {"integer walk", &P::counts, {}, &P::walk},
        {"branching with big Ms", &P::has_big_ms, last_branching, &P::branch_on_count},
        {"more hitting sets", &P::lacks_big_ms, last_branching, &P::cover_to_the_end},
        {"branching on the violation", &P::may_branch_on_total, last_branching,
         &P::branch_on_total},
    }};
    run_stages(stages, *this, state_);
  }

  void run_briefly(double work) {
    if (may_move()) move(work);
    if (!state_.finished()) solve_continuous_columns(state_.best.copy());
    if (state_.finished() || !may_branch_on_total()) return;
    branch(violation_program(system_, system_.goal, {}), cost() * (1 - branching_accuracy), work);
  }

 private:
  double cost() const { return state_.best.weight(); }
  bool counts() { return system_.counts(); }
  bool violates_hard_rows() { return cost() >= (counts() ? system_.hard_weight : infinity); }
  bool may_cover() {
    return counts() && system_.hard_rows().size() < system_.rows() && !violates_hard_rows();
  }
  bool has_big_ms() {
    if (may_cover() && linear::can_branch()) count_program_ = count_program(system_);
    return count_program_.has_value();
  }
  bool lacks_big_ms() { return may_cover() && !count_program_; }
  bool may_branch_on_total() { return !counts() && !violates_hard_rows() && linear::can_branch(); }
  double until_the_limit(double work) const { return last_branching_work(state_, effort_ * work); }

  bool has_integer_conflict() { return needs_integers_ && may_cover(); }
  bool may_move() { return system_.goal == MaxfsGoal::violation && may_branch_on_total(); }

  void decide(double /*work*/) {
    const Rest all =
        decide_rest(state_, system_.row_bounds, Rounds::one, {.time = decision_time_share});
    needs_integers_ = !all.conflicts.empty() && all.conflicts[0].conflict.needs_integers;
    if (!counts()) return;
    record_conflicts(state_, all);
    state_.review_quickly();
  }

  void run_jumps(double work) { jump(state_, work); }

  void move(double work) {
    if (std::optional<std::vector<double>> x = move_conflicts(state_, work)) take(std::move(*x));
  }

  void relax(double /*work*/) {
    relaxed_ = solve_rounded_relaxation(
        state_, [&](State& relaxation) { solve_continuous_(relaxation, effort_); },
        {.time = relaxation_time_share});
  }

  void dive(double work) {
    dive_repeatedly(state_, relaxed_, work);
    if (!counts()) solve_continuous_columns(state_.best.copy());
  }

  void settle_hard_rows(double /*work*/) {
    diagnosis::settle_hard_rows(state_);
    if (!counts() && !state_.finished()) solve_continuous_columns(state_.best.copy());
  }

  void solve_continuous_columns(std::vector<double> x) {
    if (!has_continuous_columns(system_)) return;
    diagnosis::Demands demands = system_.demands();
    demands.integer.clear();
    State rest(state_);
    rest.attach({with_integers_fixed(system_, x), std::move(demands), state_.threads}, x);
    solve_continuous_(rest, effort_);
    state_.best.consider(rest.best.x(), Incumbent::Accept::no_heavier);
  }

  void take(std::vector<double> x) {
    if (counts()) return complete(state_, std::move(x));
    x.resize(system_.cols());
    system_.round(x);
    const double own = Incumbent(system_, x, state_.threads).weight();
    const double bound = state_.ledger.bound();
    // A point that meets the bound from either side needs no LP.
    if (diagnosis::closes_gap(own, bound) && diagnosis::closes_gap(bound, own))
      state_.best.consider(x);
    if (state_.finished()) return;
    solve_continuous_columns(x);
    if (own < (1 - rounding_gain) * cost()) state_.best.consider(x);
  }

  void cover(double work) { cover_integer_conflicts(state_, work); }
  void cover_to_the_end(double work) { cover_integer_conflicts(state_, until_the_limit(work)); }

  void walk(double /*work*/) {
    for (Walks walks(state_, effort_); walks.worth_a_round() && !state_.finished();)
      walks.run_round();
  }

  // Raises the bound, and returns the solver's point. Only points below `cutoff` count.
  std::vector<double> branch(linear::IntegerProgram program, double cutoff, double& work_left) {
    const bool is_whole = counts() && system_.whole_weights;
    const double scale = is_whole ? 1 : scaled_best_cost / cost();
    for (double& own : program.costs) own *= scale;
    linear::BranchingLimits limits = branching_limits(state_, work_left);
    limits.cutoff = scale * cutoff;
    limits.good_enough = scale * state_.ledger.bound() * (1 + branching_accuracy);
    linear::Branching found = linear::solve_integer_program(program, limits);
    work_left -= found.work;
    if (!found.x.empty()) take(found.x);
    double bound = found.bound / scale;
    if (is_whole) bound = std::ceil(bound * (1 - branching_accuracy));
    if (found.bound == limits.cutoff || bound >= cost() * (1 - branching_accuracy)) bound = cost();
    const auto any_row = [](std::size_t) { return true; };
    state_.ledger.raise({{Claim::Source::outside_solver, system_.rows_where(any_row), bound}});
    found.x.resize(found.x.empty() ? 0 : system_.cols());
    return std::move(found.x);
  }

  void branch_on_count(double work) {
    double work_left = until_the_limit(work);
    branch(count_program_.value_or(linear::IntegerProgram()),
           system_.whole_weights ? cost() - 0.5 : cost() * (1 - branching_accuracy), work_left);
  }

  void branch_on_total(double work) {
    std::vector<std::vector<double>> points{relaxed_, state_.best.copy()};
    const int rounds = system_.goal == MaxfsGoal::squares ? most_tangent_rounds : 1;
    double work_left = until_the_limit(work);
    for (int round = 0; round < rounds && work_left > 0 && !state_.finished(); ++round) {
      const double before = cost();
      points.push_back(branch(violation_program(system_, system_.goal, points),
                              cost() * (1 - branching_accuracy), work_left));
      if (points.back().empty()) return;
      if (cost() < before) points.push_back(state_.best.copy());
    }
  }

  State& state_;
  const LinearSystem& system_;
  int effort_;
  ContinuousSolver solve_continuous_;
  std::vector<double> relaxed_ = state_.best.copy();
  std::optional<linear::IntegerProgram> count_program_;
  bool needs_integers_ = false;  // The first conflict does.
};

}  // namespace

void run_integer(State& state, int effort, ContinuousSolver solve_continuous) {
  IntegerPipeline(state, effort, solve_continuous).run();
}

void move_dropped_rows(State& state, double work, ContinuousSolver solve_continuous) {
  IntegerPipeline(state, 1, solve_continuous).run_briefly(work);
}

}  // namespace feasor::detail::maxfs
