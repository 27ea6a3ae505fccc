#pragma once

#include <utility>
#include <vector>

#include <feasor/maxfs.hpp>

namespace feasor::test {

/// A sparse model, written a variable and a row at a time.
struct Builder {
  using Terms = std::vector<std::pair<int, double>>;

  int variable(double low, double high) {
    lower.push_back(low);
    upper.push_back(high);
    return static_cast<int>(lower.size()) - 1;
  }

  int whole_variable(double low, double high) {
    integer.resize(lower.size());
    integer.push_back(true);
    return variable(low, high);
  }

  std::size_t row(const Terms& terms, double low, double high, double weight = 1) {
    for (const auto& [column, value] : terms)
      entries.push_back({static_cast<int>(weights.size()), column, value});
    row_lower.push_back(low);
    row_upper.push_back(high);
    weights.push_back(weight);
    return weights.size() - 1;
  }

  MaxfsProblem problem() {
    a = Matrix::from_triplets(weights.size(), lower.size(), entries);
    if (!integer.empty()) integer.resize(lower.size());
    return {.a = a,
            .row_lower = row_lower,
            .row_upper = row_upper,
            .lower = lower,
            .upper = upper,
            .sparsity = sparsity,
            .weights = weights,
            .integer = integer};
  }

  std::vector<Triplet> entries;
  std::vector<double> row_lower, row_upper, lower, upper, weights;
  std::vector<bool> integer;
  std::optional<std::size_t> sparsity;
  Matrix a;
};

}  // namespace feasor::test
