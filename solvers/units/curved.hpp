// The convex rows that are not linear, each as  B·(x, 1) ∈ C  for a convex set C.
//
// A side  ‖L·x‖² + qᵀx ≤ b  of a quadratic row is the rotated cone  ‖L·x‖² ≤ 2uv,  with a constant
// v and u = (b − qᵀx)/2v. For any point w, with the projection p onto C, all of C has  (w − p)ᵀy ≤
// (w − p)ᵀp. That is a cut: a linear row that the curved one implies.
#pragma once

#include "solvers/units/model_copy.hpp"

namespace feasor::detail::units {

struct CurvedRow {
  /// The point B·(x, 1).
  std::vector<double> image(std::span<const double> x) const;

  std::size_t row = 0;
  Side side = Side::both;
  Csr map;  ///< B
  SetPtr set;
  /// For a quadratic row: what the tolerance adds to u. The cuts of a set get it as any row does.
  double give = 0;
  /// Up to this size of x, the tolerance covers what the factor of a singular Q leaves out.
  double radius = infinity;
};

/// entries·x ≤ upper, with a normal of length 1 in the space of the set.
struct Cut {
  std::vector<linear::Entry> entries;
  double upper = 0;
};

class CurvedRows {
 public:
  CurvedRows(const ModelCopy& model, double tolerance);

  /// By rising row. No row has two.
  const std::vector<CurvedRow>& all() const { return rows_; }
  /// The rows of which something is not convex, rising.
  const std::vector<std::size_t>& set_aside() const { return set_aside_; }

  /// As a `ViolatedRow` says it.
  double excess(const CurvedRow& row, std::span<const double> x) const;
  /// There is none if w lies in the set.
  static std::optional<Cut> cut_at(const CurvedRow& row, std::vector<double> w);

 private:
  bool add_side(const QuadraticRow& row, double sign, double tolerance);
  void add_constraint(std::size_t k);

  const ModelCopy& model_;
  std::vector<CurvedRow> rows_;
  std::vector<std::size_t> set_aside_;
  std::vector<const QuadraticRow*> quadratic_of_row_;
};

}  // namespace feasor::detail::units
