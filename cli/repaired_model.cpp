#include "cli/repaired_model.hpp"

#include <algorithm>
#include <cmath>

namespace feasor::cli {
namespace {

// LP solvers accept rows that miss by 1e-7 to 1e-6, so a far smaller miss needs no change.
constexpr double forgiven_miss = 1e-8;

struct Range {
  VectorView lower, upper;
};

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

std::vector<std::string> names_of(const Labels& labels, const char* prefix) {
  std::vector<std::string> names(labels.size());
  for (std::size_t k = 0; k < names.size(); ++k)
    names[k] = (labels.named() ? "" : prefix) + labels[k];
  return names;
}

}  // namespace

RepairedModel repaired_model(const System& system, const Labels& rows, const Labels& columns,
                             const MaxfsResult& result, bool relax) {
  MpsModel model = system.model != nullptr ? *system.model : MpsModel{.name = "repaired"};
  const std::vector<Triplet> entries = entries_of(system.a);
  model.a = Matrix::from_triplets(rows.size(), columns.size(), entries);
  model.row_names = names_of(rows, "r");
  model.column_names = names_of(columns, "x");
  std::vector<double> products(rows.size());
  for (const Triplet& entry : entries) products[entry.row] += entry.value * result.x[entry.col];
  RepairedModel repaired;
  const auto repair = [&](auto& moved, std::span<const double> values, const auto& violated,
                          const auto& borderline, const Range& given, std::vector<double>& lower,
                          std::vector<double>& upper) {
    std::vector<double> forgiven(values.size(), forgiven_miss);
    std::vector<char> dropped(values.size());
    for (const auto& [index, excess] : borderline) forgiven[index] = 0;
    for (const auto& [index, excess] : violated) dropped[index] = 1;
    lower.resize(values.size());
    upper.resize(values.size());
    for (std::size_t k = 0; k < values.size(); ++k) {
      lower[k] = given.lower.value_or(k, -infinity);
      upper[k] = given.upper.value_or(k, infinity);
      const double excess = values[k] - std::clamp(values[k], lower[k], upper[k]);
      if (std::abs(excess) <= (dropped[k] != 0 ? 0 : forgiven[k])) continue;
      (excess > 0 ? upper : lower)[k] = dropped[k] != 0 && !relax ? excess * infinity : values[k];
      if (dropped[k] == 0) moved.push_back({k, excess});
    }
  };
  repair(repaired.moved_rows, products, result.violated, result.borderline,
         {system.row_lower, system.row_upper}, model.row_lower, model.row_upper);
  repair(repaired.moved_bounds, result.x, result.violated_bounds, result.borderline_bounds,
         {system.lower, system.upper}, model.lower, model.upper);
  repaired.model = std::move(model);
  return repaired;
}

}  // namespace feasor::cli
