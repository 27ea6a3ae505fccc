// A thin QR factorization of columns that come and go: Daniel, Gragg, Kaufman and Stewart,
// "Reorthogonalization and stable algorithms for updating the Gram-Schmidt QR factorization".
#pragma once

#include <span>
#include <vector>

namespace feasor::detail::minimize {

class ColumnQr {
 public:
  explicit ColumnQr(std::size_t rows) : rows_(rows) {}

  std::size_t size() const { return r_.size(); }

  /// Appends a column of norm 1 and returns true, unless the present ones make it up to rounding.
  /// Either way, `combination` becomes the one of those that is nearest to it.
  bool append(std::span<const double> column, std::vector<double>& combination);
  void remove(std::size_t position);

  /// Qᵀ·v
  std::vector<double> coordinates(std::span<const double> v) const;
  /// v += Q·u
  void add_combination(std::span<const double> u, std::span<double> v) const;
  /// Overwrite u with R⁻¹·u, and with R⁻ᵀ·u.
  void solve(std::span<double> u) const;
  void solve_transposed(std::span<double> u) const;

 private:
  std::size_t rows_;
  std::vector<double> q_;               // By columns.
  std::vector<std::vector<double>> r_;  // Column k has its k + 1 entries down to the diagonal.
};

}  // namespace feasor::detail::minimize
