// A linear program that is solved again and again from its last basis. This is the only class that
// solves LPs by HiGHS. Costs start at zero.
#pragma once

#include <functional>
#include <memory>
#include <span>

#include "lib/control/checks.hpp"
#include "lib/matrix/csr.hpp"

namespace feasor::detail {

class Simplex {
 public:
  /// Returns nothing in a build without HiGHS, or if the data are too large for it. `columns` is
  /// the transpose of the matrix.
  static std::unique_ptr<Simplex> create(const Csr& columns, const Bounds& row_bounds,
                                         const Bounds& bounds);
  virtual ~Simplex() = default;

  virtual void set_cost(std::size_t column, double cost) = 0;
  virtual void set_row_bounds(std::size_t row, double lower, double upper) = 0;

  /// Minimizes by the simplex method. `go_on` is asked after each pivot. Returns whether the
  /// solution is optimal.
  virtual bool solve(const std::function<bool()>& go_on) = 0;

  /// The multiply-adds of a pivot at the last basis, roughly.
  virtual double pivot_work() const = 0;
  /// Those of a solve before its first pivot.
  virtual double start_work() const = 0;

  virtual std::span<const double> solution() const = 0;
  /// How the optimum changes as each row's active bound rises.
  virtual std::span<const double> row_prices() const = 0;
};

}  // namespace feasor::detail
