#include "solvers/diagnosis/vertex.hpp"

#include <cmath>

#include "lib/linear/simplex.hpp"

namespace feasor::detail::diagnosis {
namespace {

// No unit is larger, so that the simplex method takes the program.
constexpr double largest_row_unit = 1e12;

}  // namespace

std::optional<linear::Certificate> find_vertex(State& state, RowUnits units, double most_work) {
  const LinearSystem& system = state.system();
  // Each side of a row is a row here, sign·a·x − unit·t ≤ sign·bound, and t is the last column.
  linear::Polyhedron program{Csr(system.cols() + 1), {}, system.bounds};
  std::vector<Entry> origins;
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
      origins.push_back({i, sign});
    }
  }
  program.bounds.lower.push_back(0);
  program.bounds.upper.push_back(infinity);
  const std::unique_ptr<Simplex> simplex =
      Simplex::create(program.a.transposed(), program.row_bounds, program.bounds);
  if (!simplex) return std::nullopt;
  simplex->set_cost(system.cols(), 1);
  const double until = state.work() + most_work;
  const auto go_on = [&] {
    state.step_after(simplex->pivot_work(), "simplex");
    return state.monitor.running() && state.work() < until;
  };
  if (!simplex->solve(go_on)) return std::nullopt;
  state.best.consider(simplex->solution().first(system.cols()));

  std::vector<Entry> multipliers;
  for (std::size_t k = 0; k < origins.size(); ++k) {
    const double price = simplex->row_prices()[k];
    if (price < 0) multipliers.push_back({origins[k].index, -price * origins[k].value});
  }
  linear::Certificate certificate =
      linear::CertificateChecker(system, system.tolerance).refine(multipliers, state.effort());
  certificate.irreducible = true;
  return certificate.proven() ? std::optional(std::move(certificate)) : std::nullopt;
}

}  // namespace feasor::detail::diagnosis
