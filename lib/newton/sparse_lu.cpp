#include "lib/newton/sparse_lu.hpp"

#include <umfpack.h>

#include <algorithm>
#include <array>
#include <cassert>
#include <new>

#include "lib/control/machine.hpp"
#include "lib/dense/library_threads.hpp"

namespace feasor::detail {
namespace {

// The memory of an entry of the factors, with the frontal matrices' share.
constexpr double bytes_per_lu_entry = 16;

}  // namespace

// UMFPACK reads our rows as the columns of Aᵀ. Its general estimates are for the worst pivots, and
// its symmetric ones for those on the diagonal, which that strategy prefers.
void SparseLu::analyse() {
  const auto size = std::ssize(offsets_) - 1;
  std::array<double, UMFPACK_INFO> info{};
  void* made = nullptr;
  umfpack_dl_symbolic(size, size, offsets_.data(), indices_.data(), values_.data(), &made, nullptr,
                      info.data());
  symbolic_ = {made, [](void* own) { umfpack_dl_free_symbolic(&own); }};
  const bool is_symmetric = info[UMFPACK_STRATEGY_USED] == UMFPACK_STRATEGY_SYMMETRIC;
  flops_ = info[is_symmetric ? UMFPACK_SYMMETRIC_FLOPS : UMFPACK_FLOPS_ESTIMATE];
  bytes_ =
      bytes_per_lu_entry * (is_symmetric ? info[UMFPACK_SYMMETRIC_LUNZ]
                                         : info[UMFPACK_LNZ_ESTIMATE] + info[UMFPACK_UNZ_ESTIMATE]);
}

SparseLu::Outcome SparseLu::factor(const Csr& a, double most_flops) {
  assert(a.rows() == a.cols);
  numeric_.reset();
  if (a.nonzeros() == 0) return Outcome::singular;
  values_.assign(a.values.begin(), a.values.end());
  const auto is_same = [](auto first, auto second) { return std::cmp_equal(first, second); };
  if (!std::ranges::equal(a.offsets, offsets_, is_same) ||
      !std::ranges::equal(a.indices, indices_, is_same)) {
    offsets_.assign(a.offsets.begin(), a.offsets.end());
    indices_.assign(a.indices.begin(), a.indices.end());
    analyse();
  }
  if (!symbolic_ || flops_ > most_flops || bytes_ > factor_memory_limit())
    return Outcome::too_costly;
  void* made = nullptr;
  std::int64_t status = 0;
  with_library_threads(threads_, [&] {
    status = umfpack_dl_numeric(offsets_.data(), indices_.data(), values_.data(), symbolic_.get(),
                                &made, nullptr, nullptr);
  });
  numeric_ = {made, [](void* own) { umfpack_dl_free_numeric(&own); }};
  if (status == UMFPACK_ERROR_out_of_memory) return Outcome::too_costly;
  return status == UMFPACK_OK ? Outcome::factored : Outcome::singular;
}

void SparseLu::solve(std::span<double> b) {
  assert(numeric_ && b.size() + 1 == offsets_.size());
  const std::vector<double> given(b.begin(), b.end());
  if (umfpack_dl_solve(UMFPACK_At, offsets_.data(), indices_.data(), values_.data(), b.data(),
                       given.data(), numeric_.get(), nullptr,
                       nullptr) == UMFPACK_ERROR_out_of_memory)
    throw std::bad_alloc();
}

}  // namespace feasor::detail
