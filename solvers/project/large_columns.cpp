#include "solvers/project/large_columns.hpp"

#include <algorithm>
#include <cmath>

namespace feasor::detail::project {
namespace {

// With more of the columns than this, a solve on them that fails would waste too much.
constexpr double most_large_share = 0.5;

}  // namespace

std::vector<double> LargeColumns::select(std::span<const double> values) const {
  std::vector<double> selected;
  selected.reserve(columns.size());
  for (const std::size_t j : columns) selected.push_back(values[j]);
  return selected;
}

std::optional<LargeColumns> find_large_columns(const Csr& a, std::span<const double> x,
                                               std::span<const double> lower, double share) {
  std::vector<char> is_large(a.cols);
  for (std::size_t i = 0; i < a.rows(); ++i) {
    double terms = 0;
    a.for_each_in_row(i, [&](std::size_t j, double value) { terms += std::abs(value) * x[j]; });
    a.for_each_in_row(i, [&](std::size_t j, double value) {
      if (lower[j] > 0 || std::abs(value) * x[j] > share * terms) is_large[j] = 1;
    });
  }
  const auto count = static_cast<std::size_t>(std::ranges::count(is_large, 1));
  if (count == 0 || static_cast<double>(count) > most_large_share * static_cast<double>(a.cols))
    return std::nullopt;
  LargeColumns large{.columns = {}, .a = Csr(count)};
  std::vector<std::size_t> places(a.cols);
  for (std::size_t j = 0; j < a.cols; ++j) {
    places[j] = large.columns.size();
    if (is_large[j] != 0) large.columns.push_back(j);
  }
  for (std::size_t i = 0; i < a.rows(); ++i) {
    a.for_each_in_row(i, [&](std::size_t j, double value) {
      if (is_large[j] != 0) large.a.add(places[j], value);
    });
    large.a.end_row();
  }
  return large;
}

}  // namespace feasor::detail::project
