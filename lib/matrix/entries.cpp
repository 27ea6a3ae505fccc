#include "lib/matrix/entries.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numeric>
#include <utility>

#include <feasor/error.hpp>

#include "kernels/placement.hpp"

namespace feasor::detail {
namespace {

void check_offsets(const MatrixView& a, const std::string& field, int threads) {
  const IndexView offsets = a.offsets();
  const std::int64_t last = static_cast<std::int64_t>(a.values().size()) + a.base();
  kernels::for_each_index(offsets.size(), 2, threads, [&](std::size_t i) {
    const std::int64_t least = i == 0 ? a.base() : offsets[i - 1];
    if (offsets[i] < least || offsets[i] > last) {
      throw Error(fmt::format("{}: offsets[{}] is {}, but must be from {} to {}", field, i,
                              offsets[i], least, last),
                  {{field}});
    }
  });
}

std::size_t entries_a_row(const MatrixView& a) {
  return stored_entries(a) / std::max<std::size_t>(a.rows(), 1) + 1;
}

template <class Allowed>
bool scan(const MatrixView& a, const std::string& field, int threads, Allowed allowed) {
  check_offsets(a, field, threads);
  const bool by_columns = stored_by_columns(a);
  const MatrixView lines = by_columns ? a.transposed() : a;
  const auto refuse = [&](std::size_t outer, std::size_t inner, double value) {
    if (inner >= lines.cols()) {
      const auto base = static_cast<std::size_t>(a.base());
      throw Error(
          fmt::format("{}: {} {} holds the index {}, but the matrix is {} by {}, counted from {}",
                      field, by_columns ? "column" : "row", outer + base,
                      static_cast<std::int64_t>(inner + base), a.rows(), a.cols(), base),
          {{field}});
    }
    if (by_columns) std::swap(outer, inner);
    throw Error(fmt::format("{}[{}, {}] is {}, but must be finite", field, outer, inner, value),
                {{field, outer, inner}});
  };
  const auto count_unsorted = [&](kernels::Range part) {
    std::size_t unsorted = 0;
    for (std::size_t outer = part.begin; outer < part.end; ++outer) {
      std::size_t least = 0;
      for_each_in_row(lines, outer, [&](std::size_t inner, double value) {
        if (inner >= lines.cols() || !allowed(value)) refuse(outer, inner, value);
        unsorted += static_cast<std::size_t>(inner < least);
        least = inner + 1;
      });
    }
    return static_cast<double>(unsorted);
  };
  return kernels::sum_over_parts(lines.rows(), entries_a_row(lines), threads, count_unsorted) == 0;
}

}  // namespace

std::size_t stored_entries(const MatrixView& a) {
  if (a.dense()) return a.rows() * a.cols();
  const auto at = [&](std::size_t line) { return static_cast<std::size_t>(a.offsets()[line]); };
  return std::min(at(a.offsets().size() - 1) - at(0), a.values().size());
}

bool check_structure(const MatrixView& a, const std::string& field, int threads) {
  return scan(a, field, threads, [](double /*value*/) { return true; });
}

bool check_matrix(const MatrixView& a, const std::string& field, int threads) {
  return scan(a, field, threads, [](double value) { return std::isfinite(value); });
}

Matrix to_sparse(const MatrixView& a) {
  std::vector<Triplet> entries;
  if (!a.dense()) entries.reserve(a.values().size());
  for_each_entry(a, [&](std::size_t row, std::size_t col, double value) {
    entries.push_back({static_cast<std::int32_t>(row), static_cast<std::int32_t>(col), value});
  });
  return Matrix::from_triplets(a.rows(), a.cols(), entries);
}

RowReader::RowReader(const MatrixView& a, const std::string& field, int threads)
    : given_(a),
      copied_(!check_matrix(a, field, threads) || a.layout() == Layout::csc),
      copy_(copied_ ? to_sparse(a) : Matrix()),
      nonzeros_before_(kernels::placed_zeros<std::size_t>(a.rows() + 1, threads)) {
  const MatrixView by_rows = view();
  kernels::for_each_part(rows(), entries_a_row(a), threads, [&](kernels::Range part) {
    for (std::size_t i = part.begin; i < part.end; ++i) {
      std::size_t count = 0;
      for_each_in_row(by_rows, i, [&](std::size_t /*col*/, double value) {
        count += static_cast<std::size_t>(value != 0);
      });
      nonzeros_before_[i + 1] = count;
    }
  });
  std::partial_sum(nonzeros_before_.begin(), nonzeros_before_.end(), nonzeros_before_.begin());
}

}  // namespace feasor::detail
