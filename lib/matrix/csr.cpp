#include "lib/matrix/csr.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "kernels/placement.hpp"

namespace feasor::detail {

kernels::Range part_by_work(std::span<const std::size_t> before, std::size_t shard,
                            std::size_t shards) {
  const auto cut = [&](std::size_t k) {
    if (k == shards) return before.size() - 1;
    const auto at = std::ranges::lower_bound(before, before.back() * k / shards);
    return static_cast<std::size_t>(at - before.begin());
  };
  return {cut(shard), cut(shard + 1)};
}

Csr Csr::with_pattern_of(const MatrixView& a, const std::string& field, int threads) {
  const bool sorted = check_structure(a, field, threads);
  const Matrix tidy = sorted && a.layout() != Layout::csc ? Matrix() : to_sparse(a);
  const MatrixView rows = is_given(tidy) ? tidy.view() : a;
  Csr copy(a.cols());
  copy.offsets.resize(a.rows() + 1);
  for (std::size_t i = 0; i <= a.rows(); ++i) {
    copy.offsets[i] = rows.dense() ? i * a.cols() : rows.offsets()[i] - rows.offsets()[0];
  }
  kernels::place(threads, copy.offsets);
  copy.indices = kernels::placed_zeros<std::uint32_t>(copy.offsets.back(), threads);
  copy.values = kernels::placed_zeros(copy.offsets.back(), threads);
  kernels::for_each_part(a.rows(), copy.nonzeros() / (a.rows() + 1) + 1, threads, [&](auto part) {
    for (std::size_t i = part.begin; i < part.end; ++i) {
      std::size_t k = copy.offsets[i];
      detail::for_each_in_row(rows, i, [&](std::size_t j, double value) {
        copy.indices[k] = static_cast<std::uint32_t>(j);
        copy.values[k++] = value;
      });
    }
  });
  return copy;
}

void Csr::append(const RowReader& a) {
  const MatrixView rows = a.view();
  for (std::size_t i = 0; i < a.rows(); ++i) {
    detail::for_each_in_row(rows, i, [&](std::size_t j, double value) {
      if (value != 0) add(j, value);
    });
    end_row();
  }
}

void Csr::append_row(const Csr& from, std::size_t i, double factor) {
  from.for_each_in_row(i, [&](std::size_t j, double value) { add(j, factor * value); });
  end_row();
}

void Csr::append_combination(const Csr& from, std::size_t first, std::span<const double> factors) {
  std::map<std::size_t, double> sums;
  for (std::size_t k = 0; k < factors.size(); ++k) {
    if (factors[k] == 0) continue;
    from.for_each_in_row(first + k, [&](std::size_t j, double v) { sums[j] += factors[k] * v; });
  }
  for (const auto& [j, sum] : sums) {
    if (sum != 0) add(j, sum);
  }
  end_row();
}

void Csr::keep_rows(std::size_t count) {
  offsets.resize(count + 1);
  indices.resize(offsets.back());
  values.resize(offsets.back());
}

void Csr::multiply(std::span<const double> x, std::span<double> out, int threads) const {
  const std::size_t shards = kernels::shards_for(nonzeros(), threads);
  kernels::for_each_shard(shards, [&](std::size_t shard) {
    kernels::multiply(block(), part_by_work(offsets, shard, shards), x.data(), out.data());
  });
}

Csr Csr::transposed(int threads, std::vector<std::size_t>* sources) const {
  Csr result(rows());
  // Counted two ahead, so that filling moves each offset into its place.
  result.offsets.assign(cols + 2, 0);
  for (const std::size_t j : indices) ++result.offsets[j + 2];
  std::partial_sum(result.offsets.begin(), result.offsets.end(), result.offsets.begin());
  result.indices = kernels::placed_zeros<std::uint32_t>(nonzeros(), threads);
  result.values = kernels::placed_zeros(nonzeros(), threads);
  if (sources != nullptr) *sources = kernels::placed_zeros<std::size_t>(nonzeros(), threads);
  for (std::size_t i = 0; i < rows(); ++i) {
    for (std::size_t k = offsets[i]; k < offsets[i + 1]; ++k) {
      const std::size_t position = result.offsets[indices[k] + 1]++;
      result.indices[position] = static_cast<std::uint32_t>(i);
      result.values[position] = values[k];
      if (sources != nullptr) (*sources)[position] = k;
    }
  }
  result.offsets.pop_back();
  return result;
}

MatrixView Csr::view(kernels::Range part) const {
  return MatrixView::csr(part.size(), cols, std::span(offsets).subspan(part.begin, part.size() + 1),
                         indices, values);
}

kernels::Block Csr::block() const {
  return {.rows = rows(),
          .cols = cols,
          .values = values.data(),
          .offsets = offsets.data(),
          .long_indices = indices.data()};
}

}  // namespace feasor::detail
