// P·A·Q = L·U for a square sparse matrix, with threshold pivoting, by UMFPACK: Davis, "Algorithm
// 832: UMFPACK V4.3, an unsymmetric-pattern multifrontal method". It cannot be stopped, so it is
// begun only if its estimated work is modest.
#pragma once

#include <memory>

#include "lib/matrix/csr.hpp"

namespace feasor::detail {

class SparseLu {
 public:
  explicit SparseLu(int threads) : threads_(threads) {}

  enum class Outcome { factored, singular, too_costly };
  /// The analysis is reused while the pattern stays the same.
  Outcome factor(const Csr& a, double most_flops);
  /// Overwrites b with A⁻¹·b.
  void solve(std::span<double> b);

 private:
  using Handle = std::unique_ptr<void, void (*)(void*)>;

  void analyse();

  int threads_;
  std::vector<std::int64_t> offsets_, indices_;
  std::vector<double> values_;
  Handle symbolic_{nullptr, nullptr}, numeric_{nullptr, nullptr};
  double flops_ = 0, bytes_ = 0;
};

}  // namespace feasor::detail
