// Forms the upper triangle of S = Jᵀ·diag(w)·J from all rows of J but a few dense ones, which
// would fill it. Each thread takes some columns of S, and scatters their terms: Gustavson, "Two
// fast algorithms for sparse matrices". If J is nearly full, BLAS forms a dense S instead.
#pragma once

#include "lib/matrix/fixed_pattern.hpp"
#include "lib/newton/triangle.hpp"

namespace feasor::detail {

class NormalMatrix {
 public:
  /// J must outlive this.
  NormalMatrix(FixedPattern& j, int threads);

  std::span<const std::size_t> dense_rows() const { return dense_rows_; }
  /// The multiply-adds of `assemble`, and an upper bound on the entries.
  double work() const { return by_panels_ ? panel_work() : scatter_work_; }
  double most_entries() const;
  /// The flops of a factor that fills the envelope of JᵀJ, which is sharp for a band.
  double envelope_flops() const;

  /// Call it once, before `assemble`.
  Triangle find_pattern();
  void assemble(std::span<const double> w, const Triangle& pattern, std::span<double> values);

 private:
  /// S[place] += w[row]·J[left]·J[right], for the entries of J by columns and by rows.
  struct Term {
    std::uint32_t place, row, left, right;
  };

  std::size_t size() const { return j_.rows().cols; }
  void find_dense_rows();
  double panel_work() const;
  void assemble_by_panels(std::span<const double> w, const Triangle& pattern,
                          std::span<double> values) const;
  void list_terms(const Triangle& pattern);
  void assemble_by_list(std::span<const double> w, const Triangle& pattern,
                        std::span<double> values) const;
  template <class Visit>
  void for_each_row_of(std::size_t column, const Csr& columns, Visit visit) const;

  FixedPattern& j_;
  int threads_;
  std::vector<char> is_dense_;
  std::vector<std::size_t> dense_rows_;
  double scatter_work_ = 0;
  bool by_panels_ = false;
  std::vector<std::size_t> work_before_;  // Of each column of S.
  std::vector<std::vector<double>> accumulators_;
  kernels::Groups<Term> terms_;  // By the columns of S, if they are listed.
};

}  // namespace feasor::detail
