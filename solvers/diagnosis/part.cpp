#include "solvers/diagnosis/part.hpp"

namespace feasor::detail::diagnosis {
namespace {

void renumber(std::vector<std::size_t>& indices, std::span<const std::size_t> numbers) {
  for (std::size_t& index : indices) index = numbers[index];
}

template <class Row, class Column>
void renumber(Conflict& conflict, Row row, Column column) {
  for (std::size_t& i : conflict.rows) i = row(i);
  for (std::size_t& j : conflict.lower_bounds) j = column(j);
  for (std::size_t& j : conflict.upper_bounds) j = column(j);
  for (ProofCase& one : conflict.cases) {
    for (std::size_t& i : one.rows) i = row(i);
    for (Assumption& assumption : one.assumptions) assumption.col = column(assumption.col);
  }
}

}  // namespace

Part::Part(State& outer, std::vector<std::size_t> rows, const Share& share,
           std::span<const double> x)
    : rows_(std::move(rows)), state(outer, share) {
  LinearSystem system = outer.system().part(rows_, columns_, state.threads);
  std::vector<double> start;
  for (const std::size_t j : columns_) start.push_back(x.empty() ? outer.best.x()[j] : x[j]);
  state.attach(std::move(system), std::move(start));
}

void Part::scatter(std::span<double> x) const {
  for (std::size_t k = 0; k < columns_.size(); ++k) x[columns_[k]] = state.best.x()[k];
}

std::vector<std::size_t> Part::in_whole(std::vector<std::size_t> rows) const {
  renumber(rows, rows_);
  return rows;
}

linear::Certificate Part::in_whole(linear::Certificate certificate) const {
  for (Entry& y : certificate.multipliers) y.index = rows_[y.index];
  renumber(certificate.lower_bounds, columns_);
  renumber(certificate.upper_bounds, columns_);
  return certificate;
}

Refutation Part::in_whole(Refutation refutation) const {
  renumber(
      refutation.conflict, [&](std::size_t i) { return rows_[i]; },
      [&](std::size_t j) { return columns_[j]; });
  return refutation;
}

Refutation Part::in_part(Refutation refutation) const {
  const auto place_in = [](const std::vector<std::size_t>& numbers) {
    return [&numbers](std::size_t number) {
      return static_cast<std::size_t>(std::ranges::lower_bound(numbers, number) - numbers.begin());
    };
  };
  renumber(refutation.conflict, place_in(rows_), place_in(columns_));
  return refutation;
}

}  // namespace feasor::detail::diagnosis
