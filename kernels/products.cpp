#include "kernels/products.hpp"

#include <array>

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

// `Count` rows share each load and store of out.
template <std::size_t Count>
HWY_INLINE void add_dense_rows(const Block& a, const std::size_t* which, const double* y,
                               double* HWY_RESTRICT out) {
  const hn::ScalableTag<double> d;
  const std::size_t lanes = hn::Lanes(d);
  const std::size_t cols = a.cols;
  std::array<const double*, Count> row{};
  std::array<double, Count> factor{};
  for (std::size_t k = 0; k < Count; ++k) {
    row[k] = a.values + which[k] * a.stride;
    factor[k] = y[which[k]];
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

void add_dense(const Block& a, const std::size_t* which, std::size_t count, const double* y,
               double* out) {
  std::size_t k = 0;
  for (; k + 8 <= count; k += 8) add_dense_rows<8>(a, which + k, y, out);
  for (; k + 2 <= count; k += 2) add_dense_rows<2>(a, which + k, y, out);
  if (k < count) add_dense_rows<1>(a, which + k, y, out);
}

// Gathers by plain loads into pairs: the gather instructions are slower on many processors.
template <class Index>
void multiply_sparse(const Block& a, const Index* index, Range rows, const double* x,
                     double* HWY_RESTRICT out) {
  const double* value = a.values;
  for (std::size_t i = rows.begin; i < rows.end; ++i) {
    std::size_t k = a.offsets[i];
    const std::size_t end = a.offsets[i + 1];
    double sum = 0;
#if HWY_TARGET != HWY_SCALAR
    const hn::Full128<double> d;
    auto s0 = hn::Zero(d);
    auto s1 = s0;
    for (; k + 4 <= end; k += 4) {
      const auto x0 = hn::InterleaveLower(d, hn::Set(d, x[index[k]]), hn::Set(d, x[index[k + 1]]));
      const auto x1 =
          hn::InterleaveLower(d, hn::Set(d, x[index[k + 2]]), hn::Set(d, x[index[k + 3]]));
      s0 = hn::MulAdd(hn::LoadU(d, value + k), x0, s0);
      s1 = hn::MulAdd(hn::LoadU(d, value + k + 2), x1, s1);
    }
    sum = hn::GetLane(hn::SumOfLanes(d, hn::Add(s0, s1)));
#endif
    for (; k < end; ++k) sum += value[k] * x[index[k]];
    out[i] = sum;
  }
}

// Columns within a row differ, so four sums can be loaded before any is stored.
template <class Index>
void add_sparse(const Block& a, const Index* index, const std::size_t* which, std::size_t count,
                const double* y, double* HWY_RESTRICT out) {
  const double* value = a.values;
  for (std::size_t r = 0; r < count; ++r) {
    const double factor = y[which[r]];
    std::size_t k = a.offsets[which[r]];
    const std::size_t end = a.offsets[which[r] + 1];
    for (; k + 4 <= end; k += 4) {
      const std::array<std::size_t, 4> j{index[k], index[k + 1], index[k + 2], index[k + 3]};
      const std::array<double, 4> sum{
          out[j[0]] + factor * value[k], out[j[1]] + factor * value[k + 1],
          out[j[2]] + factor * value[k + 2], out[j[3]] + factor * value[k + 3]};
      for (std::size_t lane = 0; lane < 4; ++lane) out[j[lane]] = sum[lane];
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

void add_transposed_block(const Block& a, Range rows, const double* y, double* out) {
  std::array<std::size_t, 256> which;
  for (std::size_t i = rows.begin; i < rows.end;) {
    // Listed without a branch: which rows count is as good as random.
    std::size_t count = 0;
    for (; i < rows.end && count < which.size(); ++i) {
      which[count] = i;
      count += static_cast<std::size_t>(y[i] != 0);
    }
    if (a.dense()) {
      add_dense(a, which.data(), count, y, out);
    } else if (a.short_indices != nullptr) {
      add_sparse(a, a.short_indices, which.data(), count, y, out);
    } else {
      add_sparse(a, a.long_indices, which.data(), count, y, out);
    }
  }
}

}  // namespace feasor::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace feasor::kernels {

HWY_EXPORT(multiply_block);
HWY_EXPORT(add_transposed_block);

void multiply(const Block& a, Range rows, const double* x, double* out) {
  HWY_DYNAMIC_DISPATCH(multiply_block)(a, rows, x, out);
}

void add_transposed(const Block& a, Range rows, const double* y, double* out) {
  HWY_DYNAMIC_DISPATCH(add_transposed_block)(a, rows, y, out);
}

}  // namespace feasor::kernels
#endif
