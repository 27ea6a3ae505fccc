// Bound propagation with reasons. One side of a row reads  Σ cⱼxⱼ ≤ d,  where c = ±a. If the bounds
// give the other terms a least sum L, then cⱼxⱼ ≤ d − L is a new bound; if all terms together
// exceed d, the row is contradicted. Each bound is a nonnegative combination of its row and of
// earlier bounds, so substituting them from the latest back leaves multipliers on the rows alone.
#include <cassert>
#include <deque>
#include <map>
#include <utility>

#include "kernels/stopping.hpp"
#include "lib/linear/presolve.hpp"

namespace feasor::detail::linear {
namespace {

// After a round that finds conflicts, the bounds are derived anew without their rows.
constexpr int most_rounds = 4;
// The work of a round, in passes over the matrix.
constexpr double most_passes = 10;
// A finite bound is replaced only by one that gains this share of its size or of the range. Around
// a cycle, bounds would otherwise creep for ever.
constexpr double least_gain = 0.05;
// Bounds beyond this many scaled units say nothing useful, and would soon overflow.
constexpr double largest_bound = 1e30;
// A row is contradicted only beyond this share of its terms.
constexpr double contradiction_share = 1e-12;
// Following reasons through a large system is this many times slower than its count of work.
constexpr double scattered_slowness = 50;

class Propagator {
 public:
  Propagator(const System& system, std::vector<RowUse>& uses, double tolerance)
      : system_(system),
        uses_(uses),
        tolerance_(tolerance),
        bounds_(system.bounds),
        latest_(2 * system.cols(), none),
        queued_(system.rows(), 1),
        checker_(system, tolerance) {}

  // Appends the conflicts, and returns the bounds.
  Bounds run(std::vector<Certificate>& conflicts, std::size_t enough) {
    // Singleton rows are bounds already, so they go first.
    for (const bool singleton : {true, false}) {
      for (std::size_t i = 0; i < system_.rows(); ++i) {
        if ((system_.a.row(i).size() <= 1) == singleton) queue_.push_back(i);
      }
    }
    while (!queue_.empty() && conflicts.size() < enough && !must_stop() &&
           work_ + checker_.work() < most_passes * system_.pass_work()) {
      const std::size_t row = queue_.front();
      queue_.pop_front();
      for (const double sign : {1, -1}) {
        if (uses_[row] != RowUse::ignored && !derive_from(row, sign)) explain(row, sign, conflicts);
      }
      queued_[row] = 0;
    }
    return std::move(bounds_);
  }

 private:
  static constexpr std::uint32_t none = ~std::uint32_t{0};

  struct Reason {
    std::uint32_t row = 0;
    std::uint32_t column = 0;
    std::uint32_t replaced = none;  // The reason for the same bound before this one.
    double coefficient = 0;         // c of the column.
    double sign = 1;                // c = sign·a
  };

  bool must_stop() {
    return stop_check_.stops_after(scattered_slowness *
                                   (work_ - std::exchange(checked_work_, work_)));
  }

  // The bound that gives c·x its least value, and that bound's place in `latest_`.
  double least_at(std::size_t j, double c) const {
    return c > 0 ? bounds_.lower[j] : bounds_.upper[j];
  }
  static std::size_t slot(std::size_t j, double c) { return 2 * j + (c > 0 ? 0 : 1); }

  // Returns false if the row is contradicted.
  bool derive_from(std::size_t row, double sign) {
    const double limit = sign > 0 ? system_.row_bounds.upper[row] : -system_.row_bounds.lower[row];
    if (std::isinf(limit)) return true;
    double least = 0;
    double terms = std::abs(limit);
    int unbounded = 0;
    system_.a.for_each_in_row(row, [&](std::size_t j, double value) {
      const double term = sign * value * least_at(j, sign * value);
      if (std::isinf(term)) return void(++unbounded);
      least += term;
      terms += std::abs(term);
    });
    work_ += static_cast<double>(system_.a.row(row).size());
    if (unbounded == 0 && least > limit)
      return least - limit <= tolerance_ + contradiction_share * terms;
    if (unbounded > 1) return true;
    system_.a.for_each_in_row(row, [&](std::size_t j, double value) {
      const double c = sign * value;
      const double own = least_at(j, c);
      if (unbounded == 1 && std::isfinite(own)) return;
      tighten({static_cast<std::uint32_t>(row), static_cast<std::uint32_t>(j), none, c, sign},
              (limit - least) / c + (unbounded == 0 ? own : 0));
    });
    return true;
  }

  void tighten(Reason reason, double bound) {
    const std::size_t j = reason.column;
    double& old = reason.coefficient > 0 ? bounds_.upper[j] : bounds_.lower[j];
    const double gain = reason.coefficient > 0 ? old - bound : bound - old;
    const double size = std::min(bounds_.upper[j] - bounds_.lower[j], std::abs(bound));
    if (!(gain > least_gain * size) || std::abs(bound) > largest_bound * system_.column_scale[j])
      return;
    old = std::clamp(bound, bounds_.lower[j], bounds_.upper[j]);
    reason.replaced = std::exchange(latest_[slot(j, -reason.coefficient)],
                                    static_cast<std::uint32_t>(reasons_.size()));
    reasons_.push_back(reason);
    system_.by_columns.for_each_in_row(j, [&](std::size_t i, double /*value*/) {
      if (std::exchange(queued_[i], 1) == 0) queue_.push_back(i);
    });
    work_ += static_cast<double>(system_.by_columns.row(j).size());
  }

  // A contradiction that rests on a row of an earlier conflict waits for the next round.
  void explain(std::size_t row, double sign, std::vector<Certificate>& conflicts) {
    std::map<std::size_t, double> multipliers;
    std::map<std::uint32_t, double, std::greater<>> pending;  // The factor of each reason's row.
    const auto add_row = [&](std::size_t i, double row_sign, double factor, std::size_t skipped,
                             std::uint32_t time) {
      multipliers[i] += row_sign * factor;
      system_.a.for_each_in_row(i, [&](std::size_t j, double value) {
        std::uint32_t at = j == skipped ? none : latest_[slot(j, row_sign * value)];
        while (at != none && at >= time) at = reasons_[at].replaced;
        if (at != none) pending[at] += factor * std::abs(value / reasons_[at].coefficient);
      });
      work_ += static_cast<double>(system_.a.row(i).size());
    };
    add_row(row, sign, 1, system_.cols(), none);
    while (!pending.empty()) {
      if (must_stop()) return;
      const auto [time, factor] = *pending.begin();
      pending.erase(pending.begin());
      const Reason& reason = reasons_[time];
      if (uses_[reason.row] == RowUse::ignored) return;
      add_row(reason.row, reason.sign, factor, reason.column, time);
      assert(pending.empty() || pending.begin()->first < time);
    }
    std::vector<Entry> entries;
    for (const auto& [i, multiplier] : multipliers) entries.push_back({i, multiplier});
    Certificate certificate = checker_.check(std::move(entries));
    if (!certificate.proven()) return;
    for (const Entry& y : certificate.multipliers) {
      if (uses_[y.index] == RowUse::once) uses_[y.index] = RowUse::ignored;
    }
    conflicts.push_back(std::move(certificate));
  }

  const System& system_;
  std::vector<RowUse>& uses_;
  double tolerance_;
  Bounds bounds_;
  std::vector<Reason> reasons_;        // In the order of derivation.
  std::vector<std::uint32_t> latest_;  // The reason for each lower and upper bound.
  std::deque<std::size_t> queue_;
  std::vector<char> queued_;
  CertificateChecker checker_;
  double work_ = 0;
  double checked_work_ = 0;
  kernels::StopCheck stop_check_;
};

}  // namespace

Propagation propagate(const System& system, std::vector<RowUse> uses, double tolerance,
                      const std::function<bool()>& go_on, std::size_t enough) {
  assert(uses.size() == system.rows());
  Propagation result;
  for (int round = 0; round < most_rounds && result.conflicts.size() < enough && go_on(); ++round) {
    const std::size_t before = result.conflicts.size();
    result.implied = Propagator(system, uses, tolerance).run(result.conflicts, enough);
    if (result.conflicts.size() == before) return result;
  }
  result.implied = system.bounds;
  return result;
}

}  // namespace feasor::detail::linear
