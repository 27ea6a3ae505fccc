#include "solvers/conflict/reduction.hpp"

#include "lib/linear/local_simplex.hpp"
#include "solvers/conflict/detection.hpp"
#include "solvers/conflict/vertex.hpp"

namespace feasor::detail::conflict {
namespace {

// The filter gets this many passes over the whole system, and at least this work. Each of its
// steps pivots from nothing, so a conflict of thousands of rows would take far longer.
constexpr double filter_passes = 100;
constexpr double least_filter_work = 1e6;
// What each further method gets to make a conflict irreducible, some seconds.
constexpr double patient_reduction_work = 1e10;
// Of the conflicts detected, this many of the smallest are reduced.
constexpr std::size_t most_reduced = 2;
// A reader can follow this many rows. A longer conflict is worth a further search, if it
// leaves out most of the rows.
constexpr std::size_t readable_rows = 12;
// That search is for systems up to this size, where it takes about a second at most.
constexpr double most_size_for_further_search = 3e5;
constexpr double further_search_work = 1e9;

class Filter {
 public:
  Filter(Task& part, double most_work)
      : part_(part),
        left_out_(part.system.rows()),
        simplex_(part.system, part.tolerance, [&part] { return part.step("reduction"); }),
        most_work_(most_work) {
    simplex_.begin(part.x, part.activities, part.random.index(~std::size_t{0}));
  }

  // Returns nothing unless it finds an irreducible conflict.
  std::optional<Certificate> run() {
    std::optional<std::size_t> violated = find_violated();
    // Trusted rows are tried last, so they are the ones that tend to stay.
    for (const bool trusted : {false, true}) {
      for (std::size_t i = 0; i < left_out_.size() && violated; ++i) {
        if (part_.hard[i] != trusted || left_out_[i] != 0 || i == violated) continue;
        simplex_.release(i);
        const Outcome outcome = insert(*violated);
        if (outcome == Outcome::gave_up) return best_;
        if (outcome == Outcome::repaired) violated = i;
      }
    }
    return best_;
  }

  // The same without the deletions.
  std::optional<Certificate> find_one() {
    find_violated();
    return best_;
  }

 private:
  using Outcome = linear::LocalSimplex::Outcome;

  // A proven conflict replaces the best one, and the rows outside it are left out from now on.
  Outcome insert(std::size_t row) {
    const double before = simplex_.work();
    if (before >= most_work_ || !part_.monitor.running()) return Outcome::gave_up;
    const Outcome outcome =
        simplex_.insert({.row = row, .most_work = most_work_ - before, .ignored = left_out_});
    part_.step_after(simplex_.work() - before, "reduction");
    if (outcome != Outcome::conflict) return outcome;
    if (!simplex_.certificate().proven()) return Outcome::gave_up;
    best_ = simplex_.certificate();
    std::ranges::fill(left_out_, 1);
    for (const Entry& y : best_->multipliers) left_out_[y.index] = 0;
    return outcome;
  }

  // Inserts rows until one fails.
  std::optional<std::size_t> find_violated() {
    for (std::size_t i = 0; i < left_out_.size(); ++i) {
      const Outcome outcome = simplex_.satisfied(i) ? Outcome::repaired : insert(i);
      if (outcome == Outcome::conflict) return i;
      if (outcome == Outcome::gave_up) break;
    }
    return std::nullopt;
  }

  Task& part_;
  std::vector<char> left_out_;
  linear::LocalSimplex simplex_;
  double most_work_;
  std::optional<Certificate> best_;
};

}  // namespace

Certificate reduce(Task& task, Certificate conflict) {
  const auto improve = [&](auto method) {
    Task part(task, rows_of(conflict));
    const std::optional<Certificate> found = method(part);
    if (found && part.rank(*found) < task.rank(conflict)) conflict = part.in_whole(*found);
  };
  const auto is_open = [&] { return !conflict.irreducible && task.monitor.running(); };
  const auto brief_filter = [&](Task& part) {
    return Filter(part, least_filter_work + filter_passes * task.system.pass_work()).run();
  };
  if (conflict.multipliers.size() == 1) {
    conflict.irreducible = true;
    return conflict;
  }
  improve(brief_filter);
  for (const RowUnits units : {RowUnits::scaled, RowUnits::given}) {
    if (!is_open()) break;
    improve([&](Task& part) { return find_vertex(part, units, patient_reduction_work); });
    if (conflict.irreducible) improve(brief_filter);
  }
  if (is_open())
    improve([](Task& part) { return Filter(part, patient_reduction_work).find_one(); });
  if (!is_open()) return conflict;
  return linear::CertificateChecker(task.system, task.tolerance)
      .purify(std::move(conflict), task.random, task.effort());
}

std::optional<Certificate> find_small_conflict(Task& task) {
  std::vector<Certificate> found = Detection(task, Detection::Wanted::choice).run();
  if (found.empty()) return std::nullopt;
  std::optional<Certificate> best;
  const auto consider = [&](Certificate conflict) {
    if (!best) task.smallest = conflict.multipliers.size();
    conflict = reduce(task, std::move(conflict));
    if (!best || task.rank(conflict) < task.rank(*best)) best = std::move(conflict);
    task.smallest = best->multipliers.size();
  };
  for (std::size_t k = 0; k < std::min(found.size(), most_reduced); ++k) consider(found[k]);
  if (task.smallest <= readable_rows || 2 * task.smallest > task.system.rows() ||
      task.system.pass_work() > most_size_for_further_search)
    return best;
  if (auto vertex = find_vertex(task, RowUnits::scaled, further_search_work)) consider(*vertex);
  return best;
}

}  // namespace feasor::detail::conflict
