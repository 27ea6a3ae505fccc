#include "solvers/maxfs/local_search/sweep.hpp"

namespace feasor::detail::maxfs {
namespace {

// The work allowed, in passes over the system. An interior-point solve takes over a thousand.
constexpr double most_passes = 600;
constexpr double least_budget = 2e6;
// After this share of the budget, the sweep must have done as large a share of the rows.
constexpr double share_before_judging = 0.1;
// The work for one insertion, in each pass over the rows that are still undecided.
constexpr std::array insertion_work{1e5, 1e5, 1e6, 1e6};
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

}  // namespace

bool sweep(LinearSearch& search, TrialRunner& runner) {
  const std::vector<std::size_t> dense = dense_rows(search.system);
  std::vector<std::size_t> waiting = search.best.violated_rows();
  std::erase_if(waiting, [&](std::size_t row) { return std::ranges::binary_search(dense, row); });
  const auto total = static_cast<double>(waiting.size());
  const double budget = least_budget + most_passes * search.system.size();
  double spent = 0;
  double done = 0;
  bool going = !search.finished();
  std::vector<Trial> batch;
  for (const double most_work : insertion_work) {
    const std::size_t lanes =
        std::clamp<std::size_t>(waiting.size() / least_lane_length, 1, most_lanes);
    const std::size_t length = (waiting.size() + lanes - 1) / lanes;
    std::vector<std::size_t> again;
    for (std::size_t step = 0; step < length && going; ++step) {
      batch.clear();
      for (std::size_t k = step; k < waiting.size(); k += length) {
        if (search.best.violates(waiting[k])) {
          batch.push_back({{waiting[k]}, dense, Trial::Kind::set_aside});
        } else {
          ++done;
        }
      }
      const std::vector<TrialRunner::Verdict> verdicts = runner.run(batch, most_work);
      for (std::size_t k = 0; k < batch.size(); ++k) {
        if (verdicts[k] == TrialRunner::Verdict::gained ||
            verdicts[k] == TrialRunner::Verdict::decided) {
          ++done;
        } else {
          again.push_back(batch[k].insert[0]);
        }
      }
      spent += runner.last_work();
      going = search.step_after(runner.last_work(), "sweep") &&
              spent <= budget * std::max(share_before_judging, done / total);
    }
    std::ranges::sort(again);
    waiting = std::move(again);
  }
  search.best.refresh();
  return total - done <= std::max(few_rows, few_share * total);
}

}  // namespace feasor::detail::maxfs
