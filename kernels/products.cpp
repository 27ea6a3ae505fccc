#include "kernels/products.hpp"

#include <array>
#include <bit>
#include <cassert>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/products.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace feasor::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

// Four rows share each load of x. Past the end of the range the last row stands in.
void multiply_dense(const Block& a, Range rows, const double* x, double* out) {
  const hn::ScalableTag<double> d;
  const std::size_t lanes = hn::Lanes(d);
  for (std::size_t i = rows.begin; i < rows.end; i += 4) {
    std::array<const double*, 4> row{};
    for (std::size_t k = 0; k < 4; ++k)
      row[k] = a.values + std::min(i + k, rows.end - 1) * a.stride;
    auto s0 = hn::Zero(d);
    auto s1 = s0;
    auto s2 = s0;
    auto s3 = s0;
    std::size_t j = 0;
    for (; j + lanes <= a.cols; j += lanes) {
      const auto xj = hn::LoadU(d, x + j);
      s0 = hn::MulAdd(hn::LoadU(d, row[0] + j), xj, s0);
      s1 = hn::MulAdd(hn::LoadU(d, row[1] + j), xj, s1);
      s2 = hn::MulAdd(hn::LoadU(d, row[2] + j), xj, s2);
      s3 = hn::MulAdd(hn::LoadU(d, row[3] + j), xj, s3);
    }
    std::array<double, 4> sum{
        hn::GetLane(hn::SumOfLanes(d, s0)), hn::GetLane(hn::SumOfLanes(d, s1)),
        hn::GetLane(hn::SumOfLanes(d, s2)), hn::GetLane(hn::SumOfLanes(d, s3))};
    for (; j < a.cols; ++j) {
      for (std::size_t k = 0; k < 4; ++k) sum[k] += row[k][j] * x[j];
    }
    for (std::size_t k = 0; k < 4 && i + k < rows.end; ++k) out[i + k] = sum[k];
  }
}

// `Count` rows, which lie `stride` apart, share each load and store of out.
template <std::size_t Count, class T, class Factor>
HWY_INLINE void add_dense_rows(const T* values, std::size_t stride, std::size_t cols,
                               const std::size_t* which, Factor factor_of, T* HWY_RESTRICT out) {
  const hn::ScalableTag<T> d;
  const std::size_t lanes = hn::Lanes(d);
  std::array<const T*, Count> row{};
  std::array<T, Count> factor{};
  for (std::size_t k = 0; k < Count; ++k) {
    row[k] = values + which[k] * stride;
    factor[k] = factor_of(which[k]);
  }
  std::size_t j = 0;
  for (; j + lanes <= cols; j += lanes) {
    auto sum = hn::LoadU(d, out + j);
#pragma GCC unroll 8
    for (std::size_t k = 0; k < Count; ++k) {
      sum = hn::MulAdd(hn::Set(d, factor[k]), hn::LoadU(d, row[k] + j), sum);
    }
    hn::StoreU(sum, d, out + j);
  }
  for (; j < cols; ++j) {
    for (std::size_t k = 0; k < Count; ++k) out[j] += factor[k] * row[k][j];
  }
}

template <class T, class Factor>
void add_dense(const T* values, std::size_t stride, std::size_t cols, const std::size_t* which,
               std::size_t count, Factor factor_of, T* out) {
  std::size_t k = 0;
  for (; k + 8 <= count; k += 8) add_dense_rows<8>(values, stride, cols, which + k, factor_of, out);
  for (; k + 2 <= count; k += 2) add_dense_rows<2>(values, stride, cols, which + k, factor_of, out);
  if (k < count) add_dense_rows<1>(values, stride, cols, which + k, factor_of, out);
}

constexpr std::size_t prefetch_distance = 256;

// The processor's own prefetcher falls behind when loads from x are mixed into the stream. The
// address may lie past the array, where a prefetch is harmless but pointer arithmetic is undefined.
template <class T>
HWY_INLINE void prefetch(const T* array, std::size_t index) {
  const std::uintptr_t address = reinterpret_cast<std::uintptr_t>(array) + index * sizeof(T);
  __builtin_prefetch(reinterpret_cast<const void*>(address));  // NOLINT(performance-no-int-to-ptr)
}

// Four indices by one load, which leaves the load ports to x.
template <class Index>
HWY_INLINE std::array<std::size_t, 4> load_indices(const Index* index) {
  if constexpr (sizeof(Index) == 2 && std::endian::native == std::endian::little) {
    std::uint64_t word = 0;
    std::memcpy(&word, index, sizeof word);
    return {word & 0xFFFFU, word >> 16U & 0xFFFFU, word >> 32U & 0xFFFFU, word >> 48U};
  } else {
    return {index[0], index[1], index[2], index[3]};
  }
}

// sum + the products of four entries. Broadcasts and blends outrun the gather instructions.
template <class D, class Index>
HWY_INLINE hn::Vec<D> add_four(D d, const double* value, const Index* index, const double* x,
                               hn::Vec<D> sum) {
  const std::array<std::size_t, 4> j = load_indices(index);
  if constexpr (hn::MaxLanes(D()) == 1) {
    const double four =
        (value[0] * x[j[0]] + value[1] * x[j[1]]) + (value[2] * x[j[2]] + value[3] * x[j[3]]);
    return hn::Add(sum, hn::Set(d, four));
  } else {
    const auto low = hn::OddEven(hn::Set(d, x[j[1]]), hn::Set(d, x[j[0]]));
    const auto high = hn::OddEven(hn::Set(d, x[j[3]]), hn::Set(d, x[j[2]]));
    if constexpr (hn::MaxLanes(D()) == 2) {
      return hn::MulAdd(hn::LoadU(d, value + 2), high, hn::MulAdd(hn::LoadU(d, value), low, sum));
    } else {
      return hn::MulAdd(hn::LoadU(d, value), ConcatUpperLower(d, high, low), sum);
    }
  }
}

// Row i times x. It prefetches the entries that lie `lead` further on.
template <class Index>
HWY_INLINE double row_times(const Block& a, const Index* index, std::size_t i, std::size_t lead,
                            const double* x) {
  const hn::CappedTag<double, HWY_HAVE_SCALABLE ? 2 : 4> d;
  const double* value = a.values;
  std::size_t k = a.offsets[i];
  const std::size_t end = a.offsets[i + 1];
  double sum = 0;
  if (k + 4 <= end) {
    auto s0 = hn::Zero(d);
    auto s1 = s0;
    for (; k + 8 <= end; k += 8) {
      prefetch(value, k + lead);
      prefetch(index, k + lead);
      s0 = add_four(d, value + k, index + k, x, s0);
      s1 = add_four(d, value + k + 4, index + k + 4, x, s1);
    }
    if (k + 4 <= end) {
      s0 = add_four(d, value + k, index + k, x, s0);
      k += 4;
    }
    sum = hn::GetLane(hn::SumOfLanes(d, hn::Add(s0, s1)));
  }
  for (; k < end; ++k) sum += value[k] * x[index[k]];
  return sum;
}

template <class Index>
void multiply_sparse(const Block a, const Index* index, Range rows, const double* x,
                     double* HWY_RESTRICT out) {
  for (std::size_t i = rows.begin; i < rows.end; ++i)
    out[i] = row_times(a, index, i, prefetch_distance, x);
}

// Where rows are skipped, the prefetch for the r-th of a list aims at a later one of that list.
HWY_INLINE std::size_t lead_in_list(const std::size_t* offsets, const std::size_t* which,
                                    std::size_t count, std::size_t r) {
  constexpr std::size_t rows_ahead = 6;
  const std::size_t first = offsets[which[r]];
  return r + rows_ahead < count && offsets[which[r] + 1] - first < prefetch_distance
             ? offsets[which[r + rows_ahead]] - first
             : prefetch_distance;
}

template <class Index>
void multiply_listed(const Block a, const Index* index, const std::size_t* which, std::size_t count,
                     const double* x, double* HWY_RESTRICT out) {
  for (std::size_t r = 0; r < count; ++r)
    out[which[r]] = row_times(a, index, which[r], lead_in_list(a.offsets, which, count, r), x);
}

// Columns within a row differ, so four sums can be loaded before any is stored.
template <class Index>
HWY_INLINE void scatter_four(double factor, const double* value, const Index* index, double* out) {
  const std::array<std::size_t, 4> j = load_indices(index);
  const std::array<double, 4> sum{out[j[0]] + factor * value[0], out[j[1]] + factor * value[1],
                                  out[j[2]] + factor * value[2], out[j[3]] + factor * value[3]};
  for (std::size_t lane = 0; lane < 4; ++lane) out[j[lane]] = sum[lane];
}

template <class Index>
void add_sparse(const Block& a, const Index* index, const std::size_t* which, std::size_t count,
                const double* y, double* HWY_RESTRICT out) {
  const double* value = a.values;
  const std::size_t* offsets = a.offsets;
  for (std::size_t r = 0; r < count; ++r) {
    const double factor = y[which[r]];
    std::size_t k = offsets[which[r]];
    const std::size_t end = offsets[which[r] + 1];
    const std::size_t lead = lead_in_list(offsets, which, count, r);
    for (; k + 8 <= end; k += 8) {
      prefetch(value, k + lead);
      prefetch(index, k + lead);
      scatter_four(factor, value + k, index + k, out);
      scatter_four(factor, value + k + 4, index + k + 4, out);
    }
    if (k + 4 <= end) {
      scatter_four(factor, value + k, index + k, out);
      k += 4;
    }
    for (; k < end; ++k) out[index[k]] += factor * value[k];
  }
}

void multiply_block(const Block& a, Range rows, const double* x, double* out) {
  if (a.dense()) {
    multiply_dense(a, rows, x, out);
  } else if (a.short_indices != nullptr) {
    multiply_sparse(a, a.short_indices, rows, x, out);
  } else {
    multiply_sparse(a, a.long_indices, rows, x, out);
  }
}

// Calls `visit(which, count)` on lists of the rows where y is not zero. They are made without a
// branch, since which rows count is as good as random.
template <class T, class Visit>
HWY_INLINE void for_listed_rows(Range rows, const T* y, Visit visit) {
  std::array<std::size_t, 256> which;
  for (std::size_t i = rows.begin; i < rows.end;) {
    std::size_t count = 0;
    for (; i < rows.end && count < which.size(); ++i) {
      which[count] = i;
      count += static_cast<std::size_t>(y[i] != 0);
    }
    visit(which.data(), count);
  }
}

void multiply_wanted(const Block& a, Range rows, const std::uint8_t* wanted, const double* x,
                     double* out) {
  for_listed_rows(rows, wanted, [&](const std::size_t* which, std::size_t count) HWY_ATTR {
    if (a.short_indices != nullptr) {
      multiply_listed(a, a.short_indices, which, count, x, out);
    } else {
      multiply_listed(a, a.long_indices, which, count, x, out);
    }
  });
}

void add_transposed_block(const Block& a, Range rows, const double* y, double* out) {
  for_listed_rows(rows, y, [&](const std::size_t* which, std::size_t count) HWY_ATTR {
    if (a.dense()) {
      add_dense(
          a.values, a.stride, a.cols, which, count, [y](std::size_t i) { return y[i]; }, out);
    } else if (a.short_indices != nullptr) {
      add_sparse(a, a.short_indices, which, count, y, out);
    } else {
      add_sparse(a, a.long_indices, which, count, y, out);
    }
  });
}

// Calls `visit(which, share_of, largest)` on lists of the rows where y is not zero, with y
// as floats of at most 1 times the list's largest.
template <class Visit>
HWY_INLINE void for_single_factors(std::size_t rows, const double* y, Visit visit) {
  for_listed_rows({0, rows}, y, [&](const std::size_t* which, std::size_t count) HWY_ATTR {
    double largest = 0;
    for (std::size_t k = 0; k < count; ++k) largest = std::max(largest, std::abs(y[which[k]]));
    const auto share_of = [y, inverse = 1 / largest](std::size_t i) {
      return std::abs(y[i] * inverse) < least_single_share ? 0.0F
                                                           : static_cast<float>(y[i] * inverse);
    };
    if (std::isnormal(largest)) visit(std::span(which, count), share_of, largest);
  });
}

// Each list of rows is summed in single precision, a panel of columns at a time, and then added in
// double.
constexpr std::size_t panel_width = 2048;

void add_transposed_single(const SingleBlock& a, const double* y, double* out) {
  std::array<float, panel_width> panel;
  for_single_factors(a.rows, y, [&](auto which, auto share_of, double largest) HWY_ATTR {
    for (std::size_t first = 0; first < a.cols; first += panel.size()) {
      const std::size_t width = std::min(panel.size(), a.cols - first);
      std::fill_n(panel.begin(), width, 0.0F);
      add_dense(a.values + first, a.stride, width, which.data(), which.size(), share_of,
                panel.data());
      for (std::size_t j = 0; j < width; ++j) out[first + j] += a.unit * largest * panel[j];
    }
  });
}

constexpr std::size_t half_rows_at_once = 8;

// Adds the first rows of the list, over these words of each. Past the end of the list, the last row
// stands in with a factor of zero.
template <class Factor>
HWY_INLINE void add_half_rows(const HalfBlock& a, Range words, std::span<const std::size_t> which,
                              Factor factor_of, float* HWY_RESTRICT upper,
                              float* HWY_RESTRICT lower) {
  const hn::CappedTag<float, half_block_alignment> d;
  const hn::RebindToUnsigned<decltype(d)> bits;
  std::array<const std::uint32_t*, half_rows_at_once> row{};
  std::array<float, half_rows_at_once> factor{};
  for (std::size_t k = 0; k < row.size(); ++k) {
    row[k] = a.pairs + which[std::min(k, which.size() - 1)] * a.words + words.begin;
    factor[k] = k < which.size() ? factor_of(which[k]) : 0;
  }
  const auto upper_half = hn::Set(bits, 0xFFFF0000U);
  for (std::size_t j = 0; j < words.size(); j += hn::Lanes(d)) {
    auto first = hn::LoadU(d, upper + j);
    auto second = hn::LoadU(d, lower + j);
#pragma GCC unroll 8
    for (std::size_t k = 0; k < row.size(); ++k) {
      const auto pair = hn::LoadU(bits, row[k] + j);
      first = hn::MulAdd(hn::Set(d, factor[k]), hn::BitCast(d, hn::And(pair, upper_half)), first);
      second = hn::MulAdd(hn::Set(d, factor[k]), hn::BitCast(d, hn::ShiftLeft<16>(pair)), second);
    }
    hn::StoreU(first, d, upper + j);
    hn::StoreU(second, d, lower + j);
  }
}

void add_transposed_half(const HalfBlock& a, const double* y, double* out) {
  std::array<float, panel_width> upper, lower;
  for_single_factors(a.rows, y, [&](auto which, auto share_of, double largest) HWY_ATTR {
    for (Range words; words.end < a.words;) {
      words = {words.end, std::min(words.end + panel_width, a.words)};
      std::fill_n(upper.begin(), words.size(), 0.0F);
      std::fill_n(lower.begin(), words.size(), 0.0F);
      for (std::size_t k = 0; k < which.size(); k += half_rows_at_once)
        add_half_rows(a, words, which.subspan(k), share_of, upper.data(), lower.data());
      for (const auto& [sums, first] :
           {std::pair(upper.data(), words.begin), std::pair(lower.data(), words.begin + a.words)}) {
        for (std::size_t j = first; j < std::min(first + words.size(), a.cols); ++j)
          out[j] += a.unit * largest * sums[j - first];
      }
    }
  });
}

// A fixed `Length` unrolls the short rows that are the rule in Jacobians.
template <std::size_t Length>
HWY_INLINE void add_normal_row(const double* value, const std::uint32_t* index, double weight,
                               const double* x, double* HWY_RESTRICT out) {
  double sum = 0;
#pragma GCC unroll 6
  for (std::size_t k = 0; k < Length; ++k) sum += value[k] * x[index[k]];
  sum *= weight;
#pragma GCC unroll 6
  for (std::size_t k = 0; k < Length; ++k) out[index[k]] += sum * value[k];
}

HWY_INLINE void add_long_normal_row(const Block& a, std::size_t i, double weight, const double* x,
                                    double* HWY_RESTRICT out) {
  const double factor = weight * row_times(a, a.long_indices, i, prefetch_distance, x);
  const std::size_t end = a.offsets[i + 1];
  std::size_t k = a.offsets[i];
  for (; k + 4 <= end; k += 4) scatter_four(factor, a.values + k, a.long_indices + k, out);
  for (; k < end; ++k) out[a.long_indices[k]] += factor * a.values[k];
}

void add_normal_block(const Block& a, Range rows, const double* w, const double* x, double* out) {
  for_listed_rows(rows, w, [&](const std::size_t* which, std::size_t count) HWY_ATTR {
    for (std::size_t k = 0; k < count; ++k) {
      const std::size_t i = which[k];
      const double* value = a.values + a.offsets[i];
      const std::uint32_t* index = a.long_indices + a.offsets[i];
      const std::size_t length = a.offsets[i + 1] - a.offsets[i];
      if (length == 4) {
        add_normal_row<4>(value, index, w[i], x, out);
      } else if (length == 6) {
        add_normal_row<6>(value, index, w[i], x, out);
      } else {
        add_long_normal_row(a, i, w[i], x, out);
      }
    }
  });
}

}  // namespace feasor::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feasor::kernels {

HWY_EXPORT(multiply_block);
HWY_EXPORT(multiply_wanted);
HWY_EXPORT(add_transposed_block);
HWY_EXPORT(add_transposed_single);
HWY_EXPORT(add_transposed_half);
HWY_EXPORT(add_normal_block);

void multiply(const Block& a, Range rows, const double* x, double* out) {
  HWY_DYNAMIC_DISPATCH(multiply_block)(a, rows, x, out);
}

void multiply_some(const Block& a, Range rows, const std::uint8_t* wanted, const double* x,
                   double* out) {
  assert(!a.dense());
  HWY_DYNAMIC_DISPATCH(multiply_wanted)(a, rows, wanted, x, out);
}

void add_transposed(const Block& a, Range rows, const double* y, double* out) {
  HWY_DYNAMIC_DISPATCH(add_transposed_block)(a, rows, y, out);
}

void add_transposed(const SingleBlock& a, const double* y, double* out) {
  HWY_DYNAMIC_DISPATCH(add_transposed_single)(a, y, out);
}

void add_transposed(const HalfBlock& a, const double* y, double* out) {
  assert(a.words % half_block_alignment == 0 && a.cols <= 2 * a.words);
  HWY_DYNAMIC_DISPATCH(add_transposed_half)(a, y, out);
}

void add_normal_product(const Block& a, Range rows, const double* w, const double* x, double* out) {
  HWY_DYNAMIC_DISPATCH(add_normal_block)(a, rows, w, x, out);
}

}  // namespace feasor::kernels
#endif
