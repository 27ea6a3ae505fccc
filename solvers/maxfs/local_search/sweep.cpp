#include "solvers/maxfs/local_search/sweep.hpp"

#include <utility>

namespace feasor::detail::maxfs {
namespace {

using Verdict = TrialRunner::Verdict;

// The work allowed, in passes over the system. An interior-point solve takes over a thousand.
constexpr double most_passes = 600;
constexpr double least_budget = 2e6;
// After this share of the budget, the sweep must have done as large a share of the rows.
constexpr double share_before_judging = 0.1;
// The work for one insertion, at first and for the rows that this leaves undecided.
constexpr std::array insertion_work{1e5, 1e6};
// Repairs that collided are tried again, in at most this many passes.
constexpr int most_passes_at_level = 3;
// A batch takes one row from each of this many runs of neighbouring rows, so that its repairs
// seldom meet, and each run stays in the cache.
constexpr std::size_t most_lanes = 256;
constexpr std::size_t least_lane_length = 16;
// A row is dense if it is this long, and this many times the mean. Once tight, it would take part
// in every repair, so a few such rows are set aside and inserted last.
constexpr std::size_t least_dense_length = 200;
constexpr std::size_t dense_to_mean = 30;
constexpr std::size_t most_dense_rows = 50;
// The sweep has succeeded if it leaves no more than this many rows undecided, or this share.
constexpr double few_rows = 8;
constexpr double few_share = 0.01;

std::vector<std::size_t> dense_rows(const LinearSystem& system) {
  const std::size_t length =
      std::max(least_dense_length, dense_to_mean * system.a.nonzeros() / (system.rows() + 1));
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    if (system.a.row(i).size() >= length && !system.is_hard(i)) rows.push_back(i);
  }
  return rows.size() <= most_dense_rows ? rows : std::vector<std::size_t>();
}

class Sweep {
 public:
  Sweep(State& state, TrialRunner& runner)
      : state_(state),
        runner_(runner),
        dense_(dense_rows(state.system())),
        budget_(least_budget + most_passes * state.system().pass_work()),
        going_(!state.finished()) {}

  bool run() {
    undecided_ = state_.best.violated_rows();
    std::erase_if(undecided_,
                  [&](std::size_t row) { return std::ranges::binary_search(dense_, row); });
    total_ = static_cast<double>(undecided_.size());
    for (const double most_work : insertion_work) {
      std::vector<std::size_t> waiting = std::exchange(undecided_, {});
      for (int k = 0; k < most_passes_at_level; ++k) waiting = pass(std::move(waiting), most_work);
      undecided_.insert(undecided_.end(), waiting.begin(), waiting.end());
    }
    state_.best.refresh();
    return total_ - done_ <= std::max(few_rows, few_share * total_);
  }

 private:
  // Returns the rows whose repairs collided.
  std::vector<std::size_t> pass(std::vector<std::size_t> rows, double most_work) {
    std::ranges::sort(rows);
    const std::size_t lanes =
        std::clamp<std::size_t>(rows.size() / least_lane_length, 1, most_lanes);
    const std::size_t length = (rows.size() + lanes - 1) / lanes;
    std::vector<std::size_t> collided;
    std::vector<Trial> batch;
    for (std::size_t step = 0; step < length && going_; ++step) {
      batch.clear();
      for (std::size_t k = step; k < rows.size(); k += length) {
        if (state_.best.violates(rows[k])) {
          batch.push_back({{rows[k]}, dense_, Trial::Kind::set_aside});
        } else {
          ++done_;
        }
      }
      const std::vector<Verdict> verdicts = runner_.run(batch, most_work);
      for (std::size_t k = 0; k < batch.size(); ++k) {
        if (verdicts[k] == Verdict::gained || verdicts[k] == Verdict::decided) {
          ++done_;
        } else {
          (verdicts[k] == Verdict::collided ? collided : undecided_).push_back(batch[k].insert[0]);
        }
      }
      spent_ += runner_.last_work();
      going_ = state_.step_after(runner_.last_work(), "sweep") &&
               spent_ <= budget_ * std::max(share_before_judging, done_ / total_);
    }
    return collided;
  }

  State& state_;
  TrialRunner& runner_;
  std::vector<std::size_t> dense_, undecided_;
  double budget_;
  bool going_;
  double total_ = 0;
  double done_ = 0;
  double spent_ = 0;
};

}  // namespace

bool sweep(State& state, TrialRunner& runner) { return Sweep(state, runner).run(); }

}  // namespace feasor::detail::maxfs
