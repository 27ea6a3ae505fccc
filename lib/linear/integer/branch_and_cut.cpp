#include "lib/linear/integer/branch_and_cut.hpp"

#ifdef FEASOR_WITH_HIGHS
#include <array>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>

#include "lib/linear/highs_model.hpp"
#endif

namespace feasor::detail::linear {

#ifdef FEASOR_WITH_HIGHS
namespace {

// The gap at which `solve_integer_program` takes two costs for equal.
constexpr double closed_gap = 1e-5;
// The multiply-adds of a pivot, for each row, column and entry and at least; of a node and of the
// presolve, in pivots.
constexpr double pivot_work_per_item = 2;
constexpr double least_pivot_work = 5e3;
constexpr double pivots_per_node = 50;
constexpr double presolve_pivots = 200;
constexpr double work_between_reports = 1e6;
// HiGHS can go on separating cuts for ever, without a pivot or a node. So each start ends after
// this many calls in a row that show no work, and the next has another seed.
constexpr std::array most_idle_calls{1'000, 10'000, 100'000};
// The caller looks at the clock this often. Once its time is up, it waits this many more times.
constexpr std::chrono::milliseconds time_between_looks(10);
constexpr int last_looks = 10;

// All that the two threads share. The search keeps it alive, should the caller leave first.
struct Exchange {
  std::mutex mutex;
  std::condition_variable changed;
  Branching result;
  bool asks = false;  // The search waits for the caller to say whether it goes on.
  bool stopped = false;
  bool finished = false;
  std::exception_ptr failure;
};

// Runs on a thread of its own.
class BranchAndCut {
 public:
  BranchAndCut(const IntegerProgram& program, const BranchingLimits& limits,
               std::shared_ptr<Exchange> exchange)
      : lp_(highs_program(program.a.transposed(), program.row_bounds, program.bounds)),
        seconds_(std::max(limits.seconds_left(), 0.0)),
        tolerance_(program.integrality_tolerance),
        most_work_(limits.most_work),
        cutoff_(limits.cutoff),
        good_enough_(limits.good_enough),
        pivot_work_(least_pivot_work +
                    pivot_work_per_item * static_cast<double>(program.a.nonzeros() +
                                                              program.rows() + program.cols())),
        exchange_(std::move(exchange)) {
    lp_.col_cost_ = program.costs;
    for (const bool is_integer : program.integer)
      lp_.integrality_.push_back(is_integer ? HighsVarType::kInteger : HighsVarType::kContinuous);
  }

  void operator()() {
    std::exception_ptr failure;
    try {
      for (; start_ < most_idle_calls.size(); ++start_) {
        solve();
        if (!is_stuck()) break;
      }
    } catch (...) {
      failure = std::current_exception();
    }
    const std::scoped_lock lock(exchange_->mutex);
    exchange_->failure = failure;
    exchange_->finished = true;
    exchange_->changed.notify_all();
  }

 private:
  bool is_stuck() const { return idle_calls_ >= most_idle_calls[start_]; }

  void solve() {
    idle_calls_ = 0;
    earlier_cost_ = kept_cost_;
    earlier_work_ = exchange_->result.work;  // No other thread writes it.
    const bool branches = std::ranges::count(lp_.integrality_, HighsVarType::kInteger) > 0;
    bool has_least_cost = true;
    for (std::size_t j = 0; j < lp_.col_cost_.size(); ++j) {
      const double cost = lp_.col_cost_[j];
      if (cost != 0 && std::abs(cost > 0 ? lp_.col_lower_[j] : lp_.col_upper_[j]) >= highs_infinity)
        has_least_cost = false;
    }
    Highs highs;
    set_common_options(highs);
    highs.setOptionValue("random_seed", static_cast<HighsInt>(start_));
    highs.setOptionValue("time_limit", seconds_);
    highs.setOptionValue("mip_feasibility_tolerance", tolerance_);
    // Our own jump search has gone before. Without costs, the heuristics that solve smaller
    // programs have nothing to improve, and would take most of a small solve's time.
    highs.setOptionValue("mip_heuristic_run_feasibility_jump", false);
    const bool has_costs =
        std::ranges::any_of(lp_.col_cost_, [](double cost) { return cost != 0; });
    for (const char* name : {"mip_heuristic_run_rins", "mip_heuristic_run_rens",
                             "mip_heuristic_run_root_reduced_cost"})
      highs.setOptionValue(name, has_costs);
    highs.setOptionValue("mip_rel_gap", 0.0);
    highs.setOptionValue("mip_abs_gap", closed_gap);
    if (branches) highs.setOptionValue("objective_bound", cutoff_);
    if (highs.passModel(lp_) == HighsStatus::kError) return;
    highs.setCallback([this](int kind, const std::string&, const HighsCallbackOutput* news,
                             HighsCallbackInput* answer, void*) { hear(kind, *news, *answer); });
    for (const HighsCallbackType kind :
         {kCallbackMipInterrupt, kCallbackMipImprovingSolution, kCallbackSimplexInterrupt})
      highs.startCallback(kind);
    highs.run();

    const HighsInfo& info = highs.getInfo();
    const std::scoped_lock lock(exchange_->mutex);
    Branching& result = exchange_->result;
    result.work = std::max(result.work, work_of(info.simplex_iteration_count, info.mip_node_count));
    if (info.primal_solution_status == kSolutionStatusFeasible)
      keep_if_best(highs.getSolution().col_value, info.objective_function_value);
    switch (highs.getModelStatus()) {
      case HighsModelStatus::kOptimal:
        result.bound = info.objective_function_value;
        break;
      case HighsModelStatus::kInfeasible:
      case HighsModelStatus::kObjectiveBound:
        result.bound = cutoff_;
        break;
      case HighsModelStatus::kUnboundedOrInfeasible:
        result.bound = has_least_cost ? cutoff_ : -infinity;
        break;
      case HighsModelStatus::kInterrupt:
      case HighsModelStatus::kTimeLimit:
        break;
      default:
        result.bound = -infinity;  // Numerical trouble leaves the question open.
    }
  }

  // A start's last point is its best, but it must beat those of the earlier starts too.
  void keep_if_best(const std::vector<double>& x, double cost) {
    if (cost < std::min(cutoff_, earlier_cost_)) {
      exchange_->result.x = x;
      kept_cost_ = cost;
    }
  }

  double work_of(std::int64_t pivots, std::int64_t nodes) const {
    return earlier_work_ +
           pivot_work_ * (presolve_pivots + static_cast<double>(std::max<std::int64_t>(pivots, 0)) +
                          pivots_per_node * static_cast<double>(std::max<std::int64_t>(nodes, 0)));
  }

  void hear(int kind, const HighsCallbackOutput& news, HighsCallbackInput& answer) {
    std::unique_lock lock(exchange_->mutex);
    Branching& result = exchange_->result;
    if (kind == kCallbackMipImprovingSolution) {
      keep_if_best(news.mip_solution, news.objective_function_value);
      return;
    }
    if (kind == kCallbackSimplexInterrupt) {
      result.work = work_of(news.simplex_iteration_count, 0);
    } else {
      const double work = work_of(news.mip_total_lp_iterations, news.mip_node_count);
      idle_calls_ = work == std::exchange(result.work, work) ? idle_calls_ + 1 : 0;
      if (!exchange_->stopped) result.bound = news.mip_dual_bound;
      if (!result.x.empty() && news.mip_primal_bound <= good_enough_) exchange_->stopped = true;
    }
    if (result.work > most_work_) exchange_->stopped = true;
    if (result.work >= next_report_ && !exchange_->stopped) {
      next_report_ = result.work + work_between_reports;
      exchange_->asks = true;
      exchange_->changed.notify_all();
      exchange_->changed.wait(lock, [&] { return !exchange_->asks || exchange_->stopped; });
    }
    if (exchange_->stopped) idle_calls_ = 0;
    answer.user_interrupt = exchange_->stopped || is_stuck();
  }

  HighsLp lp_;
  double seconds_, tolerance_, most_work_, cutoff_, good_enough_, pivot_work_;
  double next_report_ = 0;
  std::size_t start_ = 0;
  double kept_cost_ = infinity;
  double earlier_work_ = 0, earlier_cost_ = infinity;  // Of the starts before this one.
  int idle_calls_ = 0;
  std::shared_ptr<Exchange> exchange_;
};

// Answers the search's questions until it ends, or has stayed deaf for too long after a stop.
Branching supervise(Exchange& exchange, const BranchingLimits& limits) {
  std::unique_lock lock(exchange.mutex);
  std::exception_ptr failure;
  const auto has_news = [&] { return exchange.finished || (exchange.asks && !exchange.stopped); };
  for (int late_looks = 0; !exchange.finished && late_looks < last_looks;) {
    exchange.changed.wait_for(lock, time_between_looks, has_news);
    bool is_late = static_cast<bool>(failure);
    try {
      is_late = is_late || limits.seconds_left() <= 0;
      if (is_late || (exchange.asks && !exchange.stopped && !limits.go_on()))
        exchange.stopped = true;
    } catch (...) {
      failure = std::current_exception();
      exchange.stopped = true;
    }
    late_looks += is_late ? 1 : 0;
    exchange.asks = false;
    exchange.changed.notify_all();
  }
  if (!failure) failure = exchange.failure;
  if (failure) std::rethrow_exception(failure);
  return exchange.result;
}

// A dropped entry would change the program, and with it what a refutation proves.
bool is_exact_in_highs(const IntegerProgram& program) {
  const auto is_kept = [](double value) { return std::abs(value) > least_highs_entry; };
  const auto is_finite = [](double cost) { return std::abs(cost) < highs_infinity; };
  return std::ranges::all_of(program.a.values, is_kept) &&
         std::ranges::all_of(program.costs, is_finite);
}

}  // namespace

bool can_branch() { return true; }

Branching branch_and_cut(const IntegerProgram& program, const BranchingLimits& limits) {
  if (!fits_highs(program.a, program.row_bounds, program.bounds) || limits.seconds_left() <= 0)
    return {};
  const auto exchange = std::make_shared<Exchange>();
  std::thread search(BranchAndCut(program, limits, exchange));
  const auto part_from_search = [&] {
    std::unique_lock lock(exchange->mutex);
    const bool finished = exchange->finished;
    lock.unlock();
    finished ? search.join() : search.detach();
  };
  Branching result;
  try {
    result = supervise(*exchange, limits);
  } catch (...) {
    part_from_search();
    throw;
  }
  part_from_search();
  result.bound = is_exact_in_highs(program) ? std::min(result.bound, limits.cutoff) : -infinity;
  return result;
}
#else
bool can_branch() { return false; }

Branching branch_and_cut(const IntegerProgram& /*program*/, const BranchingLimits& /*limits*/) {
  return {};
}
#endif

}  // namespace feasor::detail::linear
