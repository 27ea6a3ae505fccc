// What all stages of a search share: the system, the one best point, the ledger and the clock.
//
// A stage that needs another system solved, such as some of the rows or the relaxation, makes a
// sub-search. That has a state of its own, which stops with the outer one and counts toward its
// work. Reports always show the outermost best point, which is the one that the caller knows.
#pragma once

#include "lib/control/ablation.hpp"
#include "lib/control/monitor.hpp"
#include "lib/control/random.hpp"
#include "solvers/diagnosis/ledger.hpp"

namespace feasor::detail::diagnosis {

/// What a sub-search gets of the outer one.
struct Share {
  double time = 1;  ///< Of what is left.
  double most_work = infinity;
  std::int64_t most_iterations = no_iteration_limit;
  int threads = 0;  ///< 0: all of them.
  /// It runs beside the caller's thread, so it neither reports, nor adds to the outer work, nor
  /// knows the outer limit on iterations.
  bool is_aside = false;
};

/// It must live on the stack, as its monitor must.
class State {
 public:
  template <class Options>
  State(const Options& options, Ablation* ablation)
      : monitor(options),
        seed(options.seed),
        ablation_(ablation),
        share_{.most_work = ablation != nullptr ? ablation->most_work : infinity} {}
  /// A sub-search. Its system must be attached next.
  explicit State(State& outer, const Share& share = {});
  State(const State&) = delete;
  State& operator=(const State&) = delete;
  ~State();

  /// The first-order methods need no system, so it may come late or never. x becomes the best
  /// point.
  void attach(LinearSystem system, std::vector<double> x);
  bool has_system() const { return system_.has_value(); }
  const LinearSystem& system() const { return *system_; }
  /// Takes a row's bounds away. The best point must be refreshed afterwards.
  void free_row(std::size_t row);

  /// Brings the bound up to date by packing alone, with no LP or branching.
  void review_quickly() {
    ledger.review(best, 0, threads, [] { return false; });
  }

  /// Whether nothing is left to find.
  bool settled() const;
  /// Whether that is so, or a limit has ended the run.
  bool finished() { return settled() || !monitor.running(); }
  /// Any thread may ask this.
  bool has_time() const { return monitor.seconds_left() > 0; }
  /// Whether a stage may run. It is false only in an ablation.
  bool runs(std::string_view stage) const { return may_run(ablation_, stage); }

  /// Counts work, and reports the best point as an iteration. Returns whether to go on.
  bool step(std::string_view stage, double work = 0);
  /// The same once enough work has gathered to repay the pass that a report takes.
  bool step_after(double work, std::string_view stage);
  /// The same as `step` for an iterate that need not be the best point.
  bool step(const Progress& progress, double work);
  /// The multiply-adds so far, roughly.
  double work() const { return work_; }
  linear::CertificateChecker::Effort effort();

  Monitor monitor;
  const int threads = monitor.threads();
  const std::uint64_t seed;
  Random random{seed};
  Incumbent best{threads};
  Ledger ledger;
  /// A best point of at most this weight ends the run. Sub-searches do not inherit it.
  double target = -infinity;
  /// If set, reports give this in place of the best point's weight.
  std::optional<std::size_t> smallest_conflict;

 private:
  void report_to_outer(std::string_view stage, double work);

  std::optional<LinearSystem> system_;
  Ablation* ablation_;
  State* outer_ = nullptr;
  Share share_;
  double work_ = 0;
  double reported_work_ = 0;
  std::atomic<bool> interrupted_ = false;  // By the callback. Sub-searches on any thread read it.
};

}  // namespace feasor::detail::diagnosis
