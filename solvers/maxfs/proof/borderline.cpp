#include "solvers/maxfs/proof/borderline.hpp"

#include "solvers/maxfs/local_search/finishing.hpp"

namespace feasor::detail::maxfs {
namespace {

// A miss below this share of a row's terms is rounding.
constexpr double rounding = 1e-13;

bool misses(const State& state, std::size_t row) {
  const double miss = state.system().violation(row, state.best.activities()[row]);
  if (!(miss > 0) || state.best.violates(row)) return false;
  double terms = 0;
  state.system().a.for_each_in_row(
      row, [&](std::size_t j, double value) { terms += std::abs(value * state.best.x()[j]); });
  return miss > rounding * terms;
}

}  // namespace

void find_borderline(State& state) {
  const LinearSystem& system = state.system();
  std::vector<char> borderline(system.rows());
  const auto note = [&](std::span<const std::size_t> rows) {
    if (std::ranges::any_of(rows, [&](std::size_t row) { return state.best.violates(row); }))
      return;
    for (const std::size_t row : rows) borderline[row] = 1;
  };
  for (const std::vector<std::size_t>& rows : state.ledger.slight()) note(rows);

  // In scaled units, a miss that a big M magnifies is large, and a solver's leftovers are small.
  std::vector<std::pair<double, std::size_t>> leaks;
  for (std::size_t i = 0; i < system.rows(); ++i) {
    if (misses(state, i))
      leaks.emplace_back(-system.violation(i, state.best.activities()[i]) * system.row_scale[i], i);
  }
  std::ranges::sort(leaks);
  Finisher finisher(state);
  for (const auto& [size, row] : leaks) {
    if (!finisher.has_work()) break;
    if (borderline[row] != 0 || !misses(state, row)) continue;
    finisher.begin();
    const auto outcome = finisher.insert({.row = row, .exact = true});
    if (outcome == linear::LocalSimplex::Outcome::repaired) finisher.take_point();
    const linear::Certificate& certificate = finisher.simplex().certificate();
    if (outcome != linear::LocalSimplex::Outcome::conflict ||
        certificate.verdict == linear::Certificate::Verdict::nothing)
      continue;
    note(diagnosis::rows_of(certificate));
    state.ledger.record_slight(diagnosis::rows_of(certificate));
  }
  state.best.refresh();
}

}  // namespace feasor::detail::maxfs
