#include "solvers/maxfs/pipeline.hpp"

#include <cmath>

#include "solvers/maxfs/local_search/sweep.hpp"
#include "solvers/maxfs/local_search/walks.hpp"
#include "solvers/maxfs/presolve/components.hpp"
#include "solvers/maxfs/presolve/propagation.hpp"
#include "solvers/maxfs/proof/borderline.hpp"
#include "solvers/maxfs/proof/conflict_search.hpp"
#include "solvers/maxfs/proof/feasibility.hpp"
#include "solvers/maxfs/proof/sampled_proof.hpp"
#include "solvers/maxfs/relaxation/greedy.hpp"
#include "solvers/maxfs/relaxation/least_excess.hpp"
#include "solvers/maxfs/relaxation/reweighting.hpp"
#include "solvers/maxfs/smoothing/ray.hpp"
#include "solvers/maxfs/smoothing/smoothing.hpp"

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
// From this many dropped rows, the walks go before the LPs. With fewer, an LP may well end the run.
constexpr double many_dropped_rows = 500;
// After smoothing, reweighting ends after this many rounds that do not improve the best point.
constexpr int most_idle_rounds = 2;
// Between the costlier stages, local LPs may spend a base plus this many passes without a gain.
constexpr double brief_passes = 50;
constexpr double base_brief_work = 3e7;
// In the last stage the conflict search gets a larger base and more passes, or this share of the
// LPs' work so far, but no more than that of so many LPs. Each gain renews it, so a large one would
// drag a run out.
constexpr double patient_passes = 1000;
constexpr double base_patient_work = 5e8;
constexpr double patience_per_relaxation = 0.5;
constexpr double most_patient_lps = 4;
// With a gap of this many typical rows a proof is in reach, and gets this many times the patience.
constexpr double small_gap = 2;
constexpr double small_gap_patience = 4;
// A round of it takes at least this work. Later ones grow, so that large conflicts get their turn.
constexpr double least_round_work = 1e8;
// Greedy runs get this work without a gain. One is begun only if that covers an LP for each dropped
// row, or for this many.
constexpr double greedy_work = 6e8;
constexpr double most_greedy_lps = 50;
// However small its LPs are, a run counts as this much, which is what setting them up costs.
constexpr double least_greedy_run_work = 2e5;
// The work of the walks and of the greedy runs, beside that of the conflict search.
constexpr double walk_work_ratio = 4;
constexpr double greedy_work_ratio = 1;

bool is_data(const Model& model) {
  const PackedMatrix& a = model.row_sets->pieces()[0].a;
  const auto rows = static_cast<double>(a.rows());
  const auto cols = static_cast<double>(a.cols());
  return rows >= data_rows_per_column * cols &&
         static_cast<double>(a.nonzeros()) >= rows * std::min(data_row_length, data_fill * cols);
}

double equation_share(const LinearSystem& system) {
  double equations = 0;
  for (std::size_t i = 0; i < system.rows(); ++i)
    equations += system.row_bounds.lower[i] == system.row_bounds.upper[i] ? 1 : 0;
  return equations / static_cast<double>(system.rows());
}

class PlainPipeline {
 public:
  PlainPipeline(Search& search, const MaxfsOptions& options, bool smoothed)
      : search_(search),
        options_(options),
        smoothed_(smoothed),
        system_(LinearSystem::of(search.model, options.tolerance, search.monitor.threads())),
        linear_(system_, search.monitor, search.best.x, options.seed),
        runner_(linear_),
        solver_(linear_),
        whole_(linear_, solver_),
        reweighting_(linear_, solver_, whole_),
        conflicts_(linear_, runner_, whole_) {}

  void run() {
    search_.proof_tried = true;
    if (!smoothed_) {
      propagate_bounds(linear_);
      const bool swept = sweep(linear_, runner_);
      if (swept) conflicts_.run_briefly(brief_work());
    }
    if (smoothed_) walk_while_it_gains();
    // Data like a random matrix gain nothing from being split.
    const bool whole = smoothed_ && linear_.best.weight() < system_.hard_weight && is_like_random();
    if (whole || linear_.finished() || !solve_components(linear_, search_, options_)) {
      solve_connected();
      take_proof();
      if (solver_.lacked_time()) search_.monitor.stop(Status::time_limit);
    }
    finish();
  }

 private:
  double brief_work() const { return base_brief_work + brief_passes * system_.pass_work(); }

  double patient_work() const { return base_patient_work + patient_passes * system_.pass_work(); }

  // Where smoothing has dropped many rows, LPs take long to gain any, and the walks do so at once.
  // Going first, they give a short time limit its best point.
  void walk_while_it_gains() {
    if (linear_.best.weight() < many_dropped_rows * system_.typical_weight) return;
    Walks walks(linear_, options_.starts.value_or(1));
    for (double before = infinity;
         walks.worth_a_round() && !linear_.finished() && linear_.best.weight() < before;) {
      before = linear_.best.weight();
      walks.run_round();
    }
  }

  void solve_connected() {
    settle_hard_rows();
    const auto smoothing = [&] {
      smooth(search_, options_);
      smoothed_ = true;
    };
    const bool on_data = smoothed_;
    if (!on_data && !linear_.finished() && solver_.is_slow()) in_search(smoothing);
    if (smoothed_ && is_like_random()) return improve(0);
    if (on_data) propagate_bounds(linear_);
    // Where smoothing went first, it has set a mark that reweighting must soon beat.
    for (int idle = 0; !smoothed_ || idle < most_idle_rounds; ++idle) {
      const double weight = linear_.best.weight();
      if (!reweighting_.run_round()) break;
      if (linear_.best.weight() < weight) idle = -1;
      conflicts_.run_briefly(brief_work());
    }
    // Equations seldom let smoothing gain, so with many it is only the last resort.
    const bool smooths_last = !smoothed_ && equation_share(system_) > many_equations;
    if (!smoothed_ && !smooths_last) in_search(smoothing);
    const double proof_work = std::max(
        patient_work(),
        std::min(patience_per_relaxation * whole_.work(), most_patient_lps * solver_.solve_work()));
    improve(proof_work);
    const double weight = linear_.best.weight();
    if (smooths_last) in_search(smoothing);
    if (linear_.best.weight() < weight) improve(proof_work);
  }

  void share_best() {
    search_.best = {{linear_.best.x().begin(), linear_.best.x().end()}, linear_.best.weight()};
  }

  // Runs a stage that works on the kernels' copy of the rows.
  template <class Stage>
  void in_search(Stage stage) {
    if (linear_.finished()) return;
    share_best();
    search_.lower_bound = linear_.conflicts.lower_bound();
    stage();
    linear_.best.consider(search_.best.x, Incumbent::Accept::no_heavier);
  }

  // Among other rows, hard ones are merely heavy. Alone they give a point or a conflict.
  void settle_hard_rows() {
    if (linear_.best.weight() < system_.hard_weight || linear_.finished()) return;
    std::vector<std::size_t> hard;
    for (std::size_t i = 0; i < system_.rows(); ++i) {
      if (system_.is_hard(i)) hard.push_back(i);
    }
    Decision decision = decide(linear_, hard);
    linear_.best.consider(decision.x);
    if (decision.conflict) linear_.record(std::move(*decision.conflict));
  }

  // Whether the data are like a large random matrix, where LPs neither improve on smoothing nor
  // give a useful bound. That takes three things:
  //   - A dense factor is costly, or more rows are dropped than disjoint conflicts of about
  //     `cols` rows could account for.
  //   - Local LPs find no small conflict.
  //   - Least squares proves a conflict, which shows that the data are well conditioned.
  bool is_like_random() {
    if (!like_random_) like_random_ = test_likeness();
    return *like_random_;
  }

  bool test_likeness() {
    const auto cols = static_cast<double>(system_.cols());
    const auto dropped = static_cast<double>(linear_.best.violated_rows().size());
    const bool costly = std::pow(cols, 3) / 3 / linear::flops_per_work >
                        most_passes_for_factor * system_.pass_work();
    const bool hopeless =
        cols > few_columns && dropped * cols > static_cast<double>(system_.rows());
    if (linear_.finished() || !(costly || hopeless)) return false;
    conflicts_.run_briefly(probing_work);
    return linear_.conflicts.lower_bound() == 0 && prove_by_least_squares();
  }

  // It succeeds without a factorization only on a well-conditioned system, which is also where
  // smoothing can be trusted.
  bool prove_by_least_squares() {
    std::vector<Entry> multipliers;
    in_search([&] {
      const std::vector<double> all = least_squares_multipliers(search_);
      for (std::size_t i = 0; i < all.size(); ++i) multipliers.push_back({i, all[i]});
    });
    const auto has_time = [&] { return linear_.has_time(); };
    linear::CertificateChecker checker(system_, system_.tolerance);
    if (!linear_.record(checker.refine(multipliers, {0, linear_.threads, has_time}))) return false;
    linear_.review_quickly();
    return true;
  }

  // The three stages take turns: of those with patience left, the one that has had the least work
  // for its share goes next.
  void improve(double proof_work) {
    const double effort = options_.starts.value_or(1);
    Walks walks(linear_, effort);
    Patience proof(effort * proof_work), greedy(effort * greedy_work);
    bool has_trials = true;
    conflicts_.gained();
    while (!linear_.finished()) {
      const double weight = linear_.best.weight();
      if (weight - linear_.conflicts.lower_bound() <= small_gap * system_.typical_weight)
        proof.raise_base(effort * small_gap_patience * std::min(proof_work, patient_work()));
      const double run_work =
          solver_.solve_work() * std::min(weight / system_.typical_weight, most_greedy_lps);
      const double walk_turn = walks.worth_a_round() ? walks.work() / walk_work_ratio : infinity;
      const double proof_turn = has_trials && proof.left() > 0 ? proof.spent() : infinity;
      const double greedy_turn = run_work > 0 && greedy.left() > run_work
                                     ? (greedy.spent() + run_work) / greedy_work_ratio
                                     : infinity;
      const double first = std::min({walk_turn, proof_turn, greedy_turn});
      if (first == infinity) return;
      if (first == proof_turn) {
        const double share =
            walk_turn < infinity ? std::max(least_round_work, proof.spent()) : infinity;
        const double before = conflicts_.work();
        has_trials =
            conflicts_.run_round(std::min(share, proof.left()), ConflictSearch::Reach::whole);
        proof.spend(conflicts_.work() - before);
        if (conflicts_.gained()) proof.note_gain();
      } else if (first == walk_turn) {
        walks.run_round();
      } else {
        const double before = whole_.work();
        drop_greedily(linear_, solver_, greedy.spent() > 0);
        greedy.spend(
            std::max({whole_.work() - before, system_.pass_work(), least_greedy_run_work}));
        if (linear_.best.weight() < weight) greedy.note_gain();
      }
      has_trials = has_trials || linear_.best.weight() < weight;
    }
  }

  // A limit may have come between a conflict and its review, or a later point may refute one.
  void take_proof() {
    linear_.review_quickly();
    search_.lower_bound = linear_.conflicts.lower_bound();
    search_.proof_radius = linear_.conflicts.radius();
    if (!linear_.hard_conflict) return;
    const linear::Certificate conflict = reduce(linear_, *linear_.hard_conflict);
    search_.hard_conflict = linear::to_conflict(system_, conflict);
    search_.proof_radius = conflict.own_radius;
  }

  void finish() {
    if (!search_.hard_conflict) {
      // Smoothing pulls its own point in, but the walks may have left one far out.
      if (smoothed_ && linear_.best.weight() < first_weight_) {
        share_best();
        pull_in_best(search_);
        linear_.best.consider(search_.best.x, Incumbent::Accept::no_heavier);
      }
      if (!like_random_.value_or(false)) {
        minimize_excess(linear_);
        search_.borderline = find_borderline(linear_);
      }
    }
    share_best();
  }

  Search& search_;
  const MaxfsOptions& options_;
  bool smoothed_;
  std::optional<bool> like_random_;
  LinearSystem system_;
  LinearSearch linear_;
  TrialRunner runner_;
  ElasticSolver solver_;
  WholeTrials whole_;
  Reweighting reweighting_;
  ConflictSearch conflicts_;
  double first_weight_ = linear_.best.weight();
};

}  // namespace

void run_automatic(Search& search, const MaxfsOptions& options) {
  if (!search.model.plain() || !search.team.alone()) return smooth(search, options);
  const bool smooth_first = is_data(search.model);
  if (smooth_first) {
    smooth(search, options);
    if (!search.monitor.running() || prove_from_sample(search)) return;
  } else {
    search.visit(search.starting_point(options.start.has_value() ? options.start : 0.0));
  }
  PlainPipeline(search, options, smooth_first).run();
}

}  // namespace feasor::detail::maxfs
