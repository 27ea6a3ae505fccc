#include "solvers/maxfs/schedule.hpp"

#include <cmath>

#include "solvers/diagnosis/decide.hpp"
#include "solvers/diagnosis/reduce.hpp"
#include "solvers/diagnosis/stages.hpp"
#include "solvers/diagnosis/violation_descent.hpp"
#include "solvers/maxfs/components.hpp"
#include "solvers/maxfs/local_search/sweep.hpp"
#include "solvers/maxfs/local_search/walks.hpp"
#include "solvers/maxfs/proof/borderline.hpp"
#include "solvers/maxfs/proof/sampled_proof.hpp"
#include "solvers/maxfs/relaxation/least_excess.hpp"
#include "solvers/maxfs/relaxation/least_violation.hpp"
#include "solvers/maxfs/relaxation/reweighting.hpp"
#include "solvers/maxfs/smoothing/smoothing.hpp"
#include "solvers/maxfs/turns.hpp"

namespace feasor::detail::maxfs {
namespace {

// A model is data if it has this many rows to a variable, and its rows are this long or fill this
// share of the matrix.
constexpr double data_rows_per_column = 2;
constexpr double data_row_length = 7;
constexpr double data_fill = 0.25;
// A structured model has many equations from this share of its rows.
constexpr double many_equations = 0.1;
// On data, an interior-point iteration may cost a dense factorization. Beyond this many passes over
// the system it is tried only if first-order methods fail to settle feasibility.
constexpr double most_passes_for_factor = 200;
// Up to this many columns, conflicts of any size are cheap to find. With more, local LPs first get
// this work to show that there are small ones.
constexpr double few_columns = 100;
constexpr double probing_work = 1e7;
// The descent toward least squares. Refinement does the rest, so it can be rough.
constexpr diagnosis::Budget least_squares{0, 300};
// From this many dropped rows, the walks go before the LPs. With fewer, an LP may well end the run.
constexpr double many_dropped_rows = 500;
// Reweighting ends after this many rounds that do not improve the best point. Where smoothing went
// first, it has set a mark that reweighting must beat sooner.
constexpr int most_idle_rounds = 3;
constexpr int most_idle_rounds_after_smoothing = 2;
// Between the costlier stages, local LPs may spend this without a gain.
constexpr diagnosis::Budget brief{3e7, 50};
// In the turns the conflict search gets more. Each gain renews it, so much more would drag a run
// out.
constexpr diagnosis::Budget patient{5e8, 1000};

template <class Rows>
bool is_data(const Rows& a, std::size_t columns) {
  const auto rows = static_cast<double>(a.rows());
  const auto cols = static_cast<double>(columns);
  return rows >= data_rows_per_column * cols &&
         static_cast<double>(a.nonzeros()) >= rows * std::min(data_row_length, data_fill * cols);
}

// The stages on a linear system.
class CountPipeline {
 public:
  // `packed` may be null. `is_smoothed`: smoothing has had its turn already.
  CountPipeline(State& state, Search* packed, const VectorView& start, int effort, bool is_smoothed)
      : state_(state),
        system_(state.system()),
        packed_(packed),
        start_(start),
        effort_(effort),
        is_data_(is_data(system_.a, system_.cols())),
        is_smoothed_(is_smoothed) {}

  void run() {
    using P = CountPipeline;
    using Stage = diagnosis::Stage<P>;
    static constexpr std::array<Stage, 7> first{{
        {"smoothing of data", &P::is_unsmoothed_data, {}, &P::run_smoothing},
        {"propagation", &P::is_structured, {}, &P::propagate},
        {"sweep", &P::is_structured, {}, &P::run_sweep},
        {"local conflicts", &P::is_swept, brief, &P::search_locally},
        {"first walks", &P::drops_many_data, {}, &P::walk_while_it_gains},
        {"proof by least squares", &P::may_be_like_random, {probing_work, 0}, &P::test_likeness},
        {"components", &P::has_structure, {}, &P::split},
    }};
    static constexpr std::array<Stage, 7> connected{{
        {"hard rows", &P::violates_hard_rows, {}, &P::settle_hard_rows},
        {"smoothing before slow LPs", &P::has_slow_lps, {}, &P::run_smoothing},
        {"proof by least squares", &P::may_be_like_random, {probing_work, 0}, &P::test_likeness},
        {"propagation", &P::is_structured_data, {}, &P::propagate},
        {"reweighting", &P::has_structure, brief, &P::reweight},
        {"smoothing after LPs", &P::has_few_equations, {}, &P::run_smoothing},
        {"turns", nullptr, patient, &P::take_turns},
    }};
    static constexpr std::array<Stage, 2> closing{{
        {"least excess", &P::has_structure, {}, &P::lower_excess},
        {"borderline rows", &P::has_structure, {}, &P::find_borderline_rows},
    }};
    run_stages(first, *this, state_);
    if (!is_split_) run_stages(connected, *this, state_);
    // A limit may have come between a conflict and its review, or a later point may refute one.
    state_.review_quickly();
    if (!state_.ledger.published().empty()) return;
    publish_smallest(state_);
    if (solver_.lacked_time()) state_.monitor.stop(Status::time_limit);
    run_stages(closing, *this, state_, [&] { return state_.ledger.is_refuted(); });
  }

 private:
  bool is_structured() { return !is_data_; }
  bool is_unsmoothed_data() { return is_data_ && !is_smoothed_; }
  bool is_swept() { return is_swept_; }
  bool has_structure() { return !is_like_random_; }
  bool is_structured_data() { return is_data_ && !is_like_random_; }
  bool violates_hard_rows() { return state_.best.weight() >= system_.hard_weight; }
  bool has_slow_lps() { return !is_smoothed_ && solver_.is_slow(); }
  bool drops_many_data() {
    return is_data_ && state_.best.weight() >= many_dropped_rows * system_.typical_weight;
  }

  // Equations seldom let smoothing gain, so with many it is left out.
  bool has_few_equations() {
    const auto is_equation = [&](std::size_t i) {
      return system_.row_bounds.lower[i] == system_.row_bounds.upper[i];
    };
    return !is_smoothed_ && static_cast<double>(system_.rows_where(is_equation).size()) <=
                                many_equations * static_cast<double>(system_.rows());
  }

  // A dense factor is costly, or more rows are dropped than disjoint conflicts of about `cols` rows
  // could account for.
  bool may_be_like_random() {
    if (!is_smoothed_ || has_tested_likeness_ || violates_hard_rows()) return false;
    const auto cols = static_cast<double>(system_.cols());
    const auto dropped = static_cast<double>(state_.best.violated_rows().size());
    const bool costly = std::pow(cols, 3) / 3 / linear::flops_per_work >
                        most_passes_for_factor * system_.pass_work();
    return costly || (cols > few_columns && dropped * cols > static_cast<double>(system_.rows()));
  }

  // A sub-search packs its rows only if it comes to need them.
  Search& packed() {
    if (packed_ == nullptr)
      packed_ = &own_packed_.emplace(state_, problem_of(system_), system_.tolerance, alone_);
    return *packed_;
  }

  void run_smoothing(double /*work*/) {
    smooth(packed(), start_, effort_);
    is_smoothed_ = true;
  }
  void propagate(double /*work*/) { propagate_bounds(state_); }
  void run_sweep(double /*work*/) { is_swept_ = sweep(state_, runner_); }
  void search_locally(double work) { conflicts_.run_briefly(work); }
  void settle_hard_rows(double /*work*/) { diagnosis::settle_hard_rows(state_); }
  void lower_excess(double /*work*/) { minimize_excess(state_); }
  void find_borderline_rows(double /*work*/) { find_borderline(state_); }

  void split(double /*work*/) {
    is_split_ = solve_components(state_, [&](State& part) { solve_continuous(part, effort_); });
  }

  // Where smoothing has dropped many rows, LPs take long to gain any, and the walks do so at once.
  // Going first, they give a short time limit its best point.
  void walk_while_it_gains(double /*work*/) {
    Walks walks(state_, effort_);
    for (double before = infinity;
         walks.worth_a_round() && !state_.finished() && state_.best.weight() < before;) {
      before = state_.best.weight();
      walks.run_round();
    }
  }

  // On a large random matrix LPs neither improve on smoothing nor give a useful bound. The signs
  // are that local LPs find no small conflict, and that least squares proves one without a
  // factorization, as it can only on well-conditioned data.
  void test_likeness(double work) {
    has_tested_likeness_ = true;
    conflicts_.run_briefly(work);
    if (state_.ledger.bound() > 0 || state_.finished()) return;
    is_like_random_ = refute_by_least_squares(state_, least_squares.work(state_));
    state_.review_quickly();
  }

  void reweight(double work_between) {
    Reweighting reweighting(state_, solver_, first_x_);
    const int most_idle = is_smoothed_ ? most_idle_rounds_after_smoothing : most_idle_rounds;
    for (int idle = 0; idle < most_idle; ++idle) {
      const double weight = state_.best.weight();
      if (!reweighting.run_round()) break;
      if (state_.best.weight() < weight) idle = -1;
      conflicts_.run_briefly(work_between);
    }
  }

  void take_turns(double work) {
    run_turns(state_, conflicts_, solver_, is_like_random_ ? 0 : work, effort_);
  }

  State& state_;
  const LinearSystem& system_;
  Search* packed_;
  Team alone_;
  std::optional<Search> own_packed_;
  const VectorView& start_;
  int effort_;
  bool is_data_, is_smoothed_;
  bool is_swept_ = false;
  bool is_split_ = false;
  bool has_tested_likeness_ = false;
  bool is_like_random_ = false;
  const std::vector<double> first_x_ = state_.best.copy();
  TrialRunner runner_{state_};
  ElasticSolver solver_{state_};
  ConflictSearch conflicts_{state_, runner_, solver_};
};

}  // namespace

bool is_data(const LinearSystem& system) { return is_data(system.a, system.cols()); }

// Smoothing and the proof from a sample need no second copy of the rows, so they go before it.
void run_automatic(Search& search, const MaxfsOptions& options) {
  State& state = search.state;
  const int effort = options.starts.value_or(1);
  if (!search.model.plain() || !search.team.alone()) return smooth(search, options.start, effort);
  const bool smooths = is_data(search.model.row_sets->pieces()[0].a, search.model.variables.size) &&
                       state.runs("smoothing of data");
  if (smooths) {
    smooth(search, options.start, effort);
    if (!state.monitor.running() || prove_from_sample(search)) return;
  } else {
    search.visit(search.starting_point(options.start.has_value() ? options.start : 0.0));
  }
  state.attach(search.linear_system(), state.best.copy());
  CountPipeline(state, &search, options.start, effort, smooths).run();
}

void solve_continuous(State& state, int effort) {
  if (!state.system().counts()) return run_least_violation(state);
  CountPipeline(state, nullptr, state.best.copy(), effort, false).run();
}

}  // namespace feasor::detail::maxfs
