#include "cli/repaired_model.hpp"

#include <algorithm>

namespace feasor::cli {
namespace {

// The command's matrices are its readers': CSR, or dense by columns.
std::vector<Triplet> entries_of(const MatrixView& a) {
  std::vector<Triplet> entries;
  const auto add = [&](std::size_t i, std::int64_t j, double value) {
    if (value != 0)
      entries.push_back({static_cast<std::int32_t>(i), static_cast<std::int32_t>(j), value});
  };
  for (std::size_t i = 0; i < a.rows(); ++i) {
    if (a.dense()) {
      for (std::size_t j = 0; j < a.cols(); ++j)
        add(i, static_cast<std::int64_t>(j), a.values()[j * a.stride() + i]);
    } else {
      for (auto k = a.offsets()[i]; k < a.offsets()[i + 1]; ++k)
        add(i, a.indices()[k], a.values()[k]);
    }
  }
  return entries;
}

// The bounds, moved as far as needed to hold `values`.
void widen(VectorView lower, VectorView upper, std::span<const double> values,
           std::vector<double>& low, std::vector<double>& high) {
  low.resize(values.size());
  high.resize(values.size());
  for (std::size_t k = 0; k < values.size(); ++k) {
    low[k] = std::min(lower.value_or(k, -infinity), values[k]);
    high[k] = std::max(upper.value_or(k, infinity), values[k]);
  }
}

std::vector<std::string> names_of(const Labels& labels, const char* prefix) {
  std::vector<std::string> names(labels.size());
  for (std::size_t k = 0; k < names.size(); ++k)
    names[k] = (labels.named() ? "" : prefix) + labels[k];
  return names;
}

}  // namespace

MpsModel repaired_model(const System& system, const Labels& rows, const Labels& columns,
                        const MaxfsResult& result, bool relax) {
  MpsModel model = system.model != nullptr ? *system.model : MpsModel{.name = "repaired"};
  const std::vector<Triplet> entries = entries_of(system.a);
  model.a = Matrix::from_triplets(rows.size(), columns.size(), entries);
  model.row_names = names_of(rows, "r");
  model.column_names = names_of(columns, "x");
  std::vector<double> products(rows.size());
  for (const Triplet& entry : entries) products[entry.row] += entry.value * result.x[entry.col];
  widen(system.row_lower, system.row_upper, products, model.row_lower, model.row_upper);
  widen(system.lower, system.upper, result.x, model.lower, model.upper);
  if (relax) return model;
  for (const auto& [row, excess] : result.violated)
    (excess > 0 ? model.row_upper : model.row_lower)[row] = excess * infinity;
  for (const auto& [col, excess] : result.violated_bounds)
    (excess > 0 ? model.upper : model.lower)[col] = excess * infinity;
  return model;
}

}  // namespace feasor::cli
