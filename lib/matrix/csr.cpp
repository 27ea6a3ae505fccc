#include "lib/matrix/csr.hpp"

#include <algorithm>
#include <map>
#include <numeric>
#include <utility>

#include "kernels/placement.hpp"

namespace feasor::detail {
namespace {

// `before(i)` counts the entries of rows [0, i) that `keep` takes.
template <class Before, class Keep>
void append_rows(Csr& to, const MatrixView& from, int threads, Before before, Keep keep) {
  const std::size_t first_row = to.rows();
  const std::size_t first = to.nonzeros();
  const std::size_t added = before(from.rows());
  to.offsets.resize(first_row + from.rows() + 1);
  to.indices.resize(first + added);
  to.values.resize(first + added);
  kernels::for_each_part(from.rows(), added / (from.rows() + 1) + 1, threads,
                         [&](kernels::Range part) {
                           std::size_t k = first + before(part.begin);
                           for (std::size_t i = part.begin; i < part.end; ++i) {
                             for_each_in_row(from, i, [&](std::size_t j, double value) {
                               if (!keep(value)) return;
                               to.indices[k] = static_cast<std::uint32_t>(j);
                               to.values[k++] = value;
                             });
                             to.offsets[first_row + i + 1] = k;
                           }
                         });
}

}  // namespace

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
  const auto before = [&](std::size_t i) -> std::size_t {
    return rows.dense() ? i * a.cols() : rows.offsets()[i] - rows.offsets()[0];
  };
  append_rows(copy, rows, threads, before, [](double /*value*/) { return true; });
  return copy;
}

void Csr::append(const RowReader& a, int threads) {
  append_rows(
      *this, a.view(), threads, [&](std::size_t i) { return a.nonzeros_before(i); },
      [](double value) { return value != 0; });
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

void Csr::reserve(std::size_t entries) {
  indices.reserve(entries);
  values.reserve(entries);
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

// Each shard counts its entries in every column, so there are no more shards than entries to a
// column.
Csr transpose(const kernels::Block& a, int threads, kernels::Buffer<std::size_t>* sources) {
  const std::span offsets(a.offsets, a.rows + 1);
  const std::uint32_t* indices = a.long_indices;
  const std::size_t cols = a.cols;
  const std::size_t entries = offsets.back();
  const std::size_t shards =
      std::min(kernels::shards_for(entries, threads), entries / (cols + 1) + 1);
  std::vector<std::vector<std::uint32_t>> places(shards);
  kernels::for_each_shard(shards, [&](std::size_t shard) {
    places[shard].resize(cols);
    const kernels::Range part = part_by_work(offsets, shard, shards);
    for (std::size_t k = offsets[part.begin]; k < offsets[part.end]; ++k)
      ++places[shard][indices[k]];
  });
  Csr result(a.rows);
  result.offsets.resize(cols + 1);
  kernels::for_each_part(cols, shards, threads, [&](kernels::Range part) {
    for (std::size_t j = part.begin; j < part.end; ++j) {
      std::uint32_t count = 0;
      for (std::vector<std::uint32_t>& own : places) count += std::exchange(own[j], count);
      result.offsets[j + 1] = count;
    }
  });
  std::partial_sum(result.offsets.begin(), result.offsets.end(), result.offsets.begin());
  result.indices.resize(entries);
  result.values.resize(entries);
  if (sources != nullptr) sources->resize(entries);
  kernels::touch(std::span(result.indices), threads);
  kernels::touch(std::span(result.values), threads);
  kernels::for_each_shard(shards, [&](std::size_t shard) {
    const kernels::Range part = part_by_work(offsets, shard, shards);
    for (std::size_t i = part.begin; i < part.end; ++i) {
      for (std::size_t k = offsets[i]; k < offsets[i + 1]; ++k) {
        const std::size_t position = result.offsets[indices[k]] + places[shard][indices[k]]++;
        result.indices[position] = static_cast<std::uint32_t>(i);
        result.values[position] = a.values[k];
        if (sources != nullptr) (*sources)[position] = k;
      }
    }
  });
  return result;
}

Csr Csr::transposed(int threads, kernels::Buffer<std::size_t>* sources) const {
  return transpose(block(), threads, sources);
}

Csr Csr::copy_of(const kernels::Block& a) {
  Csr copy(a.cols);
  copy.offsets.assign(a.offsets, a.offsets + a.rows + 1);
  copy.indices.assign(a.long_indices, a.long_indices + copy.offsets.back());
  copy.values.assign(a.values, a.values + copy.offsets.back());
  return copy;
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
