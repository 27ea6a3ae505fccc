#include "solvers/diagnosis/part.hpp"

namespace feasor::detail::diagnosis {
namespace {

void renumber(std::vector<std::size_t>& indices, std::span<const std::size_t> numbers) {
  for (std::size_t& index : indices) index = numbers[index];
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
  renumber(refutation.conflict.rows, rows_);
  renumber(refutation.conflict.lower_bounds, columns_);
  renumber(refutation.conflict.upper_bounds, columns_);
  return refutation;
}

}  // namespace feasor::detail::diagnosis
