// A Cholesky factorization on several threads, by substructuring: Przemieniecki, "Matrix structural
// analysis of substructures".
//
// A subdomain has interior columns I, and the columns B of the interface that they touch. Its own
// factor, with B last, is
//
//     ⎡M_II  M_IB⎤   ⎡L_II      ⎤ ⎡L_IIᵀ  L_BIᵀ⎤
//     ⎣M_BI  M_BB⎦ = ⎣L_BI  L_BB⎦ ⎣       L_BBᵀ⎦.
//
// Eliminating I therefore adds L_BB·L_BBᵀ − M_BB to the interface's matrix. The sum over the
// subdomains, in their order, is the Schur complement, which gets a factorization of its own. This
// is Cholesky's method in a particular order, and as stable as in any other.
#pragma once

#include <memory>

#include "lib/newton/dissection.hpp"
#include "lib/newton/sparse_factor.hpp"

namespace feasor::detail {

class Cholesky;

class Substructures {
 public:
  /// `labels` are from `dissect`.
  Substructures(const Triangle& pattern, const Adjacency& graph,
                std::span<const std::uint32_t> labels, std::size_t parts, int threads);
  Substructures(const Substructures&) = delete;
  Substructures& operator=(const Substructures&) = delete;
  ~Substructures();

  double flops() const;
  double nonzeros() const;
  /// The flops that go into the dense blocks of the interface.
  double joining_flops() const;
  /// The entries of the interface's own factor.
  double joining_nonzeros() const;
  /// The flops of the costliest subdomain and of the interface, which run one after the other.
  double critical_flops() const;

  /// As in `SparseFactor`.
  bool factor(std::span<const double> values);
  void solve(std::span<double> right_sides);

 private:
  struct Subdomain;

  void analyse_interface(const Triangle& pattern, std::span<const std::uint32_t> labels);

  std::size_t size_;
  int threads_;
  std::vector<std::uint32_t> interface_columns_;
  std::vector<std::unique_ptr<Subdomain>> subdomains_;
  std::unique_ptr<Cholesky> schur_;
  /// For each entry of M within the interface: its place in M, and in the Schur complement.
  std::vector<std::pair<std::size_t, std::size_t>> own_entries_;
  std::vector<double> interface_sides_;
};

}  // namespace feasor::detail
