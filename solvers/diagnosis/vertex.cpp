#include "solvers/diagnosis/vertex.hpp"

#include <cmath>

namespace feasor::detail::diagnosis {
namespace {

// No unit is larger, so that the simplex method takes the program.
constexpr double largest_row_unit = 1e12;
// From this share of the largest, a multiplier is no rounding error.
constexpr double clear_multiplier = 1e-9;

}  // namespace

ChebyshevProgram::ChebyshevProgram(State& state, RowUnits units) : state_(state) {
  const LinearSystem& system = state.system();
  // Each side of a row is a row here, sign·a·x − unit·t ≤ sign·bound, and t is the last column.
  linear::Polyhedron program{Csr(system.cols() + 1), {}, system.bounds};
  for (std::size_t i = 0; i < system.rows(); ++i) {
    for (const double sign : {1, -1}) {
      const double bound = linear::bound_met(system.row_bounds, i, sign);
      if (std::isinf(bound) || !system.is_hard(i)) continue;
      system.a.for_each_in_row(i, [&](std::size_t j, double v) { program.a.add(j, sign * v); });
      const double unit = units == RowUnits::scaled ? 1 / system.row_scale[i] : 1;
      program.a.add(system.cols(), -std::min(unit, largest_row_unit));
      program.a.end_row();
      program.row_bounds.lower.push_back(-infinity);
      program.row_bounds.upper.push_back(sign * bound);
      sides_.push_back({i, sign});
    }
  }
  program.bounds.lower.push_back(0);
  program.bounds.upper.push_back(infinity);
  simplex_ = Simplex::create(program.a.transposed(), program.row_bounds, program.bounds);
  if (simplex_) simplex_->set_cost(system.cols(), 1);
}

std::optional<linear::Certificate> ChebyshevProgram::solve(double most_work,
                                                           std::optional<std::size_t> left_out) {
  if (!simplex_) return std::nullopt;
  const LinearSystem& system = state_.system();
  for (std::size_t k = 0; k < sides_.size(); ++k) {
    const auto [i, sign] = sides_[k];
    const double bound = sign * linear::bound_met(system.row_bounds, i, sign);
    simplex_->set_row_bounds(k, -infinity, i == left_out ? infinity : bound);
  }
  const double until = state_.work() + most_work;
  const auto go_on = [&] {
    state_.step_after(simplex_->pivot_work(), "simplex");
    return state_.monitor.running() && state_.work() < until;
  };
  state_.step_after(simplex_->start_work(), "simplex");
  if (!simplex_->solve(go_on)) return std::nullopt;
  state_.best.consider(simplex_->solution().first(system.cols()));

  std::vector<Entry> multipliers;
  for (std::size_t k = 0; k < sides_.size(); ++k) {
    const double price = simplex_->row_prices()[k];
    if (price < 0) multipliers.push_back({sides_[k].index, -price * sides_[k].value});
  }
  linear::CertificateChecker checker(system, system.tolerance);
  linear::Certificate certificate = checker.refine(multipliers, state_.effort());
  if (!certificate.proven()) return std::nullopt;
  // At a degenerate vertex, rounding gives multipliers to rows that are not needed.
  const auto size = [&](const Entry& y) { return std::abs(y.value) / system.row_scale[y.index]; };
  const auto [least, most] = std::ranges::minmax(certificate.multipliers, {}, size);
  certificate.irreducible =
      size(least) > clear_multiplier * size(most) ||
      checker.has_unique_multipliers(certificate, state_.random, state_.effort());
  return certificate;
}

}  // namespace feasor::detail::diagnosis
