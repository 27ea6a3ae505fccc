#include "solvers/maxfs/proof/sampled_proof.hpp"

#include <algorithm>

#include "lib/linear/certificate.hpp"
#include "solvers/maxfs/smoothing/descent.hpp"

namespace feasor::detail::maxfs {
namespace {

// The k of the header. A sample of more than the given share of the rows would save too little.
constexpr std::size_t sampled_rows_per_column = 3;
constexpr double largest_sample_share = 0.5;
// With fewer columns, LPs and walks are cheap enough to improve the answer or the bound.
constexpr std::size_t least_sampled_columns = 2000;
// A matrix has no local structure if so many steps from row to row reach most columns. Otherwise it
// has small conflicts, which give a far better bound.
constexpr int expansion_steps = 3;
constexpr double expanded_share = 0.9;

bool is_tall_regression(const Search& search) {
  const Model& model = search.model;
  const std::size_t cols = model.variables.size;
  if (cols < least_sampled_columns || search.best.weight() >= model.hard_weight ||
      static_cast<double>(sampled_rows_per_column * cols) >
          largest_sample_share * static_cast<double>(model.rows()))
    return false;
  double total_weight = 0;
  for (std::size_t i = 0; i < model.rows(); ++i) {
    if (!has_two_bounds(model.row_sets->pieces()[0].bounds, i) || model.is_hard(i)) return false;
    total_weight += model.weights[i];
  }
  // Conflicts have more rows than there are columns, so at most rows/cols of them are disjoint.
  return search.best.weight() * static_cast<double>(cols) > total_weight;
}

// Rising. Rows of weight 0 prove nothing, and are passed over.
std::vector<std::size_t> draw_rows(Search& search) {
  const Model& model = search.model;
  const double share = static_cast<double>(sampled_rows_per_column * model.variables.size) /
                       static_cast<double>(model.rows());
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < model.rows(); ++i) {
    if (search.random.uniform() < share && model.weights[i] > 0) rows.push_back(i);
  }
  return rows;
}

linear::Polyhedron copy_rows(const Model& model, std::span<const std::size_t> rows, int threads) {
  const RowSets::Piece& piece = model.row_sets->pieces()[0];
  linear::Polyhedron sample{piece.a.unpacked(rows, threads), {}, model.bounds};
  for (const std::size_t i : rows) {
    sample.row_bounds.lower.push_back(piece.bounds.lower[i]);
    sample.row_bounds.upper.push_back(piece.bounds.upper[i]);
  }
  return sample;
}

// A breadth-first search from the middle row, by passes over the rows.
bool expands_quickly(const Csr& a) {
  if (a.rows() == 0) return false;
  std::vector<char> reached(a.cols);
  for (const std::uint32_t j : a.row(a.rows() / 2).of(a.indices)) reached[j] = 1;
  for (int step = 0; step < expansion_steps; ++step) {
    const std::vector<char> before = reached;
    for (std::size_t i = 0; i < a.rows(); ++i) {
      const auto columns = a.row(i).of(a.indices);
      if (std::ranges::none_of(columns, [&](std::uint32_t j) { return before[j] != 0; })) continue;
      for (const std::uint32_t j : columns) reached[j] = 1;
    }
    const auto count = static_cast<double>(std::ranges::count(reached, 1));
    if (count >= expanded_share * static_cast<double>(a.cols)) return true;
  }
  return false;
}

}  // namespace

bool prove_from_sample(Search& search) {
  if (!is_tall_regression(search) || !search.state.runs("proof from a sample")) return false;
  const int threads = search.monitor.threads();
  const std::vector<std::size_t> rows = draw_rows(search);
  linear::Polyhedron sample = copy_rows(search.model, rows, threads);
  if (!expands_quickly(sample.a)) return false;

  const linear::System system(std::move(sample), threads);
  std::vector<double> activities(rows.size());
  system.a.multiply(search.best.x(), activities, threads);
  std::vector<linear::Entry> distances;
  double lightest = infinity;
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const double middle = (system.row_bounds.lower[k] + system.row_bounds.upper[k]) / 2;
    // A satisfied row's would be near 0, and a zero would take it out of the sample.
    const double distance = activities[k] != middle ? activities[k] - middle : least_length;
    distances.push_back({k, distance * system.row_scale[k] * system.row_scale[k]});
    lightest = std::min(lightest, search.model.weights[rows[k]]);
  }
  const linear::Certificate certificate =
      linear::CertificateChecker(system, search.objective.tolerance())
          .cancel_columns(distances,
                          {.threads = threads, .go_on = [&] { return search.monitor.running(); }});
  if (!certificate.proven()) return false;
  search.state.ledger.raise({{Claim::Source::certificates, rows, lightest, certificate.radius}});
  return true;
}

}  // namespace feasor::detail::maxfs
