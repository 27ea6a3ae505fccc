#include "solvers/maxfs/model/linear_search.hpp"

#include "solvers/maxfs/model/search.hpp"

namespace feasor::detail::maxfs {
namespace {

// Reports are this many passes over the rows apart, and at least a millisecond's work.
constexpr double row_passes_between_reports = 30;
constexpr double least_work_between_reports = 1e6;

}  // namespace

LinearSearch::LinearSearch(const LinearSystem& given_system, Monitor& given_monitor,
                           std::vector<double> x, std::uint64_t given_seed)
    : system(given_system),
      monitor(given_monitor),
      threads(monitor.threads()),
      seed(given_seed),
      random(seed),
      best(system, std::move(x), threads),

      conflicts(system) {}

bool LinearSearch::record(linear::Certificate certificate) {
  if (certificate.verdict == linear::Certificate::Verdict::exact_conflict) {
    std::vector<std::size_t>& rows = slight_conflicts.emplace_back();
    for (const Entry& y : certificate.multipliers) rows.push_back(y.index);
  }
  if (!certificate.proven()) return false;
  const auto is_hard = [&](const Entry& y) { return system.is_hard(y.index); };
  if (!std::ranges::all_of(certificate.multipliers, is_hard)) return conflicts.add(certificate);
  const auto rank = [](const linear::Certificate& conflict) {
    return std::pair(!conflict.irreducible, conflict.multipliers.size());
  };
  if (!hard_conflict || rank(certificate) < rank(*hard_conflict))
    hard_conflict = std::move(certificate);
  return true;
}

bool LinearSearch::settled() const {
  return hard_conflict || meets(best.weight(), conflicts.lower_bound());
}

bool LinearSearch::step(std::string_view stage) {
  unreported_work_ = 0;
  if (outer != nullptr) {
    outer->step(stage);
    return !finished();
  }
  double worst = 0;
  for (std::size_t i = 0; i < system.rows(); ++i)
    worst = std::max(worst, system.violation(i, best.activities()[i]));
  return monitor.step({.stage = stage,
                       .objective = best.weight(),
                       .violation = worst,
                       .merit = conflicts.lower_bound(),
                       .x = best.x()}) &&
         !settled();
}

bool LinearSearch::step_after(double work, std::string_view stage) {
  unreported_work_ += work;
  const double due =
      least_work_between_reports + row_passes_between_reports * static_cast<double>(system.rows());
  return unreported_work_ >= due ? step(stage) : !finished();
}

}  // namespace feasor::detail::maxfs
