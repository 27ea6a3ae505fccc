#include "solvers/diagnosis/decide.hpp"

#include <cassert>
#include <set>

#include "lib/linear/local_simplex.hpp"
#include "lib/linear/presolve.hpp"
#include "solvers/diagnosis/elastic_solver.hpp"
#include "solvers/diagnosis/integers.hpp"
#include "solvers/diagnosis/part.hpp"
#include "solvers/diagnosis/reduce.hpp"
#include "solvers/diagnosis/stages.hpp"
#include "solvers/diagnosis/vertex.hpp"
#include "solvers/diagnosis/violation_descent.hpp"

namespace feasor::detail::diagnosis {
namespace {

// A choice is made from up to this many conflicts.
constexpr std::size_t enough_conflicts = 16;
// The passes over the system that propagation counts as.
constexpr double propagation_passes = 20;
// Rows are sampled if there are this many to a variable.
constexpr std::size_t tall_rows_per_column = 8;
// Each round adds this many rows for each variable, which is about what a conflict needs.
constexpr std::size_t sampled_per_column = 2;
// Beyond this share of their work, the first insertions must have done as large a share of the
// rows.
constexpr double grace_share = 0.1;
// After the LP, they get this share of its work.
constexpr double insertions_to_lp = 0.5;
// Random prices, within this factor, keep the LP from spreading a violation over equal rows.
constexpr double price_spread = 2;
// Trusted rows cost this much more, so that the others are the ones to give.
constexpr double trusted_price = 10;

class Decision {
 public:
  Decision(State& state, Wanted wanted)
      : state_(state),
        system_(state.system()),
        wanted_(wanted),
        enough_(wanted.is_all ? system_.rows() : enough_conflicts),
        solver_(state) {}

  // An interior-point solve takes about a thousand passes.
  void run() {
    using D = Decision;
    static constexpr std::array<Stage<D>, 6> stages{{
        {"propagation", nullptr, {}, &D::propagate},
        {"row sampling", &D::is_tall, {}, &D::sample_rows},
        {"insertion", &D::is_wide, {3e5, 150}, &D::insert_first},
        {"least squares", &D::lp_is_slow, {0, 3000}, &D::descend},
        {"elastic LP", &D::lp_fits, {3e5, 0}, &D::solve_elastic_lp},
        {"simplex", nullptr, {1e10, 1e4}, &D::solve_by_simplex},
    }};
    run_stages(stages, *this, state_);
    if (!state_.settled() && solver_.lacked_time()) state_.monitor.stop(Status::time_limit);
  }

 private:
  bool is_tall() { return system_.rows() > tall_rows_per_column * system_.cols(); }
  bool is_wide() { return !is_tall(); }
  bool lp_is_slow() { return solver_.is_slow(); }
  bool lp_fits() { return solver_.available(); }

  void propagate(double /*work*/) { propagate_bounds(state_, enough_); }

  // It gives up once the sample is half of the rows.
  void sample_rows(double /*work*/) {
    std::vector<double> x = state_.best.copy();
    std::vector<std::size_t> sample;
    while (!state_.finished()) {
      std::vector<std::size_t> violated = Incumbent(system_, x, state_.threads).violated_rows();
      state_.random.shuffle(std::span(violated));
      violated.resize(std::min(violated.size(), sampled_per_column * (system_.cols() + 1)));
      sample.insert(sample.end(), violated.begin(), violated.end());
      if (violated.empty() || 2 * sample.size() > system_.rows()) return;
      std::ranges::sort(sample);
      Part part(state_, sample, {}, x);
      decide(part.state, wanted_);
      for (linear::Certificate& conflict : part.state.ledger.take_unreduced())
        state_.ledger.record(part.in_whole(std::move(conflict)));
      if (part.state.best.weight() > 0) return;
      part.scatter(x);
      state_.best.consider(x);
      state_.step_after(system_.pass_work(), "sampling");
    }
  }

  void insert_first(double work) { insert_rows(state_.best.copy(), work, grace_share); }

  // It may spend `free_share` of the work without progress.
  void insert_rows(std::vector<double> x, double most_work, double free_share) {
    using Outcome = linear::LocalSimplex::Outcome;
    const Incumbent start(system_, x, state_.threads);
    const std::vector<std::size_t> rows = start.violated_rows();
    linear::LocalSimplex simplex(system_, system_.tolerance,
                                 [&] { return state_.step("insertion"); });
    simplex.begin(start.x(), start.activities(), state_.random.index(~std::size_t{0}));
    std::vector<linear::Certificate> found;
    double done = 0;
    for (const std::size_t row : rows) {
      const double before = simplex.work();
      const double share = free_share + ++done / static_cast<double>(rows.size());
      const double allowed = most_work * std::min(share, 1.0) - before;
      if (allowed <= 0 || found.size() >= enough_) break;
      if (simplex.satisfied(row)) continue;
      Outcome outcome = simplex.insert({.row = row, .most_work = allowed});
      if (outcome == Outcome::conflict && !simplex.certificate().proven())
        outcome = simplex.insert({.row = row, .most_work = allowed, .slack = system_.slack()});
      if (outcome == Outcome::conflict) found.push_back(simplex.certificate());
      if (!state_.step_after(simplex.work() - before, "insertion")) break;
    }
    for (const auto& [j, value] : simplex.moved_columns()) x[j] = value;
    state_.best.consider(x);
    for (linear::Certificate& conflict : found) state_.ledger.record(std::move(conflict));
  }

  void descend(double work) { refute_by_least_squares(state_, work); }

  void solve_elastic_lp(double least_insertion_work) {
    std::vector<double> prices;
    for (const bool trusted : system_.trusted)
      prices.push_back(state_.random.uniform(1, price_spread) * (trusted ? trusted_price : 1));
    ElasticSolver::Solution solution = solver_.solve_once(state_.best.copy(), prices, true);
    if (!state_.finished())
      insert_rows(solution.x, least_insertion_work + insertions_to_lp * solution.work, 1);
    solver_.settle(std::move(solution), prices, true);
  }

  void solve_by_simplex(double work) {
    for (const RowUnits units : {RowUnits::scaled, RowUnits::given}) {
      if (state_.finished()) return;
      if (auto conflict = ChebyshevProgram(state_, units).solve(work))
        state_.ledger.record(*conflict);
    }
  }

  State& state_;
  const LinearSystem& system_;
  Wanted wanted_;
  std::size_t enough_;
  ElasticSolver solver_;
};

// Trusted rows stay, unless they conflict among themselves. Returns whether there was a conflict.
bool set_published_aside(State& state) {
  const std::span<const Refutation> found = state.ledger.set_aside();
  const auto is_trusted = [&](std::size_t i) { return state.system().trusted[i]; };
  std::set<std::size_t> groups;
  for (const Refutation& refutation : found) {
    const bool all_trusted = std::ranges::all_of(refutation.conflict.rows, is_trusted);
    for (const std::size_t i : refutation.conflict.rows) {
      if (is_trusted(i) && !all_trusted) continue;
      state.free_row(i);
      if (state.system().is_grouped(i)) groups.insert(state.system().groups[i]);
    }
  }
  for (std::size_t i = 0; i < state.system().rows() && !groups.empty(); ++i) {
    if (groups.contains(state.system().groups[i])) state.free_row(i);
  }
  return !found.empty();
}

// Publishes each conflict that has lost no row to an earlier one. Returns whether there was any.
bool set_conflicts_aside(State& state) {
  bool any = set_published_aside(state);
  for (linear::Certificate& conflict : take_by_rank(state)) {
    const auto is_intact = [&](const Entry& y) {
      return std::isfinite(linear::bound_met(state.system().row_bounds, y.index, y.value));
    };
    if (!std::ranges::all_of(conflict.multipliers, is_intact)) continue;
    publish(state, reduce(state, std::move(conflict)));
    any = set_published_aside(state);
  }
  state.best.refresh();
  return any;
}

}  // namespace

void decide(State& state, Wanted wanted) {
  assert(state.system().hard_rows().size() == state.system().rows());
  state.system().integer.empty() ? Decision(state, wanted).run() : decide_integers(state, wanted);
}

void find_conflicts(State& state, Wanted wanted) {
  do {
    decide(state, wanted);
  } while (wanted.is_all && set_conflicts_aside(state));
  publish_smallest(state);
}

void settle_hard_rows(State& state) {
  Part part(state, state.system().hard_rows());
  find_conflicts(part.state, Wanted::one);
  for (const Refutation& found : part.state.ledger.published())
    state.ledger.publish(part.in_whole(found));
  std::vector<double> x = state.best.copy();
  part.scatter(x);
  state.best.consider(x, Incumbent::Accept::no_heavier);
  if (!part.state.settled() && !part.state.monitor.running())
    state.monitor.stop(part.state.monitor.status_or(Status::stalled));
}

void propagate_bounds(State& state, std::size_t enough) {
  const LinearSystem& system = state.system();
  std::vector<linear::RowUse> uses;
  for (const bool trusted : system.trusted)
    uses.push_back(trusted ? linear::RowUse::reusable : linear::RowUse::once);
  linear::Propagation found = linear::propagate(
      system, std::move(uses), system.tolerance, [&] { return state.has_time(); }, enough);
  for (linear::Certificate& conflict : found.conflicts) state.ledger.record(std::move(conflict));
  std::vector<double> x = state.best.copy();
  for (std::size_t j = 0; j < x.size(); ++j)
    x[j] = std::clamp(x[j], found.implied.lower[j], found.implied.upper[j]);
  state.best.consider(x);
  state.review_quickly();
  state.step("propagate", propagation_passes * system.pass_work());
}

}  // namespace feasor::detail::diagnosis
